//! The tools whose work goes on from one frame of the window to the next.

use egui::Context;

use super::background::{Background, Pending};
use super::browser::Browser;
use super::flight::Flight;
use super::mutations::Mutations;
use super::playback::Playback;
use super::session::{Mode, Session};
use super::visibility::Visibility;

pub struct Tools {
    pub background: Background,
    pub playback: Playback,
    pub flight: Option<Flight>,
    pub mutations: Mutations,
    pub browser: Browser,
    pub visibility: Visibility,
    /// Text for the clipboard, and what to call it.
    pub copying: Option<Pending<(String, String)>>,
}

impl Tools {
    pub fn new(background: Background) -> Self {
        Self {
            background,
            playback: Playback::default(),
            flight: None,
            mutations: Mutations::default(),
            browser: Browser::default(),
            visibility: Visibility::default(),
            copying: None,
        }
    }

    pub fn is_busy(&self) -> bool {
        self.message().is_some()
            || self.mutations.is_busy()
            || self.copying.is_some()
            || self.visibility.is_busy()
    }

    /// What the user is waiting for.
    pub fn message(&self) -> Option<&'static str> {
        let resolving =
            self.playback.is_resolving().then_some("Measuring the animation's view and exposure");
        self.flight.as_ref().map(Flight::message).or(resolving)
    }

    /// Comes before the frame's commands, so that the key that begins a flight does not stop it.
    pub fn advance(&mut self, context: &Context, session: &mut Session) {
        self.flight.take_if(|flight| !flight.advance(context, session));
        if let Some(pending) = &mut self.copying
            && let Some(text) = pending.take()
        {
            let copied = text.map(|(text, name)| {
                context.copy_text(text);
                format!("Copied {name}")
            });
            session.notice = Some(copied.map_err(|error| error.to_string()));
            self.copying = None;
        }
        if session.layout.mode != Mode::Picture {
            self.playback = Playback::default();
        }
        if session.layout.mode != Mode::Mutations {
            self.mutations.close();
        }
    }
}
