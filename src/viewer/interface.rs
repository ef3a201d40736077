//! One frame of the window: its parts, and where they go.

use std::time::Duration;

use egui::{Align2, CentralPanel, Event, Rect, RichText, Sense, Ui, Vec2};

use super::background::Background;
use super::browser;
use super::canvas::{self, Canvas};
use super::colors;
use super::commands::{self, Command};
use super::demo::{CROSS_FADE, Cue};
use super::dispatch::Scope;
use super::editors::palette::PaletteEditor;
use super::editors::timeline;
use super::edits::escape;
use super::gallery::Gallery;
use super::graphics::{Graphics, Textures};
use super::handles::Handles;
use super::help;
use super::lesson::{self, Lesson};
use super::mutations;
use super::panel::{self, Panel};
use super::probe::Probe;
use super::recovery::offer;
use super::session::{Mode, Session};
use super::status::{self, printable};
use super::tools::Tools;
use super::worker::{Waker, Worker};
use crate::device::Device;
use crate::document::scene::Scene;

/// In a window of more points than this from top to bottom, the controls grow with it.
const UNSCALED_HEIGHT: f32 = 1080.0;

pub struct Interface {
    device: Device,
    canvas: Canvas,
    probe: Probe,
    handles: Handles,
    palette: PaletteEditor,
    tools: Tools,
    gallery: Option<Gallery>,
    /// Where the picture was in the last frame.
    rect: Rect,
}

impl Interface {
    pub fn new(graphics: &Graphics, waker: &Waker) -> Self {
        let canvas = || Canvas::new(Worker::new(&graphics.device, &graphics.gpu, waker));
        Self {
            device: graphics.device.clone(),
            canvas: canvas(),
            probe: Probe::new(canvas()),
            handles: Handles::default(),
            palette: PaletteEditor::default(),
            tools: Tools::new(Background::new(&graphics.device, waker)),
            gallery: None,
            rect: Rect::ZERO,
        }
    }

    pub fn pictures(&self) -> u64 {
        self.canvas.pictures
    }

    pub fn title(&self, session: &Session) -> String {
        let is_busy = self.canvas.status.is_busy
            || self.tools.is_busy()
            || session.exports.progress().is_some();
        let state = if matches!(session.notice, Some(Err(_))) || session.alert.is_some() {
            " (error)"
        } else if is_busy && session.demo.is_none() {
            " (drawing)"
        } else {
            ""
        };
        format!("{}{state} - frond", printable(session.scene().name()))
    }

    pub fn show(&mut self, ui: &mut Ui, textures: &mut Textures<'_>, session: &mut Session) {
        let height = ui.ctx().viewport_rect().height() * ui.ctx().zoom_factor();
        let quarters = (4.0 * height / UNSCALED_HEIGHT).round().max(4.0);
        ui.ctx().set_zoom_factor(quarters / 4.0 * session.layout.scale);
        self.canvas.collect();
        self.canvas.handle_failure(session, self.rect);
        let mut commands = Vec::new();
        self.tools.advance(ui.ctx(), session);
        let mut after_typing = Vec::new();
        if session.layout.browser {
            // The browser has all the keys.
        } else if ui.ctx().egui_wants_keyboard_input() {
            after_typing = commands::pressed(ui, Command::is_writing);
            if !after_typing.is_empty() {
                // A field that loses the focus hands its text to the scene, before that is written.
                ui.memory_mut(|memory| memory.stop_text_input());
            }
        } else {
            commands.extend(commands::pressed(ui, |_| true));
            ui.input(|input| {
                for event in &input.events {
                    match event {
                        Event::Copy => commands.push(Command::CopyScene),
                        Event::Paste(text) => session.paste(text),
                        _ => {}
                    }
                }
            });
        }
        self.dispatch(ui, session, &mut commands);
        if session.layout.panel && ui.available_width() > 1.5 * panel::WIDTH {
            egui::Panel::bottom("status").show(ui, |ui| self.status(ui, session));
            let drawn =
                self.canvas.latest.as_ref().map_or(session.scene(), |frame| &frame.scene).clone();
            let panel = Panel {
                camera: self.canvas.camera(session, self.rect),
                session,
                handles: &mut self.handles,
                palette: &mut self.palette,
                drawn,
                commands: &mut commands,
            };
            let side = egui::Panel::right("controls").exact_size(panel::WIDTH).resizable(false);
            // A row that is too wide scrolls, or it would widen the panel and resize the picture.
            side.show(ui, |ui| {
                egui::ScrollArea::both().auto_shrink(false).show(ui, |ui| panel.show(ui))
            });
            if session.scene().frames().is_some() {
                egui::Panel::bottom("timeline").show(ui, |ui| {
                    timeline::show(ui, session, &mut self.tools.playback, &mut commands)
                });
            }
            self.dispatch(ui, session, &mut commands);
        }
        self.dispatch(ui, session, &mut after_typing);
        if session.layout.mode == Mode::Mutations && mutations::check(session.scene()).is_err() {
            session.layout.mode = Mode::Picture;
        }
        match session.layout.mode {
            Mode::Picture => {
                CentralPanel::no_frame().show(ui, |ui| self.picture(ui, textures, session));
            }
            Mode::Gallery => {
                let gallery = self.gallery.get_or_insert_with(|| {
                    Gallery::new(&self.tools.background, ui.pixels_per_point())
                });
                if let Some(name) = CentralPanel::default().show(ui, |ui| gallery.show(ui)).inner {
                    session.open(Scene::preset(name));
                    session.layout.mode = Mode::Picture;
                }
            }
            Mode::Mutations => {
                let Tools { mutations, background, .. } = &mut self.tools;
                CentralPanel::default().show(ui, |ui| mutations.show(ui, session, background));
            }
        }
        self.hint(ui, session);
        offer::show(ui.ctx(), session, self.rect);
        browser::show_entries(ui.ctx(), session);
        if session.layout.browser {
            self.tools.browser.show(ui.ctx(), session);
        }
        self.messages(ui, session);
    }

    fn dispatch(&mut self, ui: &Ui, session: &mut Session, commands: &mut Vec<Command>) {
        let Self { canvas, device, tools, rect, .. } = self;
        let size = canvas::pixels(ui, *rect);
        let mut scope =
            Scope { context: ui.ctx(), session, canvas, device, tools, rect: *rect, size };
        commands.drain(..).for_each(|command| scope.dispatch(command));
    }

    fn picture(&mut self, ui: &mut Ui, textures: &mut Textures<'_>, session: &mut Session) {
        // On the screen's own pixels, so that none of the picture's is blurred over two.
        let scale = ui.pixels_per_point();
        let room = ui.available_rect_before_wrap();
        let rect = Rect::from_min_max(
            (room.min * scale).round() / scale,
            (room.max * scale).round() / scale,
        );
        if !rect.is_positive() {
            return;
        }
        self.rect = rect;
        let response = ui.allocate_rect(rect, Sense::CLICK | Sense::DRAG);
        self.canvas.steer(ui, &response, session);
        self.follow_demo(ui, session);
        if !session.scene().film().has_samples() || session.scene().system().is_err() {
            session.lesson = None;
        }
        session.advance_lesson(ui.input(|input| input.stable_dt.min(0.2)).into());
        let Tools { playback, background, .. } = &mut self.tools;
        playback.advance(ui.ctx(), session, canvas::pixels(ui, rect), background);
        let painter = ui.painter_at(rect);
        let camera = self.canvas.camera(session, rect);
        self.canvas.paint(&painter, textures, camera.as_ref(), rect, session.revision.document);

        let scene = session.scene().clone();
        let click = response.interact_pointer_pos().filter(|_| response.clicked());
        if let (Some(lesson), Some(camera)) = (&session.lesson, &camera) {
            lesson.paint(&painter, &scene, camera);
            if lesson.is_playing {
                ui.ctx().request_repaint();
            }
            if let Some(place) = click.filter(|_| lesson.throws < 1.0) {
                session.edit("start", lesson::edits::starting_at(&scene, camera.to_plane(place)));
            }
        }
        match (&camera, scene.escape()) {
            (Some(camera), Some(escape)) if session.layout.probe => {
                self.probe.show(ui, textures, escape, camera, response.hover_pos());
                if let Some((place, (_, map))) = click.zip(scene.parameter_plane()) {
                    session.open(escape::julia_set(&scene, map, &camera.point_at(place)));
                    session.layout.probe = false;
                    ui.ctx().request_repaint();
                }
            }
            (Some(camera), _) if session.layout.handles => {
                let extent = self.canvas.drawn(session).and_then(|frame| frame.extent);
                self.handles.show(ui, session, camera, extent);
            }
            _ => {}
        }
        if let Some(demo) = &session.demo {
            demo.paint(&painter, rect, &scene);
            if !demo.has_begun() {
                return;
            }
        }
        self.canvas.ask(
            self.tools.playback.shown(session),
            session.revision,
            canvas::pixels(ui, rect),
            session.lesson.as_ref().and_then(Lesson::samples),
        );
    }

    fn follow_demo(&mut self, ui: &Ui, session: &mut Session) {
        let Some(demo) = &mut session.demo else { return };
        let Cue { scene, is_new, fault, wait } = demo.cue(canvas::pixels(ui, self.rect));
        if is_new {
            self.canvas.cross_fade(CROSS_FADE);
            session.revision.document += 1;
            session.revision.picture += 1;
        }
        if is_new || fault.is_some() {
            session.notice = fault.map(Ok);
        }
        scene.into_iter().for_each(|scene| session.show_played(scene));
        ui.ctx().request_repaint_after(wait);
    }

    fn status(&self, ui: &mut Ui, session: &Session) {
        let cursor = ui.input(|input| input.pointer.hover_pos());
        let cursor = cursor.filter(|cursor| self.rect.contains(*cursor));
        let camera = self.canvas.camera(session, self.rect).filter(|_| self.rect.is_positive());
        let place = camera.map(|camera| camera.describe(cursor.unwrap_or(self.rect.center())));
        status::show(ui, place, &self.canvas.status, &self.device.name());
    }

    /// Offers to bring back a figure that an edit has moved out of view.
    fn hint(&mut self, ui: &Ui, session: &mut Session) {
        let is_covered = session.layout.mode != Mode::Picture || session.lesson.is_some();
        // A slider or a handle would begin a new measure in every frame.
        let is_dragging =
            ui.input(|input| input.pointer.is_decidedly_dragging() && input.pointer.any_down());
        let is_judged = session.demo.is_none() && !is_covered && !is_dragging;
        let drawn = if is_judged { self.canvas.drawn(session) } else { None };
        let Tools { visibility, background, .. } = &mut self.tools;
        visibility.update(session, drawn, self.rect, background);
        if !visibility.is_mostly_hidden() {
            return;
        }
        let area = egui::Area::new(ui.scope_id().with("hint")).pivot(Align2::CENTER_TOP);
        area.fixed_pos(self.rect.center_top() + Vec2::new(0.0, 12.0)).show(ui.ctx(), |ui| {
            let button = egui::Button::new("Most of the figure is out of view. Fit it (Home)");
            if ui.add(button.wrap_mode(egui::TextWrapMode::Extend)).clicked() {
                session.fit_view();
            }
        });
    }

    fn messages(&self, ui: &Ui, session: &mut Session) {
        let exporting = session
            .exports
            .progress()
            .inspect(|_| ui.ctx().request_repaint_after(Duration::from_millis(200)));
        let mut lines =
            Vec::from_iter(session.alert.iter().map(|it| RichText::new(it).color(colors::ERROR)));
        lines.extend(session.notice.iter().map(|notice| match notice {
            Ok(message) => RichText::new(message),
            Err(error) => RichText::new(error).monospace().color(colors::ERROR),
        }));
        lines.extend(self.tools.message().map(RichText::new));
        lines.extend(exporting.map(RichText::new));
        if session.demo.is_none() && session.layout.mode == Mode::Picture {
            lines.extend(self.canvas.warning(session).map(RichText::new));
        }
        if !lines.is_empty() {
            let area = egui::Area::new(ui.scope_id().with("message"))
                .pivot(Align2::LEFT_BOTTOM)
                .fixed_pos(self.rect.left_bottom() + Vec2::new(12.0, -12.0));
            area.interactable(false).show(ui.ctx(), |ui| {
                ui.set_max_width((self.rect.width() - 48.0).max(1.0));
                egui::Frame::popup(ui.style()).show(ui, |ui| {
                    for line in lines {
                        ui.label(line);
                    }
                });
            });
        }
        help::show(ui.ctx(), &mut session.layout.help);
    }
}
