//! One frame of the window: its parts, where they go, and what each command does.

use std::time::Duration;

use egui::{
    Align, Align2, CentralPanel, Event, Key, Label, Layout, Rect, RichText, Sense, Ui, Vec2,
};

use super::browser::{self, Browser};
use super::canvas::Canvas;
use super::commands::{self, BROWSERS_OWN, Command, HELP};
use super::demo::Demo;
use super::editor::Shown;
use super::exports::{self, Export, Medium};
use super::navigation::Navigation;
use super::options::Viewer;
use super::panel::{self, Panel};
use super::playback::Playback;
use super::runner::Pending;
use super::saving::{self, MOVIES, PICTURES, SaveMode};
use super::session::{Mode, Request, Session};
use super::thumbnails::{self, Gallery, Mutations};
use super::tool::{Scope, Tool};
use super::widgets::{printable, scroll_to_focus};
use super::{colors, recovery};
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::editors;
use crate::platform::IS_BROWSER;
use crate::render::job::Job;

/// In a window of more points than this from top to bottom, the controls grow with it.
const UNSCALED_HEIGHT: f32 = 1080.0;

/// In a status bar narrower than this, the device's name would crowd out the rest.
const WIDE_BAR: f32 = 900.0;

/// In an upright page that is narrower than this, the controls go under the picture, and take this
/// share of the height.
const NARROW_WINDOW: f32 = 700.0;
const SHEET_SHARE: f32 = 0.45;

#[derive(Default)]
pub struct Interface {
    /// This tool also has the timeline, and says which scene is drawn.
    pub playback: Playback,
    tools: Vec<Box<dyn Tool>>,
    panel: Panel,
    browser: Browser,
    gallery: Gallery,
    mutations: Mutations,
    /// It returns text for the clipboard, and what to call that.
    copying: Pending<(String, String)>,
}

impl Interface {
    pub fn new(options: &Viewer) -> Self {
        let mut tools: Vec<Box<dyn Tool>> = vec![Box::new(Navigation::default())];
        tools.push(Box::new(Demo::new(options.playlist.clone())));
        tools.extend(editors::all().flat_map(|editor| editor.tools()));
        Self { tools, ..Self::default() }
    }

    /// Lets go of the thumbnails of a device that was lost.
    pub fn drop_textures(&mut self) {
        self.gallery = Gallery::default();
        self.mutations.close();
    }

    fn tools(&self) -> impl Iterator<Item = &dyn Tool> {
        [&self.playback as &dyn Tool].into_iter().chain(self.tools.iter().map(Box::as_ref))
    }

    fn tools_mut(&mut self) -> impl Iterator<Item = &mut (dyn Tool + 'static)> {
        self.tools.iter_mut().map(Box::as_mut).chain([&mut self.playback as &mut dyn Tool])
    }

    /// Whether anything is still being drawn or worked out.
    pub fn is_busy(&self, session: &Session, canvas: &Canvas) -> bool {
        canvas.status.is_busy
            || self.tools().any(Tool::is_busy)
            || self.mutations.is_busy()
            || self.copying.is_pending()
            || session.exports.progress().is_some()
    }

    pub fn title(&self, session: &Session, canvas: &Canvas) -> String {
        let state = if matches!(session.notice, Some(Err(_))) || session.alert.is_some() {
            " (error)"
        } else if self.is_busy(session, canvas) && !session.is_demo {
            " (drawing)"
        } else {
            ""
        };
        format!("{}{state} - frond", printable(session.scene().name()))
    }

    pub fn show(&mut self, ui: &mut Ui, scope: &mut Scope<'_>) {
        let height = ui.ctx().viewport_rect().height() * ui.ctx().zoom_factor();
        let quarters = (4.0 * height / UNSCALED_HEIGHT).round().max(4.0);
        ui.ctx().set_zoom_factor(quarters / 4.0 * scope.session.layout.scale);
        scope.canvas.collect();
        scope.canvas.handle_failure(scope.session);
        self.finish_copying(scope);
        self.tools_mut().for_each(|tool| tool.begin_frame(scope));
        let after_typing = read_keys(ui, scope);
        self.dispatch(scope);
        self.controls(ui, scope);
        scope.commands.extend(after_typing);
        self.dispatch(scope);
        if scope.session.layout.mode == Mode::Mutations
            && thumbnails::mutation(scope.scene()).is_err()
        {
            scope.session.layout.mode = Mode::Picture;
        }
        if scope.session.layout.mode != Mode::Mutations {
            self.mutations.close();
        }
        match scope.session.layout.mode {
            Mode::Picture => CentralPanel::no_frame().show(ui, |ui| self.picture(ui, scope)),
            Mode::Gallery => CentralPanel::default().show(ui, |ui| self.gallery.show(ui, scope)),
            Mode::Mutations => {
                CentralPanel::default().show(ui, |ui| self.mutations.show(ui, scope))
            }
        };
        // A tool's overlay may have buttons too.
        self.dispatch(scope);
        recovery::show_offers(ui.ctx(), scope.session, scope.canvas.rect);
        browser::show_entries(ui.ctx(), scope.session);
        if scope.session.layout.browser {
            self.browser.show(ui.ctx(), scope.session);
        }
        self.messages(ui, scope);
        help(ui, &mut scope.session.layout.help);
    }

    /// Shows the controls beside the picture or under it, if there is room.
    fn controls(&mut self, ui: &mut Ui, scope: &mut Scope<'_>) {
        let room = ui.available_size();
        let has_room_beside = room.x > 1.5 * panel::WIDTH;
        // Whoever opens a narrow window wants just the picture, but a phone has no choice.
        let is_narrow = IS_BROWSER && (!has_room_beside || room.x < NARROW_WINDOW.min(room.y));
        let has_panel = scope.session.layout.panel && (is_narrow || has_room_beside);
        if has_panel {
            let side = if is_narrow {
                egui::Panel::bottom("sheet").exact_size((SHEET_SHARE * room.y).round())
            } else {
                egui::Panel::bottom("status").show(ui, |ui| status(ui, scope));
                egui::Panel::right("controls").exact_size(panel::WIDTH)
            };
            // A row that is too wide scrolls, or it would widen the panel and resize the picture.
            side.resizable(false).show(ui, |ui| {
                egui::ScrollArea::both().auto_shrink(false).show(ui, |ui| {
                    self.panel.show(ui, &mut self.tools, scope);
                    scroll_to_focus(ui);
                })
            });
        }
        if has_panel || scope.session.layout.timeline && !scope.session.is_demo {
            self.playback.show_timeline(ui, scope);
        }
    }

    fn picture(&mut self, ui: &mut Ui, scope: &mut Scope<'_>) {
        // The picture lies on the screen's own pixels, so that none of its own is blurred over two.
        let scale = ui.pixels_per_point();
        let room = ui.available_rect_before_wrap();
        let [min, max] = [room.min, room.max].map(|corner| (corner * scale).round() / scale);
        let rect = Rect { min, max };
        if !rect.is_positive() {
            return;
        }
        scope.canvas.place(rect, scale);
        let response = ui.allocate_rect(rect, Sense::CLICK | Sense::DRAG);
        self.tools_mut().for_each(|tool| tool.update(&response, scope));
        let camera = scope.canvas.camera(scope.session);
        scope.canvas.paint(&ui.painter_at(rect), camera.as_ref(), scope.session.revision.document);
        if let Some(camera) = &camera {
            self.tools_mut().for_each(|tool| tool.overlay(ui, &response, camera, scope));
        }
        scope.canvas.ask(self.playback.shown(scope.session), scope.session.revision);
    }

    fn messages(&self, ui: &Ui, Scope { session, canvas, .. }: &mut Scope<'_>) {
        let mut lines =
            Vec::from_iter(session.alert.iter().map(|it| RichText::new(it).color(colors::ERROR)));
        lines.extend(session.notice.iter().map(|notice| match notice {
            Ok(message) => RichText::new(message),
            Err(error) => RichText::new(error).monospace().color(colors::ERROR),
        }));
        lines.extend(self.tools().filter_map(Tool::message).map(RichText::new));
        if let Some(progress) = session.exports.progress() {
            lines.push(progress.into());
            ui.ctx().request_repaint_after(Duration::from_millis(200));
        }
        if !session.is_demo && session.layout.mode == Mode::Picture {
            lines.extend(canvas.warning(session).map(RichText::new));
        }
        if lines.is_empty() {
            return;
        }
        let area = egui::Area::new(ui.scope_id().with("message"))
            .pivot(Align2::LEFT_BOTTOM)
            .fixed_pos(canvas.rect.left_bottom() + Vec2::new(12.0, -12.0));
        let shown = area.interactable(false).show(ui.ctx(), |ui| {
            ui.set_max_width((canvas.rect.width() - 48.0).max(1.0));
            egui::Frame::popup(ui.style()).show(ui, |ui| {
                for line in lines {
                    ui.label(line);
                }
            });
        });
        // A touch screen has no Escape.
        let is_on_it = |place| shown.response.rect.contains(place);
        if ui.input(|input| {
            input.any_touches()
                && input.pointer.primary_pressed()
                && input.pointer.press_origin().is_some_and(is_on_it)
        }) {
            session.notice = None;
            session.alert = None;
        }
    }

    /// Carries out the commands that are waiting, and lets every tool hear of each.
    fn dispatch(&mut self, scope: &mut Scope<'_>) {
        for command in std::mem::take(&mut scope.commands) {
            let outcome = self
                .command(command, scope)
                .and_then(|()| self.tools_mut().try_for_each(|tool| tool.command(command, scope)));
            if let Err(error) = outcome {
                scope.session.fail(&error);
            }
        }
    }

    fn command(&mut self, command: Command, scope: &mut Scope<'_>) -> Result<()> {
        let session = &mut *scope.session;
        let layout = &mut session.layout;
        match command {
            Command::Key(Key::H | Key::F1) => layout.help ^= true,
            Command::Key(Key::C) => layout.panel ^= true,
            Command::Key(Key::G) => layout.mode.toggle(Mode::Gallery),
            Command::Key(Key::E) => layout.handles ^= true,
            Command::Key(Key::B) => {
                thumbnails::mutation(session.scene())?;
                session.layout.mode.toggle(Mode::Mutations);
            }
            Command::Key(Key::Escape) => dismiss(session),
            Command::Key(Key::F | Key::F11) => session.request = Some(Request::Fullscreen(None)),
            Command::Key(Key::Q) | Command::Ctrl(Key::Q) => session.request = Some(Request::Quit),
            Command::Ctrl(Key::F12) => session.request = Some(Request::LoseDevice),
            Command::Ctrl(Key::Plus | Key::Equals) => layout.scale = (layout.scale * 1.25).min(4.0),
            Command::Ctrl(Key::Minus) => layout.scale = (layout.scale * 0.8).max(0.5),
            Command::Ctrl(Key::Num0) => layout.scale = 1.0,
            Command::Ctrl(Key::Z) => session.undo(),
            Command::Ctrl(Key::Y) | Command::CtrlShift(Key::Z) => session.redo(),
            Command::Ctrl(Key::O) if IS_BROWSER => session.request = Some(Request::ChooseFile),
            Command::Ctrl(Key::O) => {
                layout.browser = true;
                layout.mode = Mode::Picture;
                self.browser.refresh();
            }
            Command::Ctrl(Key::C) => {
                scope.context.copy_text(session.scene().to_toml());
                session.tell("Copied the scene");
                self.copying = Pending::default();
            }
            Command::Key(Key::L) => {
                scope.context.copy_text(self.playback.linked(session)?.link(&session.page)?);
                session.tell("Copied a link to the scene");
                self.copying = Pending::default();
            }
            Command::CtrlShift(Key::C) => self.copy_for_others(scope)?,
            Command::Ctrl(Key::S) => save(SaveMode::InPlace, scope)?,
            Command::CtrlShift(Key::S) => save(SaveMode::NewFile, scope)?,
            Command::Ctrl(Key::R) => session.offer_or_restore()?,
            Command::Ctrl(Key::E) => {
                export(&self.picture_to_export(scope)?, Medium::Picture, scope)?
            }
            Command::Ctrl(Key::M) => export(&scope.scene().clone(), Medium::Movie, scope)?,
            _ => {}
        }
        Ok(())
    }

    /// Begins to copy the scene. Another program needs the values that planning settles, and that
    /// may be slow.
    fn copy_for_others(&mut self, scope: &Scope<'_>) -> Result<()> {
        let scene = scope.framed()?;
        let Some(format) = saving::formats().find(|format| (format.suits)(&scene)) else {
            let error =
                Error::input(format!("[{}] is neither a flame nor a location", scene.kind()));
            return Err(error.help("Ctrl+C copies the scene"));
        };
        self.copying = scope.start(async move |device, observer| {
            (format.copy)(&Job::plan(&scene, device, observer).await?)
        });
        Ok(())
    }

    fn finish_copying(&mut self, scope: &mut Scope<'_>) {
        match self.copying.take() {
            Some(Ok((text, name))) => {
                scope.context.copy_text(text);
                scope.session.tell(format!("Copied {name}"));
            }
            Some(Err(error)) => scope.session.fail(&error),
            None => {}
        }
    }

    /// Returns the scene of the picture that the window shows.
    fn picture_to_export(&self, scope: &Scope<'_>) -> Result<Scene> {
        let view = scope.camera().map(|camera| camera.settings()).unwrap_or_default();
        let change = |scene, tool: &dyn Tool| tool.exported(scene, scope.session);
        self.tools().try_fold(scope.scene().clone(), change)?.with_values(view)
    }
}

fn export(scene: &Scene, medium: Medium, scope: &mut Scope<'_>) -> Result<()> {
    let Session { exports, runner, notice, .. } = scope.session;
    let (typed, picture_size) = exports.next_name_and_size();
    let (size, extensions) = match medium {
        Medium::Picture => (&picture_size, PICTURES),
        Medium::Movie if IS_BROWSER => {
            let error = Error::input("a web page cannot make a movie");
            return Err(error.help("give its link to `frond render`, with -o movie.mp4"));
        }
        Medium::Movie if scene.frames().is_some() => (&exports.movie_size, MOVIES),
        Medium::Movie => {
            let error = Error::input("a movie needs an animation, and this scene is a still");
            return Err(error.help("K sets the first key frame"));
        }
    };
    let scene = exports::sized(scene, size, scope.canvas.rect.aspect_ratio())?;
    let name = saving::file_name(&typed, &scene, extensions)?;
    exports.begin(Export { scene, name, medium }, &scope.canvas.device, runner)?;
    *notice = None;
    Ok(())
}

fn save(mode: SaveMode, scope: &mut Scope<'_>) -> Result<()> {
    let drawn = scope.canvas.drawn(scope.session).map(|frame| &frame.scene);
    let shown = scope.framed().ok().map(|framed| Shown { framed, drawn });
    scope.session.save(mode, shown.as_ref())
}

/// Closes whatever lies over the picture, or else leaves fullscreen.
fn dismiss(session: &mut Session) {
    let layout = &mut session.layout;
    let were_open = [
        std::mem::take(&mut layout.help),
        std::mem::replace(&mut layout.mode, Mode::Picture) != Mode::Picture,
        session.notice.take().is_some(),
        session.alert.take().is_some(),
        session.entries.take().is_some(),
        !session.is_demo && !std::mem::take(&mut session.offers).is_empty(),
    ];
    if !were_open.contains(&true) {
        session.request = Some(Request::Fullscreen(Some(false)));
    }
}

/// Turns the frame's keys into commands. Returns those that must wait until the panel has been
/// shown, since a field that loses the focus hands its text to the scene only then.
fn read_keys(ui: &Ui, scope: &mut Scope<'_>) -> Vec<Command> {
    if scope.session.layout.browser {
        return Vec::new();
    }
    if ui.ctx().egui_wants_keyboard_input() {
        let commands = commands::pressed(ui, Command::is_writing);
        if !commands.is_empty() {
            ui.memory_mut(|memory| memory.stop_text_input());
        }
        return commands;
    }
    scope.commands.extend(commands::pressed(ui, |_| true));
    ui.input(|input| {
        for event in &input.events {
            match event {
                Event::Copy => scope.commands.push(Command::Ctrl(Key::C)),
                Event::Paste(text) => scope.session.paste(text),
                _ => {}
            }
        }
    });
    Vec::new()
}

/// Shows the bar under the picture: the point under the cursor, the progress and the device.
fn status(ui: &mut Ui, scope: &Scope<'_>) {
    let Canvas { rect, status, device, .. } = &*scope.canvas;
    let cursor = ui.input(|input| input.pointer.hover_pos()).filter(|it| rect.contains(*it));
    let place = scope.camera().map(|camera| camera.describe(cursor.unwrap_or(rect.center())));
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if ui.available_width() >= WIDE_BAR {
                ui.label(device.name());
                ui.separator();
            }
            if let Some(progress) = status.progress {
                let share = if status.is_busy {
                    format!("{}%   ", 100 * progress.done / progress.total.max(1))
                } else {
                    String::new()
                };
                let rate = if status.rate < 1e6 {
                    format!("{:.0}", status.rate)
                } else {
                    format!("{:.1} million", status.rate / 1e6)
                };
                ui.label(format!("{share}{rate} {}/s", progress.unit));
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add(Label::new(RichText::new(place.unwrap_or_default()).monospace()).truncate());
            });
        });
    });
}

fn help(ui: &Ui, is_open: &mut bool) {
    let [first, last] = HELP;
    let lines = first.iter().chain(editors::all().flat_map(|editor| editor.help())).chain(last);
    let lines = lines.filter(|(keys, _)| !(IS_BROWSER && BROWSERS_OWN.contains(keys)));
    let help = egui::Window::new("Keys")
        .collapsible(false)
        .resizable(false)
        .anchor(Align2::CENTER_CENTER, Vec2::ZERO);
    let room = ui.ctx().viewport_rect().size() - Vec2::new(32.0, 80.0);
    help.open(is_open).show(ui.ctx(), |ui| {
        ui.spacing_mut().interact_size.y = 18.0;
        let scroll = egui::ScrollArea::both().max_width(room.x).max_height(room.y);
        scroll.min_scrolled_width(room.x).min_scrolled_height(room.y).show(ui, |ui| {
            egui::Grid::new("keys").spacing([24.0, 6.0]).show(ui, |ui| {
                for (keys, meaning) in lines.copied() {
                    ui.strong(keys);
                    ui.label(meaning);
                    ui.end_row();
                }
            });
        });
    });
}
