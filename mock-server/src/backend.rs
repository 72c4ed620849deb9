//! The wiremock server that holds the script.

use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::time::Duration;

use http_body_util::{BodyExt, Empty};
use hyper::StatusCode;
use hyper::body::Bytes;
use hyper_util::rt::TokioIo;
use tokio::net::TcpStream;
use wiremock::{Mock, MockServer, ResponseTemplate, matchers};

use crate::reply::Fill;
use crate::script::Exchange;

/// Tells the front which exchange answered. It never reaches the client.
const EXCHANGE_HEADER: &str = "x-exchange";

pub(crate) struct Backend(MockServer);

pub(crate) struct Answer {
    /// `None` once the script is used up.
    pub(crate) exchange: Option<usize>,
    pub(crate) status: StatusCode,
    pub(crate) content: Bytes,
}

impl Backend {
    pub(crate) async fn start(exchanges: &[Exchange], fill: Fill<'_>) -> io::Result<Self> {
        // The builder avoids wiremock's pool, whose servers outlive a case.
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let server = MockServer::builder()
            .listener(listener)
            .disable_request_recording()
            .start()
            .await;
        for (index, exchange) in exchanges.iter().enumerate() {
            let mut reply = ResponseTemplate::new(exchange.reply.status())
                .insert_header(EXCHANGE_HEADER, index)
                .set_body_bytes(exchange.reply.content(fill));
            // Even a delay of zero costs a timer tick.
            if exchange.reply.delay_ms > 0 {
                reply = reply.set_delay(Duration::from_millis(exchange.reply.delay_ms));
            }
            let mock = Mock::given(matchers::any()).respond_with(reply);
            let mock = if exchange.forever {
                mock
            } else {
                mock.up_to_n_times(exchange.times.into())
            };
            server.register(mock).await;
        }
        let used_up =
            ResponseTemplate::new(500).set_body_string("the server's script has no reply left");
        server
            .register(Mock::given(matchers::any()).respond_with(used_up))
            .await;
        Ok(Self(server))
    }

    /// Takes the next reply, after its delay. Replies go by order alone, so that a wrong request
    /// is one finding and does not derail the rest of the case.
    pub(crate) async fn next_answer(&self) -> io::Result<Answer> {
        let stream = TcpStream::connect(self.0.address()).await?;
        // Thousands of cases would otherwise leave every port waiting to close.
        stream.set_zero_linger()?;
        let (mut sender, connection) = hyper::client::conn::http1::handshake(TokioIo::new(stream))
            .await
            .map_err(io::Error::other)?;
        let exchange = async {
            let (head, body) = sender
                .send_request(hyper::Request::new(Empty::<Bytes>::new()))
                .await?
                .into_parts();
            let exchange = head
                .headers
                .get(EXCHANGE_HEADER)
                .and_then(|index| index.to_str().ok()?.parse().ok());
            Ok::<_, hyper::Error>(Answer {
                exchange,
                status: head.status,
                content: body.collect().await?.to_bytes(),
            })
        };
        tokio::select! {
            biased;
            answer = exchange => answer.map_err(io::Error::other),
            _ = connection => Err(io::Error::other("wiremock closed the connection")),
        }
    }
}
