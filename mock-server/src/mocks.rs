//! Mounts a script on wiremock, with one `Mock` for each exchange, and forwards requests to it.

mod client;
mod instance;
mod template;
#[cfg(test)]
mod tests;

use std::io;
use std::sync::Arc;

use bytes::Bytes;
use lace_pattern::Placeholders;
use tokio::sync::Mutex;
use wiremock::{Mock, ResponseTemplate, matchers};

use self::client::{Forwarded, TURN_HEADER};
use self::instance::Instance;
use self::template::Template;
use crate::request::Request;
use crate::script::Script;

const NO_REPLY_LEFT: &str = "the server's script has no reply left";

/// A script's mocks, on a running wiremock server.
pub(crate) struct Mocks {
    script: Script,
    /// One for each exchange.
    templates: Vec<Template>,
    instance: Mutex<Arc<Instance>>,
}

/// wiremock's reply to one request.
pub(crate) struct Response {
    pub(crate) status: u16,
    /// In the script's order and letter case, without the headers that wiremock adds by itself.
    pub(crate) headers: Vec<(String, String)>,
    /// Empty in a reply to `HEAD`.
    pub(crate) body: Bytes,
    /// The length of the body, or of the one that a `GET` would have had.
    pub(crate) content_length: usize,
}

impl Mocks {
    pub(crate) async fn start(script: &Script, placeholders: &Placeholders) -> io::Result<Self> {
        let templates = template::build_all(script, placeholders).await?;
        Ok(Self {
            instance: Mutex::new(mount(script, &templates).await?),
            script: script.clone(),
            templates,
        })
    }

    /// Returns the reply that the script gives in this turn, after its delay.
    pub(crate) async fn forward(&self, request: Request, turn: u64) -> io::Result<Response> {
        let template = self.script.position(turn).map(|it| &self.templates[it]);
        let reply = self.script.exchange(turn).map(|it| &it.reply);
        let needs_body = reply.is_some_and(|it| it.raw_head.is_some());
        let forwarded = Forwarded::new(request, turn, needs_body);
        let mut response = self.instance().await?.send(forwarded).await?;
        response.headers = match template {
            Some(template) => template.arrange(response.headers)?,
            None => Vec::new(),
        };
        Ok(response)
    }

    /// Moves the mocks to another wiremock server if the current one has failed or is full.
    async fn instance(&self) -> io::Result<Arc<Instance>> {
        let mut instance = self.instance.lock().await;
        if instance.needs_replacing() {
            *instance = mount(&self.script, &self.templates).await?;
        }
        Ok(instance.clone())
    }
}

impl Drop for Mocks {
    fn drop(&mut self) {
        self.instance.get_mut().release();
    }
}

/// A mock matches by turn alone, so that one wrong request is one mismatch and the rest of the
/// case still gets its replies.
async fn mount(script: &Script, templates: &[Template]) -> io::Result<Arc<Instance>> {
    let instance = Instance::acquire().await?;
    for ((turns, _), template) in script.turns().zip(templates) {
        let is_its_turn = move |request: &wiremock::Request| {
            let turn = request.headers.get(TURN_HEADER);
            let turn = turn.and_then(|it| it.to_str().ok()?.parse().ok());
            turn.is_some_and(|turn| turns.contains(&turn))
        };
        instance.count_retained(template.body_len);
        let mock = Mock::given(is_its_turn).respond_with(template.response.clone());
        instance.server().register(mock).await;
    }
    let no_reply_left = ResponseTemplate::new(500).set_body_bytes(NO_REPLY_LEFT);
    let mock = Mock::given(matchers::any()).respond_with(no_reply_left);
    instance.server().register(mock).await;
    Ok(instance)
}
