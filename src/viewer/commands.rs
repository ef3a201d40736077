//! What the keys and the buttons do.

use egui::{Key, Modifiers, Rect, Vec2};

use super::canvas::Canvas;
use super::exports;
use super::session::{Session, WindowRequest};
use crate::device::Device;

#[derive(Clone, Copy)]
pub enum Command {
    Help,
    Panel,
    Gallery,
    Handles,
    Probe,
    Lesson,
    Throw,
    /// A map of the user's own choosing, from 0.
    Choose(usize),
    Play,
    Reset,
    Fit,
    /// The controls and marks, by a factor, or else back to their usual size.
    Enlarge(Option<f32>),
    Undo,
    Redo,
    Save,
    Export,
    Fullscreen,
    Dismiss,
    Quit,
    LoseDevice,
    /// By a share of the picture, and by a zoom.
    Move(f32, f32, f64),
}

const NONE: Modifiers = Modifiers::NONE;
const CTRL: Modifiers = Modifiers::COMMAND;

/// A key with more modifiers comes before the same key with fewer.
pub const KEYS: [(Modifiers, Key, Command); 42] = [
    (CTRL.plus(Modifiers::SHIFT), Key::Z, Command::Redo),
    (CTRL, Key::Y, Command::Redo),
    (CTRL, Key::Z, Command::Undo),
    (CTRL, Key::S, Command::Save),
    (CTRL, Key::E, Command::Export),
    (CTRL, Key::Q, Command::Quit),
    (CTRL, Key::F12, Command::LoseDevice),
    (CTRL, Key::Plus, Command::Enlarge(Some(1.25))),
    (CTRL, Key::Equals, Command::Enlarge(Some(1.25))),
    (CTRL, Key::Minus, Command::Enlarge(Some(0.8))),
    (CTRL, Key::Num0, Command::Enlarge(None)),
    (NONE, Key::Q, Command::Quit),
    (NONE, Key::H, Command::Help),
    (NONE, Key::F1, Command::Help),
    (NONE, Key::C, Command::Panel),
    (NONE, Key::G, Command::Gallery),
    (NONE, Key::E, Command::Handles),
    (NONE, Key::J, Command::Probe),
    (NONE, Key::T, Command::Lesson),
    (NONE, Key::Space, Command::Throw),
    (NONE, Key::Num1, Command::Choose(0)),
    (NONE, Key::Num2, Command::Choose(1)),
    (NONE, Key::Num3, Command::Choose(2)),
    (NONE, Key::Num4, Command::Choose(3)),
    (NONE, Key::Num5, Command::Choose(4)),
    (NONE, Key::Num6, Command::Choose(5)),
    (NONE, Key::Num7, Command::Choose(6)),
    (NONE, Key::Num8, Command::Choose(7)),
    (NONE, Key::Num9, Command::Choose(8)),
    (NONE, Key::P, Command::Play),
    (NONE, Key::R, Command::Reset),
    (NONE, Key::Home, Command::Fit),
    (NONE, Key::F, Command::Fullscreen),
    (NONE, Key::F11, Command::Fullscreen),
    (NONE, Key::Escape, Command::Dismiss),
    (NONE, Key::ArrowLeft, Command::Move(0.1, 0.0, 1.0)),
    (NONE, Key::ArrowRight, Command::Move(-0.1, 0.0, 1.0)),
    (NONE, Key::ArrowUp, Command::Move(0.0, 0.1, 1.0)),
    (NONE, Key::ArrowDown, Command::Move(0.0, -0.1, 1.0)),
    (NONE, Key::Plus, Command::Move(0.0, 0.0, 2.0)),
    (NONE, Key::Equals, Command::Move(0.0, 0.0, 2.0)),
    (NONE, Key::Minus, Command::Move(0.0, 0.0, 0.5)),
];

pub const HELP: [(&str, &str); 16] = [
    ("Drag, or arrows", "Pan"),
    ("Wheel, pinch, + and -", "Zoom"),
    ("R, Home", "Reset the view, fit the figure"),
    ("Ctrl+Z, Ctrl+Y", "Undo, redo"),
    ("G", "Gallery"),
    ("C", "Show or hide the controls"),
    ("Ctrl and +, - or 0", "Larger or smaller controls"),
    ("E", "Drag the maps or vertices"),
    ("T, then Space or P", "Play the chaos game throw by throw"),
    ("1 to 9", "Your own throw, in that game"),
    ("J", "The orbit and Julia set under the cursor"),
    ("Ctrl+S, Ctrl+E", "Save the scene, export a PNG"),
    ("Drop a file", "Open it, and reload it when it changes"),
    ("F", "Fullscreen"),
    ("H", "This help"),
    ("Q", "Quit"),
];

impl Command {
    pub fn obey(self, session: &mut Session, canvas: &Canvas, rect: Rect, device: &Device) {
        let layout = &mut session.layout;
        match self {
            Self::Help => layout.help ^= true,
            Self::Panel => layout.panel ^= true,
            Self::Gallery => layout.gallery ^= true,
            Self::Handles => layout.handles ^= true,
            Self::Probe => layout.probe ^= true,
            Self::Reset => session.reset_view(),
            Self::Fit => session.fit_view(),
            Self::Enlarge(by) => {
                layout.scale = by.map_or(1.0, |by| (layout.scale * by).clamp(0.5, 4.0))
            }
            Self::Undo => session.travel(true),
            Self::Redo => session.travel(false),
            Self::Fullscreen => session.wish = Some(WindowRequest::Fullscreen(None)),
            Self::Quit => session.wish = Some(WindowRequest::Quit),
            Self::LoseDevice => session.wish = Some(WindowRequest::LoseDevice),
            Self::Move(x, y, zoom) => {
                canvas.shift(session, rect, Vec2::new(x, y) * rect.height(), zoom, rect.center())
            }
            Self::Dismiss if layout.help || layout.gallery || session.notice.is_some() => {
                (layout.help, layout.gallery, session.notice) = (false, false, None)
            }
            Self::Dismiss => session.wish = Some(WindowRequest::Fullscreen(Some(false))),
            Self::Lesson if session.lesson.is_some() => session.lesson = None,
            Self::Lesson => _ = session.lesson(),
            Self::Choose(map) => session.throw_own(map),
            Self::Play => session.lesson().is_playing ^= true,
            Self::Throw => {
                let lesson = session.lesson();
                (lesson.throws, lesson.is_playing) = (lesson.throws.floor() + 1.0, false);
            }
            Self::Save => {
                let saved = exports::save_scene(session.scene(), &session.exports.name);
                session.notice = Some(
                    saved
                        .map(|path| format!("Wrote {}", path.display()))
                        .map_err(|error| error.to_string()),
                );
            }
            Self::Export => {
                let view = canvas
                    .camera(session, rect)
                    .map(|camera| camera.settings())
                    .unwrap_or_default();
                let (scene, lesson) = (session.scene(), session.lesson.as_ref());
                let begun = lesson
                    .map_or_else(|| Ok(scene.clone()), |lesson| lesson.as_shown(scene))
                    .and_then(|scene| scene.with_all(view))
                    .and_then(|scene| session.exports.begin(&scene, rect.aspect_ratio(), device));
                session.notice = begun.err().map(|error| Err(error.to_string()));
            }
        }
    }
}
