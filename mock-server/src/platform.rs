//! Everything that differs between Linux, macOS and Windows.

use std::fs::{File, OpenOptions};
use std::io;
use std::net::{SocketAddr, TcpListener};
use std::path::Path;
use std::time::Duration;

use socket2::{Domain, Socket, Type};

/// Creates a file that does not yet exist. On Windows a secret one has its folder's access list.
pub(crate) fn create_new(path: &Path, is_secret: bool) -> io::Result<File> {
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    if is_secret {
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    options.open(path)
}

/// Sockets that keep a port from others while every connection to it is refused.
pub(crate) struct ClosedPort {
    _sockets: Vec<Socket>,
}

impl ClosedPort {
    /// Returns the port too, since `address` may leave it to the system.
    pub(crate) fn hold(address: SocketAddr) -> io::Result<(Self, u16)> {
        Self::hold_as(address, !cfg!(any(target_os = "linux", windows)))
    }

    /// macOS and the BSDs ignore a connection to a socket that is only bound, and refuse one to a
    /// socket that is connected elsewhere.
    fn hold_as(address: SocketAddr, is_connected: bool) -> io::Result<(Self, u16)> {
        let socket = Socket::new(Domain::for_address(address), Type::STREAM, None)?;
        #[cfg(windows)]
        socket.set_exclusive_address(true)?;
        socket.bind(&address.into())?;
        let bound = socket.local_addr()?.as_socket();
        let port = bound.ok_or(io::ErrorKind::AddrNotAvailable)?.port();
        let mut sockets = vec![socket];
        if is_connected {
            let peer = TcpListener::bind((address.ip(), 0))?;
            sockets[0].set_linger(Some(Duration::ZERO))?;
            sockets[0].connect(&peer.local_addr()?.into())?;
            sockets.push(peer.into());
        }
        Ok((Self { _sockets: sockets }, port))
    }
}

/// Windows denies access to a port that is reserved, or held exclusively.
pub(crate) fn is_port_taken(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::AddrInUse
        || (cfg!(windows) && error.kind() == io::ErrorKind::PermissionDenied)
}

/// `ENFILE` and `EMFILE`, or `WSAEMFILE` and `WSAENOBUFS`.
pub(crate) fn is_out_of_descriptors(error: &io::Error) -> bool {
    let codes = if cfg!(windows) {
        [10024, 10055]
    } else {
        [23, 24]
    };
    error.raw_os_error().is_some_and(|it| codes.contains(&it))
}

/// How many files and sockets the process may have open.
pub(crate) fn open_file_limit() -> u64 {
    #[cfg(unix)]
    let limit = rustix::process::getrlimit(rustix::process::Resource::Nofile).current;
    #[cfg(not(unix))]
    let limit = None;
    limit.unwrap_or(u64::MAX)
}

/// Listens from now on, and resolves when the process is asked to stop.
#[cfg(unix)]
pub fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};

    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

/// Listens from now on, and resolves when the process is asked to stop.
#[cfg(windows)]
pub fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::windows::{ctrl_break, ctrl_c, ctrl_close};

    let (mut interrupt, mut stop, mut close) = (ctrl_c()?, ctrl_break()?, ctrl_close()?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = stop.recv() => {}
            _ = close.recv() => {}
        }
    })
}

#[cfg(test)]
mod tests {
    use std::net::{Ipv4Addr, TcpStream};

    use super::*;

    #[test]
    fn a_port_that_is_held_by_a_connection_refuses_and_cannot_be_taken() {
        let (_held, port) = ClosedPort::hold_as((Ipv4Addr::LOCALHOST, 0).into(), true).unwrap();
        let address = SocketAddr::from((Ipv4Addr::LOCALHOST, port));
        let refusal = TcpStream::connect(address).unwrap_err();
        assert_eq!(refusal.kind(), io::ErrorKind::ConnectionRefused);
        assert!(is_port_taken(&ClosedPort::hold(address).err().unwrap()));
    }
}
