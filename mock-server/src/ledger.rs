//! Keeps a server's [`Traffic`] while it runs, and gives each request its turn in the script.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant, SystemTime};

use tokio::sync::watch;

use crate::request::{Request, Served};
use crate::script::Script;
use crate::traffic::Traffic;

/// RFC 9110 §9.2.2.
const IDEMPOTENT_METHODS: [&str; 6] = ["GET", "HEAD", "PUT", "DELETE", "OPTIONS", "TRACE"];
/// Enough for a client that tries each address of a name twice; a loop is not excused.
const MAX_RESENDS: u32 = 4;

/// What the requests of one connection have in common.
pub(crate) struct Connection {
    other_origin: bool,
    sni: Option<String>,
    /// Given with the first request on record, so that spare connections shift no number.
    number: Option<u64>,
}

impl Connection {
    pub(crate) fn new(other_origin: bool, sni: Option<String>) -> Self {
        Self {
            other_origin,
            sni,
            number: None,
        }
    }
}

pub(crate) struct Ledger {
    started: Instant,
    turns: AtomicU64,
    connections: AtomicU64,
    pub(crate) traffic: watch::Sender<Traffic>,
}

impl Ledger {
    pub(crate) fn new() -> Self {
        let mut traffic = Traffic::default();
        traffic.started = Some(SystemTime::now());
        Self {
            started: Instant::now(),
            turns: AtomicU64::new(0),
            connections: AtomicU64::new(0),
            traffic: watch::Sender::new(traffic),
        }
    }

    pub(crate) fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// The turn that a request will have, as far as its head shows.
    pub(crate) fn coming_turn(
        &self,
        script: &Script,
        head: &Request,
        connection: &Connection,
    ) -> u64 {
        let resent = resent_turn(&self.traffic.borrow(), script, head, connection);
        resent.unwrap_or_else(|| self.turns.load(Ordering::Relaxed))
    }

    /// Returns the request's turn, which is also its place in the record.
    pub(crate) fn record(
        &self,
        script: &Script,
        request: Request,
        connection: &mut Connection,
    ) -> u64 {
        let mut turn = 0;
        self.traffic.send_modify(|traffic| {
            if let Some(resent) = resent_turn(traffic, script, &request, connection)
                && let Some(first) = traffic.requests.last_mut()
                && first.body == request.body
            {
                first.resends += 1;
                turn = resent;
                return;
            }
            turn = self.turns.fetch_add(1, Ordering::Relaxed);
            let next_number = || self.connections.fetch_add(1, Ordering::Relaxed) + 1;
            traffic.record(Request {
                arrived: self.elapsed(),
                connection: *connection.number.get_or_insert_with(next_number),
                other_origin: connection.other_origin,
                sni: connection.sni.clone(),
                ..request
            });
        });
        turn
    }

    pub(crate) fn record_served(&self, turn: u64, served: Served) {
        self.traffic.send_modify(|traffic| {
            if let Some(request) = traffic.requests.get_mut(turn as usize) {
                request.served = Some(served);
            }
        });
    }

    pub(crate) fn record_fault(&self, fault: String) {
        self.traffic.send_modify(|it| it.record_fault(fault));
    }

    /// The first trouble is the cause of any later one.
    pub(crate) fn record_trouble(&self, trouble: String) {
        self.traffic.send_modify(|traffic| {
            traffic.trouble.get_or_insert(trouble);
        });
    }
}

/// The last request's turn, if the script lets it be sent again and `head` starts as it did.
fn resent_turn(
    traffic: &Traffic,
    script: &Script,
    head: &Request,
    connection: &Connection,
) -> Option<u64> {
    let last = traffic.requests.last()?;
    let turn = traffic.requests.len() as u64 - 1;
    let is_resent = script.exchange(turn)?.may_resend
        && last.resends < MAX_RESENDS
        && IDEMPOTENT_METHODS.contains(&head.method.as_str())
        && (&last.method, &last.target) == (&head.method, &head.target)
        && last.other_origin == connection.other_origin;
    is_resent.then_some(turn)
}
