//! A server's ports. Each is held on `127.0.0.1` and on `::1`, since `localhost` may mean either.

use std::io;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};

use tokio::net::{TcpListener, TcpSocket};

use crate::platform::{self, ClosedPort};

/// A port that is free for IPv4 may be taken for IPv6.
const MAX_TRIES: usize = 20;
/// How many clients may wait to be accepted. The system may allow fewer.
const BACKLOG: u32 = 4096;

pub(crate) struct Port<T> {
    pub(crate) number: u16,
    /// Only one where the machine has no IPv6.
    pub(crate) sockets: Vec<T>,
}

/// Port 0 takes a free one.
pub(crate) fn listening(port: u16) -> io::Result<Port<TcpListener>> {
    on_loopback(port, |address| {
        let listener = listen(address)?;
        let port = listener.local_addr()?.port();
        Ok((listener, port))
    })
}

pub(crate) fn listen(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = match address {
        SocketAddr::V4(_) => TcpSocket::new_v4()?,
        SocketAddr::V6(_) => TcpSocket::new_v6()?,
    };
    // On Windows this would allow taking a port that is in use.
    if cfg!(unix) {
        socket.set_reuseaddr(true)?;
    }
    // Accepted sockets inherit it, and there is no other way to set it on wiremock's.
    socket.set_nodelay(true)?;
    socket.bind(address)?;
    socket.listen(BACKLOG)
}

pub(crate) fn closed() -> io::Result<Port<ClosedPort>> {
    on_loopback(0, ClosedPort::hold)
}

fn on_loopback<T>(
    port: u16,
    open: impl Fn(SocketAddr) -> io::Result<(T, u16)>,
) -> io::Result<Port<T>> {
    let open_both = || {
        let (socket, number) = open((Ipv4Addr::LOCALHOST, port).into())?;
        let mut sockets = vec![socket];
        match open((Ipv6Addr::LOCALHOST, number).into()) {
            Ok((socket, _)) => sockets.push(socket),
            Err(cause) if platform::is_port_taken(&cause) => {
                return Err(io::Error::new(cause.kind(), format!("on ::1: {cause}")));
            }
            Err(cause) if platform::is_out_of_descriptors(&cause) => return Err(cause),
            // A system has many ways to say that it lacks IPv6.
            Err(_) => {}
        }
        Ok(Port { number, sockets })
    };
    for _ in 1..MAX_TRIES {
        match open_both() {
            Err(cause) if port == 0 && platform::is_port_taken(&cause) => {}
            outcome => return outcome,
        }
    }
    open_both()
}
