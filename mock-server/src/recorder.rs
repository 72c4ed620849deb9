//! Records a server's [`Traffic`] while it runs, and gives each request its turn in the script.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use tokio::sync::{mpsc, watch};

use crate::event::Event;
use crate::request::{Request, Served};
use crate::runs::RunDetector;
use crate::script::Script;
use crate::traffic::Traffic;

/// RFC 9110 §9.2.2.
const IDEMPOTENT_METHODS: [&str; 6] = ["GET", "HEAD", "PUT", "DELETE", "OPTIONS", "TRACE"];
/// Enough for a client that tries each address of a name twice, and too few for a loop.
const MAX_RESENDS: u32 = 4;

pub(crate) struct Recorder {
    script: Script,
    started: Instant,
    log: Mutex<Log>,
    has_arrival: watch::Sender<bool>,
}

/// The position of a recorded request.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    /// In the script, from 0.
    pub(crate) turn: u64,
    /// In [`Traffic::requests`], unless that is full.
    index: usize,
}

#[derive(Default)]
struct Log {
    traffic: Traffic,
    request_count: usize,
    run: Run,
    run_detector: Option<RunDetector>,
    subscribers: Vec<mpsc::UnboundedSender<Event>>,
}

/// What starts again when the script does.
#[derive(Default)]
struct Run {
    next_turn: u64,
    connections: u64,
    /// The last request, if its exchange has `may_resend`.
    resendable: Option<(Position, Request)>,
}

impl Recorder {
    pub(crate) fn new(script: Script) -> Self {
        let mut log = Log::default();
        log.traffic.started = Some(SystemTime::now());
        Self {
            script,
            started: Instant::now(),
            log: Mutex::new(log),
            has_arrival: watch::Sender::new(false),
        }
    }

    pub(crate) fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Returns the turn that a request will have, as far as its head shows.
    pub(crate) fn begin_request(&self, head: &Request) -> u64 {
        let log = &mut *self.log();
        let turn = log.run.next_turn;
        let resent = log.run.resent_by(head).map(|(position, _)| position.turn);
        let detector = log.run_detector.as_mut();
        if detector.is_some_and(|it| it.is_new_run(head, turn, resent.is_some())) {
            log.run = Run::default();
            log.publish(|| Event::Restart);
            return 0;
        }
        resent.unwrap_or(turn)
    }

    /// A connection gets its `number` with its first request, so that unused ones do not count.
    pub(crate) fn record(&self, request: &Request, number: &mut Option<u64>) -> Position {
        let log = &mut *self.log();
        if let Some((position, first)) = log.run.resent_by(request)
            && first.body == request.body
        {
            first.resends += 1;
            if let Some(recorded) = log.traffic.requests.get_mut(position.index) {
                recorded.resends += 1;
            }
            let position = *position;
            log.publish(|| Event::Resend);
            return position;
        }
        let (turn, index) = (log.run.next_turn, log.request_count);
        let position = Position { turn, index };
        (log.run.next_turn, log.request_count) = (turn + 1, index + 1);
        let connection = *number.get_or_insert_with(|| {
            log.run.connections += 1;
            log.run.connections
        });
        let request = Request {
            arrived: self.elapsed(),
            connection,
            ..request.clone()
        };
        let may_resend = self.script.exchange(turn).is_some_and(|it| it.may_resend);
        log.run.resendable = may_resend.then(|| (position, request.clone()));
        log.publish(|| Event::Request {
            turn,
            request: Box::new(request.clone()),
        });
        log.traffic.record(request);
        self.has_arrival.send_replace(true);
        position
    }

    /// `served` is `None` if no head is sent, or a raw one.
    pub(crate) fn record_reply(
        &self,
        position: Position,
        served: Option<&Served>,
        describe: impl FnOnce() -> String,
    ) {
        let mut log = self.log();
        if let Some(request) = log.traffic.requests.get_mut(position.index) {
            let began = self.elapsed();
            request.served = served.map(|it| Served {
                began,
                ..it.clone()
            });
        }
        log.publish(|| Event::Reply(describe()));
    }

    pub(crate) fn record_fault(&self, fault: String) {
        let mut log = self.log();
        log.publish(|| Event::Fault(fault.clone()));
        log.traffic.record_fault(fault);
        self.has_arrival.send_replace(true);
    }

    /// Keeps only the first problem, which is the cause of any later one.
    pub(crate) fn record_trouble(&self, trouble: String) {
        let mut log = self.log();
        if log.traffic.trouble.is_none() {
            log.publish(|| Event::Trouble(trouble.clone()));
            log.traffic.trouble = Some(trouble);
        }
    }

    pub(crate) fn detect_runs(&self, detector: RunDetector) {
        self.log().run_detector = Some(detector);
    }

    pub(crate) fn has_subscribers(&self) -> bool {
        !self.log().subscribers.is_empty()
    }

    pub(crate) async fn first_arrival(&self) {
        let _ = self.has_arrival.subscribe().wait_for(|&it| it).await;
    }

    /// The arrivals so far, and then every event until [`finish`](Self::finish).
    pub(crate) fn subscribe(&self) -> mpsc::UnboundedReceiver<Event> {
        let (sender, receiver) = mpsc::unbounded_channel();
        let mut log = self.log();
        let traffic = &log.traffic;
        let requests = (0..).zip(&traffic.requests).flat_map(|(turn, request)| {
            let resends = (0..request.resends).map(|_| Event::Resend);
            let request = Box::new(request.clone());
            [Event::Request { turn, request }]
                .into_iter()
                .chain(resends)
        });
        let faults = traffic.faults.iter().cloned().map(Event::Fault);
        let trouble = traffic.trouble.clone().map(Event::Trouble);
        for event in requests.chain(faults).chain(trouble) {
            let _ = sender.send(event);
        }
        log.subscribers.push(sender);
        receiver
    }

    pub(crate) fn finish(&self) -> Traffic {
        let mut log = self.log();
        log.subscribers.clear();
        std::mem::take(&mut log.traffic)
    }

    fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Log {
    /// Builds the event only if someone listens, which in a normal trial nobody does.
    fn publish(&mut self, event: impl FnOnce() -> Event) {
        if !self.subscribers.is_empty() {
            let event = event();
            self.subscribers.retain(|it| it.send(event.clone()).is_ok());
        }
    }
}

impl Run {
    /// The last request, if the script lets it be sent again and `head` starts as it did.
    fn resent_by(&mut self, head: &Request) -> Option<(&Position, &mut Request)> {
        let (position, last) = self.resendable.as_mut()?;
        let is_resent = last.resends < MAX_RESENDS
            && IDEMPOTENT_METHODS.contains(&head.method.as_str())
            && (&last.method, &last.target) == (&head.method, &head.target)
            && last.other_origin == head.other_origin;
        is_resent.then_some((position, last))
    }
}
