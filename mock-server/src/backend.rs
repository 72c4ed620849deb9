//! The wiremock server that holds a script.

mod instance;

use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use wiremock::{Mock, ResponseTemplate, matchers};

pub(crate) use self::instance::Answer;
use self::instance::Instance;
use crate::placeholders::Placeholders;
use crate::script::Script;

/// wiremock counts its resets in 16 bits.
const MAX_SCRIPTS_PER_INSTANCE: u16 = 10_000;

/// Starting an instance costs a thread and a runtime, so the next script takes over a sound one.
/// wiremock's own pool would block and panic as [`Instance`] does not.
static IDLE: Mutex<Vec<(Instance, u16)>> = Mutex::new(Vec::new());

pub(crate) struct Backend {
    /// `None` only while it is dropped.
    instance: Option<Instance>,
    scripts_held: u16,
    unanswered: AtomicUsize,
}

impl Backend {
    pub(crate) async fn start(script: &Script, placeholders: &Placeholders) -> io::Result<Self> {
        let idle = idle().pop();
        let (instance, scripts_held) = match idle {
            Some(idle) => idle,
            None => (Instance::start().await?, 0),
        };
        let server = instance.server();
        server.reset().await;
        for (turns, exchange) in script.turns() {
            let reply = &exchange.reply;
            let mut template =
                ResponseTemplate::new(reply.status()).set_body_bytes(reply.content(placeholders));
            // Even a delay of zero costs a timer tick.
            if reply.delay_ms > 0 {
                template = template.set_delay(Duration::from_millis(reply.delay_ms));
            }
            let is_its_turn = move |request: &wiremock::Request| {
                let turn = request.url.path().trim_start_matches('/').parse();
                turn.is_ok_and(|turn| turns.contains(&turn))
            };
            let mock = Mock::given(is_its_turn).respond_with(template);
            server.register(mock).await;
        }
        let used_up =
            ResponseTemplate::new(500).set_body_string("the server's script has no reply left");
        server
            .register(Mock::given(matchers::any()).respond_with(used_up))
            .await;
        Ok(Self {
            instance: Some(instance),
            scripts_held: scripts_held + 1,
            unanswered: AtomicUsize::new(0),
        })
    }

    /// The reply to the request of this turn, after its delay. Replies go by order alone, so that
    /// a wrong request is one finding and does not derail the rest of the case.
    pub(crate) async fn answer(&self, turn: u64) -> io::Result<Answer> {
        let instance = self.instance.as_ref().ok_or(io::ErrorKind::NotConnected)?;
        self.unanswered.fetch_add(1, Ordering::Relaxed);
        let answer = instance.ask(&format!("/{turn}")).await?;
        self.unanswered.fetch_sub(1, Ordering::Relaxed);
        Ok(answer)
    }
}

impl Drop for Backend {
    fn drop(&mut self) {
        // One that owes an answer may be dead: wiremock stops at its first failed `accept`.
        if *self.unanswered.get_mut() == 0 && self.scripts_held < MAX_SCRIPTS_PER_INSTANCE {
            idle().extend(self.instance.take().map(|it| (it, self.scripts_held)));
        }
    }
}

fn idle() -> MutexGuard<'static, Vec<(Instance, u16)>> {
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}
