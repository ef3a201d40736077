//! Keeping the page's address up with the scene.
//!
//! Each step that an undo would take back gets an entry in the browser's history, so Back is undo.
//! The later changes of one gesture replace that entry.

use std::time::Duration;

use super::host::Host;
use crate::platform::Instant;
use crate::viewer::session::Session;

/// Safari refuses more than 100 changes of the address in 30 seconds.
const INTERVAL: Duration = Duration::from_millis(350);

pub struct Address {
    /// The session's counts of edits and of steps that the address stands for.
    edits: u64,
    steps: u64,
    next_change: Instant,
}

impl Address {
    /// Takes the address to be that of the session's scene already.
    pub fn of(session: &Session) -> Self {
        Self { edits: session.edits, steps: session.steps, next_change: Instant::now() }
    }

    /// Changes the address if it is out of date. Returns how long to wait, if it is too soon.
    pub fn follow(&mut self, session: &mut Session, host: &dyn Host) -> Option<Duration> {
        let wait = self.next_change.checked_duration_since(Instant::now());
        if wait.is_none() {
            self.update(session, host);
        }
        wait.filter(|_| self.edits != session.edits)
    }

    /// Does the same, however soon it is.
    pub fn update(&mut self, session: &mut Session, host: &dyn Host) {
        if self.edits == session.edits {
            return;
        }
        // An address must never stand for an older scene, so one that has no room holds none.
        let fragment = session.scene().fragment().unwrap_or_else(|error| {
            session.add_notice(Some(format!("The address is empty: {}", error.message())));
            String::new()
        });
        host.set_address(&fragment, self.steps != session.steps);
        *self = Self { next_change: Instant::now() + INTERVAL, ..Self::of(session) };
    }
}
