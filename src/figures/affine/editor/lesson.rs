//! The chaos game, one throw at a time. It is the very orbit that the renderer draws.
//!
//! The lesson draws its first throws by itself, on a board that covers the picture, and then has
//! the renderer draw as many samples as there have been throws. The start and a class's own throws
//! are written into the scene, so they can be saved, exported and undone.

use egui::{
    Align2, Button, Color32, FontId, Key, Painter, Rect, Response, RichText, Slider, Stroke,
    StrokeKind, Ui, Vec2,
};
use glam::DVec2;

use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::affine::analysis::addresses::Addresses;
use crate::figures::affine::analysis::chain::Chain;
use crate::figures::affine::keys::system::System;
use crate::math::bounds::Bounds;
use crate::math::{affine, srgb};
use crate::platform::IS_BROWSER;
use crate::scene::Node;
use crate::viewer::camera::Camera;
use crate::viewer::colors::{self, background, ink};
use crate::viewer::commands::Command;
use crate::viewer::session::{Lesson, Session};
use crate::viewer::tool::{Scope, Tool};
use crate::viewer::widgets::rounded;

/// Past this many throws, the renderer takes over from the lesson's own dots.
const MAX_DOTS: usize = 3000;

/// With more than this many, the targets' numbers would hide the picture.
const MAX_TARGETS: usize = 64;

/// At more throws a second than this, a single move cannot be followed, so none is drawn.
const FOLLOWABLE: f64 = 12.0;

/// A game that fills less of the picture's height than this gets a closer view.
const SMALLEST_SHARE: f32 = 0.25;

/// A throw's map, and the point after it.
type Step = (usize, DVec2);

/// The first steps of a scene's orbit.
struct Game {
    /// The revision of the scene's content that they are for.
    content: u64,
    start: DVec2,
    steps: Vec<Step>,
    /// The points that the maps draw towards, each with its map.
    targets: Vec<(usize, DVec2)>,
}

impl Game {
    fn new(system: &System, seed: u64, content: u64) -> Self {
        let chain = Chain::new(system, seed);
        let steps = chain.steps_after(0, chain.start).take(MAX_DOTS);
        let steps = steps.map(|step| (chain.chooser.options()[step.slot], step.point));
        // A map of an [ifs] draws every point towards its fixed point, as a game's does to its
        // vertex.
        let target = |map: usize| {
            let target = system.targets.get(map).copied();
            Some((map, target.or_else(|| affine::fixed_point(&system.maps[map]))?))
        };
        Self {
            content,
            start: chain.start,
            steps: steps.take_while(|(_, point)| point.is_finite()).collect(),
            targets: (0..system.maps.len()).filter_map(target).collect(),
        }
    }

    /// Returns a view of the targets and the `steps`, where the `framed` one of the whole figure
    /// would show them too small, or not at all.
    fn close_up(
        &self,
        steps: &[Step],
        scene: &Scene,
        framed: Option<&Camera>,
        rect: Rect,
    ) -> Option<Camera> {
        let targets = Bounds::around(self.targets.iter().map(|(_, target)| *target));
        let points = Vec::from_iter(steps.iter().map(|(_, point)| *point).chain([self.start]));
        // A fixed point may lie far from the figure, and the lesson can do without it.
        let vertices = scene.system().map_or(&[][..], |system| &system.targets);
        let suits = |framed: &Camera| {
            let shown = points.iter().chain(vertices).map(|point| framed.to_window(*point));
            let all = self.targets.iter().map(|(_, target)| framed.to_window(*target));
            let all = Rect::from_points(&Vec::from_iter(all.chain(shown.clone())));
            shown.clone().all(|place| rect.contains(place))
                && all.size().max_elem() >= SMALLEST_SHARE * rect.height()
        };
        if framed.is_some_and(suits) {
            return None;
        }
        let center = if targets.is_empty() { self.start } else { targets.center() };
        let all = points.iter().chain(self.targets.iter().map(|(_, target)| target));
        let reach = all.map(|point| point.distance(center)).fold(0.0, f64::max);
        // In steps, so that the view does not move with every throw.
        Camera::around(scene, center, ((2.0 * reach.log2()).ceil() / 2.0).exp2(), rect)
    }

    /// Paints the targets, and a dot for each of the `steps`, over the renderer's picture.
    fn paint_board(&self, steps: &[Step], painter: &Painter, scene: &Scene, camera: &Camera) {
        painter.rect_filled(camera.rect, 0.0, background(scene));
        let radius = if steps.len() < 300 { 3.0 } else { 1.8 };
        for (map, point) in steps {
            painter.circle_filled(camera.to_window(*point), radius, colors::of_map(*map));
        }
        for (map, target) in self.targets.iter().take(MAX_TARGETS) {
            let place = camera.to_window(*target);
            let font = FontId::proportional(15.0);
            painter.circle_filled(place, 11.0, colors::of_map(*map));
            painter.text(place, Align2::CENTER_CENTER, map + 1, font, Color32::BLACK);
        }
        let now = steps.last().map_or(self.start, |(_, point)| *point);
        painter.circle_stroke(camera.to_window(now), 7.0, Stroke::new(2.0, ink(scene)));
    }

    /// Paints an arrow along the last of the `steps`, and a line on to its target.
    fn paint_last_move(&self, steps: &[Step], painter: &Painter, scene: &Scene, camera: &Camera) {
        let Some(((map, to), earlier)) = steps.split_last() else { return };
        let from = camera.to_window(earlier.last().map_or(self.start, |(_, point)| *point));
        let to = camera.to_window(*to);
        let pen = Stroke::new(2.5, ink(scene));
        if let Some((_, target)) = self.targets.iter().find(|(own, _)| own == map) {
            let faint = Stroke::new(1.0, colors::of_map(*map).gamma_multiply(0.6));
            painter.line_segment([from, camera.to_window(*target)], faint);
            painter.circle_stroke(camera.to_window(*target), 15.0, pen);
        }
        let back = (from - to).normalized();
        let barb = |side: f32| to + back * 20.0 + back.rot90() * 6.0 * side;
        for end in [from, barb(1.0), barb(-1.0)] {
            painter.line_segment([end, to + back * 8.0], pen);
        }
    }
}

pub fn has_lesson(scene: &Scene) -> bool {
    scene.film().has_samples() && scene.system().is_ok()
}

/// Returns the samples for the renderer, once it has taken over.
fn samples(lesson: Lesson) -> Option<u64> {
    (lesson.throws as usize > MAX_DOTS).then_some(lesson.throws as u64)
}

#[derive(Default)]
pub struct LessonTool {
    game: Option<Game>,
}

impl Tool for LessonTool {
    fn command(&mut self, command: Command, scope: &mut Scope<'_>) -> Result<()> {
        let session = &mut *scope.session;
        // Outside a lesson, Space and P play any animation.
        let takes_play_keys = session.lesson.is_some() || session.scene().frames().is_none();
        match command {
            Command::Key(Key::T) if session.lesson.is_some() => session.lesson = None,
            Command::Key(Key::T) => _ = self.begin(session),
            Command::Key(Key::P) if takes_play_keys => self.begin(session).is_playing ^= true,
            Command::Key(Key::Space) if takes_play_keys => {
                let lesson = self.begin(session);
                lesson.throws = lesson.throws.floor() + 1.0;
                lesson.is_playing = false;
            }
            Command::Key(key) if let Ok(number @ 1..) = key.name().parse::<usize>() => {
                self.throw_own(session, number - 1)
            }
            _ => {}
        }
        Ok(())
    }

    fn update(&mut self, _: &Response, Scope { context, session, canvas, .. }: &mut Scope<'_>) {
        if !has_lesson(session.scene()) {
            session.lesson = None;
        }
        if let Some(lesson) = session.lesson.as_mut().filter(|lesson| lesson.is_playing) {
            let seconds = f64::from(context.input(|input| input.stable_dt.min(0.2)));
            lesson.throws = (lesson.throws + lesson.pace * seconds).min(1e10);
            // After a slow start, it goes twice as fast every two seconds.
            if lesson.throws > 10.0 {
                lesson.pace = (lesson.pace * (seconds / 2.0).exp2()).min(1e7);
            }
            context.request_repaint();
        }
        self.follow(session);
        canvas.samples = session.lesson.and_then(samples);
        canvas.close_up = self.so_far(session).and_then(|(game, steps)| {
            let framed =
                canvas.drawn(session).and_then(|frame| Camera::of(&frame.scene, canvas.rect));
            game.close_up(steps, session.scene(), framed.as_ref(), canvas.rect)
        });
    }

    fn overlay(&mut self, ui: &Ui, response: &Response, camera: &Camera, scope: &mut Scope<'_>) {
        let scene = scope.session.scene();
        let (Some(lesson), Ok(system)) = (scope.session.lesson, scene.system()) else { return };
        let painter = &ui.painter_at(camera.rect);
        let throws = lesson.throws as usize;
        let mut caption = format!("{throws} throws");
        if let Some((game, steps)) = self.so_far(scope.session) {
            game.paint_board(steps, painter, scene, camera);
            if (!lesson.is_playing || lesson.pace < FOLLOWABLE)
                && let Some((map, _)) = steps.last()
            {
                game.paint_last_move(steps, painter, scene, camera);
                paint_die(painter, camera.rect, *map);
                caption = format!("Throw {throws}\n{} {}", system.noun(), map + 1);
            }
            let keys = format!("1 to {}", system.maps.len().min(9));
            if throws == 0 && IS_BROWSER {
                caption = "Choose where to start,\nand throw the die".to_owned();
            } else if throws == 0 {
                caption = format!(
                    "Click to place the start\nSpace throws the die; P plays\n\
                     Keys {keys} take your own throws"
                );
            } else if system.choices.as_ref().is_some_and(|choices| choices.len() == throws) {
                caption += &format!("\nKeys {keys} take the next throw");
            }
        }
        let corner = camera.rect.left_top() + Vec2::splat(18.0);
        painter.text(corner, Align2::LEFT_TOP, caption, FontId::proportional(22.0), ink(scene));
        if IS_BROWSER {
            show_buttons(ui, camera.rect, lesson, system.maps.len(), &mut scope.commands);
        }
        if throws == 0
            && response.clicked()
            && let Some(place) = response.interact_pointer_pos()
        {
            scope.session.edit("start", starting_at(scene, camera.to_plane(place)));
        }
    }

    /// An export shows the throws so far, as dots of their maps' colours.
    fn exported(&self, scene: Scene, session: &Session) -> Result<Scene> {
        let Some(lesson) = session.lesson else { return Ok(scene) };
        let system = scene.system()?;
        let throws = lesson.throws as u64;
        if throws == 0 {
            let error = Error::input("the lesson has no throw to export yet");
            return Err(error.help("Space throws the die, and T leaves the lesson"));
        }
        let counted = scene.with_value("render.samples", throws)?;
        if samples(lesson).is_some() {
            return Ok(counted);
        }
        let color = |map: usize| {
            let [red, green, blue, _] = colors::of_map(map).to_array();
            srgb::to_hex([red, green, blue])
        };
        let mut values = vec![
            (format!("{}.colors", scene.kind()), (0..system.maps.len()).map(color).collect()),
            ("color.by".to_owned(), "address".into()),
            ("color.depth".to_owned(), Node::auto()),
            ("color.levels".to_owned(), Node::auto()),
        ];
        if !system.targets.is_empty() {
            values.push(("overlay.vertices".to_owned(), true.into()));
        }
        counted.with_values(values)
    }
}

impl LessonTool {
    /// Begins a lesson, unless one is under way, and returns it.
    pub fn begin<'a>(&mut self, session: &'a mut Session) -> &'a mut Lesson {
        if session.lesson.is_none()
            && session.scene().film().has_samples()
            && let Some(moved) = with_a_first_move(session.scene())
        {
            session.edit("", moved);
        }
        self.follow(session);
        session.lesson.get_or_insert(Lesson::paused_at(0))
    }

    /// Keeps any lesson up with edits to the scene, and stops it at the last of any given throws.
    fn follow(&mut self, session: &mut Session) {
        let (Some(mut lesson), Ok(system)) = (session.lesson, session.scene().system()) else {
            return;
        };
        let content = session.revision.content;
        if self.game.as_ref().is_none_or(|game| game.content != content) {
            self.game = Some(Game::new(system, session.scene().settings.sampling.seed, content));
        }
        if let Some(last) = system.choices.as_ref().map(|choices| choices.len() as f64) {
            lesson.is_playing &= lesson.throws < last;
            lesson.throws = lesson.throws.min(last);
        }
        session.lesson = Some(lesson);
    }

    /// Returns the game and its steps so far, until the renderer takes over.
    fn so_far(&self, session: &Session) -> Option<(&Game, &[Step])> {
        let lesson = session.lesson.filter(|lesson| samples(*lesson).is_none())?;
        let game = self.game.as_ref()?;
        Some((game, &game.steps[..game.steps.len().min(lesson.throws as usize)]))
    }

    /// Plays `map` as the lesson's next throw.
    pub fn throw_own(&mut self, session: &mut Session, map: usize) {
        self.follow(session);
        let Some(lesson) = session.lesson else { return };
        let thrown = self.with_throw(session, map);
        let throws = lesson.throws.floor() + f64::from(thrown.is_ok());
        session.lesson = Some(Lesson { throws, is_playing: false, ..lesson });
        let given = session.scene().system().ok().and_then(|system| system.choices.as_ref());
        let replaces = thrown.is_ok() && given.is_some_and(|it| it.len() >= throws as usize);
        session.edit("", thrown);
        if replaces {
            let message = "This throw replaces the later ones. Ctrl+Z brings them back";
            session.add_notice(Some(message.to_owned()));
        }
    }

    /// Returns the scene whose throws are those so far, and then `map`.
    fn with_throw(&self, session: &Session, map: usize) -> Result<Scene> {
        let scene = session.scene();
        let system = scene.system()?;
        let number = map + 1;
        let Some((_, steps)) = self.so_far(session) else {
            return Err(Error::input("there are too many throws to add your own")
                .help("press T twice to begin again"));
        };
        if map >= system.maps.len() {
            return Err(Error::input(format!("there is no {} {number}", system.noun())));
        }
        let maps = Vec::from_iter(steps.iter().map(|(map, _)| *map).chain([map]));
        let addresses = Addresses::new(system.maps.len(), system.rules.as_deref());
        // No rule looks further back than two throws.
        if !addresses.allows(maps.iter().rev().take(3).copied()) {
            return Err(Error::input(format!("the rules forbid {number} here: throw again")));
        }
        let numbers = maps.iter().map(|map| (map + 1).to_string());
        scene.with_choices(&Vec::from_iter(numbers).join(","))
    }
}

/// Shows the lesson's keys as buttons at the foot of the picture, since a tablet has no keys.
fn show_buttons(ui: &Ui, rect: Rect, lesson: Lesson, maps: usize, commands: &mut Vec<Command>) {
    let play = if lesson.is_playing { "Pause" } else { "Play" };
    let digits = (1..=maps.min(9)).filter_map(|number| Key::from_name(&number.to_string()));
    let buttons = [("Throw", Key::Space), (play, Key::P)];
    let buttons = buttons.into_iter().chain(digits.map(|key| (key.name(), key)));
    let area = egui::Area::new(ui.scope_id().with("lesson")).pivot(Align2::CENTER_BOTTOM);
    area.fixed_pos(rect.center_bottom() - Vec2::new(0.0, 12.0)).show(ui.ctx(), |ui| {
        ui.set_max_width(rect.width() - 24.0);
        ui.horizontal_wrapped(|ui| {
            for (label, key) in buttons {
                let button = Button::new(RichText::new(label).size(18.0));
                if ui.add(button.min_size(Vec2::splat(40.0))).clicked() {
                    commands.push(Command::Key(key));
                    ui.ctx().request_repaint();
                }
            }
        });
    });
}

/// Shows the lesson's part of the panel.
pub fn controls(ui: &mut Ui, scope: &mut Scope<'_>) {
    let mut is_on = scope.session.lesson.is_some();
    if ui.checkbox(&mut is_on, "Play it throw by throw (T)").changed() {
        scope.commands.push(Command::Key(Key::T));
    }
    if let Some(Lesson { pace, is_playing, .. }) = &mut scope.session.lesson {
        ui.add(Slider::new(pace, 0.5..=1e7).logarithmic(true).max_decimals(1).text("a second"));
        let play = if *is_playing { "Pause (P)" } else { "Play (P)" };
        scope.buttons(
            ui,
            &[("Throw (Space)", Command::Key(Key::Space)), (play, Command::Key(Key::P))],
        );
    }
    let has_choices = scope.scene().system().is_ok_and(|system| system.choices.is_some());
    if has_choices && ui.button("Throw at random again").clicked() {
        scope.session.put(&format!("{}.choices", scope.scene().kind()), Node::auto());
    }
}

fn starting_at(scene: &Scene, start: DVec2) -> Result<Scene> {
    let key = format!("{}.start", scene.kind());
    scene.with_value(&key, start.to_array().map(rounded))
}

/// Moves the start amid the targets, if it lies on the one that is thrown first. A first throw that
/// moves nothing would look like a fault.
fn with_a_first_move(scene: &Scene) -> Option<Result<Scene>> {
    let game = Game::new(scene.system().ok()?, scene.settings.sampling.seed, 0);
    let targets = game.targets.iter().map(|(_, target)| *target / game.targets.len() as f64);
    let middle: DVec2 = targets.sum();
    let is_still = game.steps.first()?.1.distance(game.start) < 1e-9 * middle.distance(game.start);
    is_still.then(|| starting_at(scene, middle))
}

/// Paints a die in the corner, whose face is the number of `map`.
fn paint_die(painter: &Painter, rect: Rect, map: usize) {
    const SIDE: f32 = 56.0;
    let face =
        Rect::from_min_size(rect.right_top() + Vec2::new(-SIDE - 18.0, 18.0), Vec2::splat(SIDE));
    let rim = Stroke::new(3.0, colors::of_map(map));
    painter.rect(face, 9.0, Color32::WHITE, rim, StrokeKind::Outside);
    let number = map + 1;
    if number > 6 {
        let font = FontId::proportional(if number < 100 { 32.0 } else { 20.0 });
        painter.text(face.center(), Align2::CENTER_CENTER, number, font, Color32::BLACK);
        return;
    }
    let pairs = [Vec2::new(1.0, -1.0), Vec2::new(1.0, 1.0), Vec2::X];
    let pips = pairs[..number / 2].iter().flat_map(|pip| [*pip, -*pip]);
    for pip in pips.chain((number % 2 == 1).then_some(Vec2::ZERO)) {
        painter.circle_filled(face.center() + pip * SIDE * 0.26, SIDE * 0.09, Color32::BLACK);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Orbit;

    #[test]
    fn the_first_throw_always_moves() {
        for (name, seed) in ["chaos-game", "sierpinski", "fern"]
            .iter()
            .flat_map(|name| (1..9).map(move |seed| (name, seed)))
        {
            let scene =
                Scene::preset(name).unwrap().with("render.seed", &seed.to_string()).unwrap();
            let scene = with_a_first_move(&scene).unwrap_or(Ok(scene)).unwrap();
            let game = Game::new(scene.system().unwrap(), seed, 0);
            assert!(game.steps[0].1.distance(game.start) > 0.1, "{name} with seed {seed}");
        }
        assert!(with_a_first_move(&Scene::preset("mavares-4a").unwrap()).is_none());
    }

    #[test]
    fn a_class_adds_its_own_throws_unless_the_rules_forbid_them() {
        let maps =
            |scene: &Scene| Vec::from_iter(Orbit::new(scene).unwrap().take(9).map(|step| step.map));
        let mut session = Session::of_file("square-no-repeat", &[]);
        let mut tool = LessonTool::default();
        session.lesson = Some(Lesson::paused_at(2));
        tool.follow(&mut session);
        let random = maps(session.scene());
        let other = random[1] % 4 + 1;
        assert_eq!(
            maps(&tool.with_throw(&session, other - 1).unwrap()),
            [random[0], random[1], other]
        );
        assert!(
            tool.with_throw(&session, random[1] - 1).unwrap_err().message().contains("throw again")
        );
        assert!(tool.with_throw(&session, 4).unwrap_err().message().contains("no vertex 5"));
    }

    #[test]
    fn a_throw_that_replaces_later_ones_says_so() {
        let mut session = Session::of_file("chaos-game", &[("game.choices", "1,2")]);
        let mut tool = LessonTool::default();
        tool.begin(&mut session).throws = 1.0;
        tool.throw_own(&mut session, 2);
        assert!(session.message().contains("Ctrl+Z"));
        tool.throw_own(&mut session, 0);
        assert_eq!(session.notice, None);
        assert_eq!(session.scene().value("game.choices").unwrap(), "\"1,3,1\"");
    }
}
