//! What all the connections of one server share.

use std::io;

use tokio::io::AsyncWrite;

use super::outgoing::Outgoing;
use crate::backend::Backend;
use crate::ledger::Ledger;
use crate::placeholders::Placeholders;
use crate::request::Served;
use crate::script::Script;

pub(crate) struct Site {
    pub(crate) script: Script,
    pub(crate) placeholders: Placeholders,
    pub(crate) ledger: Ledger,
    backend: Backend,
}

impl Site {
    pub(crate) async fn start(script: &Script, placeholders: Placeholders) -> io::Result<Self> {
        Ok(Self {
            backend: Backend::start(script, &placeholders).await?,
            script: script.clone(),
            placeholders,
            ledger: Ledger::new(),
        })
    }

    /// Asks wiremock for the reply of this turn, and sends it.
    pub(super) async fn answer(
        &self,
        turn: u64,
        outgoing: Outgoing<'_>,
        stream: &mut (impl AsyncWrite + Unpin),
    ) -> io::Result<()> {
        let answer = self.backend.answer(turn).await.inspect_err(|cause| {
            let trouble = format!("the mock server cannot reach wiremock: {cause}");
            self.ledger.record_trouble(trouble);
        })?;
        let record = |served| {
            let began = self.ledger.elapsed();
            self.ledger.record_served(turn, Served { began, ..served });
        };
        outgoing.send(stream, answer, record).await
    }
}
