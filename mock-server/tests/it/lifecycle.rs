//! Starting and dropping servers.

use std::sync::mpsc;
use std::time::Duration;

use lace_mock_server::{Script, Server};
use tokio::net::TcpListener;
use tokio::runtime::{Builder, Runtime};

use crate::client::{CERTIFICATES, GET, get, replying, send, start};

/// Fails, and does not hang, if `work` or its runtime's shutdown never ends.
fn assert_ends(work: fn(&Runtime)) {
    let (done, is_done) = mpsc::channel();
    std::thread::spawn(move || {
        work(&Builder::new_current_thread().enable_all().build().unwrap());
        done.send(()).unwrap();
    });
    is_done.recv_timeout(Duration::from_secs(120)).unwrap();
}

/// Registering an exchange spends one of the 128 steps that tokio gives a task at a time.
#[test]
fn a_task_at_the_end_of_its_budget_can_drop_a_server() {
    assert_ends(|runtime| {
        for exchanges in 120..=132 {
            let script = "[[exchange]]\n".repeat(exchanges);
            let task = runtime.spawn(async move { drop(start(&script).await) });
            runtime.block_on(task).unwrap();
        }
    });
}

#[test]
fn a_runtime_can_shut_down_while_a_reply_is_owed() {
    assert_ends(|runtime| {
        let (server, client) = runtime.block_on(async {
            let server = replying("delay_ms = 600000").await;
            let client = send(&server, GET).await;
            server.first_arrival().await;
            (server, client)
        });
        runtime.spawn(async move {
            let _held = (server, client);
            std::future::pending::<()>().await;
        });
    });
}

#[test]
fn a_server_can_follow_one_from_another_runtime() {
    for _ in 0..3 {
        assert_ends(|runtime| {
            let reply = runtime.block_on(async { get(&replying("status = 201").await).await });
            assert!(reply.starts_with("HTTP/1.1 201 "));
        });
    }
}

#[tokio::test]
async fn a_server_keeps_nothing_of_an_earlier_script() {
    for status in 200..204 {
        let server = replying(&format!("status = {status}")).await;
        assert_eq!(get(&server).await[9..12], status.to_string());
        server.finish().await;
        tokio::task::yield_now().await;
        assert_eq!(&get(&start("").await).await[9..12], "500");
    }
}

#[tokio::test]
async fn a_port_that_is_taken_is_an_error() {
    let taken = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let port = taken.local_addr().unwrap().port();
    let outcome = Server::start_on(port, &Script::default(), &CERTIFICATES).await;
    let message = outcome.err().unwrap().to_string();
    assert!(message.starts_with(&format!("cannot serve on 127.0.0.1:{port}: ")));
}
