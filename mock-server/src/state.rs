//! What all the connections of one server share.

use std::io;
use std::sync::Arc;

use lace_pattern::Placeholders;
use tokio::sync::Semaphore;

use crate::mocks::Mocks;
use crate::platform;
use crate::recorder::Recorder;
use crate::script::Script;

/// For the ports, the runtimes and the rest of the process.
const RESERVED_DESCRIPTORS: u64 = 40;
/// The client's socket, both ends of a connection to wiremock, and one that wiremock has yet to close.
const DESCRIPTORS_PER_CONNECTION: u64 = 4;
const MAX_CONNECTIONS: u64 = 1024;

pub(crate) struct State {
    pub(crate) script: Script,
    pub(crate) placeholders: Placeholders,
    pub(crate) recorder: Recorder,
    pub(crate) mocks: Mocks,
    /// Keeps a burst within the limit on open files. Further clients wait to be accepted.
    pub(crate) connection_slots: Arc<Semaphore>,
}

impl State {
    pub(crate) async fn start(script: &Script, placeholders: Placeholders) -> io::Result<Self> {
        let spare = platform::open_file_limit().saturating_sub(RESERVED_DESCRIPTORS);
        let slots = (spare / DESCRIPTORS_PER_CONNECTION).clamp(1, MAX_CONNECTIONS);
        Ok(Self {
            mocks: Mocks::start(script, &placeholders).await?,
            script: script.clone(),
            placeholders,
            recorder: Recorder::new(script.clone()),
            connection_slots: Arc::new(Semaphore::new(slots as usize)),
        })
    }
}
