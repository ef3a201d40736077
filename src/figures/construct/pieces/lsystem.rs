//! An L-system's turtle, which draws as it reads the expansion.
//!
//! The turtle turns within a plane. A pitch or a roll tilts that plane in three dimensions, and the
//! picture shows its projection.

use glam::{DMat3, DVec2, DVec3, dvec3};

use super::piece::{Form, Piece};
use super::shape;
use crate::error::Result;
use crate::figures::construct::keys::lsystem::alphabet::{Command, Dialect};
use crate::figures::construct::keys::lsystem::expansion::{Expansion, Visit};
use crate::figures::construct::keys::lsystem::{LSystem, MAX_OPERATIONS};
use crate::limits;
use crate::math::affine;
use crate::progress::{Observer, Progress};
use crate::scene::Settings;

/// Colour indices come round again after this many.
const COLORS: f64 = 16.0;

/// The most corners in all open polygons. Filling one takes up to their square in time.
const MAX_CORNERS: usize = 1000;

#[derive(Clone, Copy)]
struct Turtle {
    position: DVec2,
    step: f64,
    width: f64,
    /// Turns by the scene's angle are counted, so that the heading does not drift.
    turns: f64,
    /// What turns by other angles add to that, in degrees.
    bend: f64,
    /// The heading of Fractint's `D` and `M`, which is separate from the main one.
    second_heading: f64,
    /// It is 1, or -1 once left and right are swapped.
    sense: f64,
    color: f64,
    /// The axes of the plane that it turns in, once it has left that of the picture.
    plane: Option<DMat3>,
}

impl Turtle {
    const START: Self = Self {
        position: DVec2::ZERO,
        step: 1.0,
        width: 0.0,
        turns: 0.0,
        bend: 0.0,
        second_heading: 0.0,
        sense: 1.0,
        color: 15.0,
        plane: None,
    };

    fn turn(&mut self, sense: f64, degrees: Option<f64>) {
        match degrees {
            Some(degrees) => self.bend += sense * degrees,
            None => self.turns += sense,
        }
    }

    /// Walks `steps` towards `degrees`, and returns the line that it would draw.
    fn walk(&mut self, degrees: f64, steps: f64) -> Form {
        let from = self.position;
        let direction = affine::direction(degrees);
        let seen = self.plane.map_or(direction, |plane| (plane * direction.extend(0.0)).truncate());
        self.position += seen * (self.step * steps);
        Form::Line { ends: [from, self.position], widths: [self.width; 2] }
    }
}

/// The pieces that a turtle draws as it reads an expansion.
struct Interpreter {
    lsystem: LSystem,
    expansion: Expansion,
    /// The turns that Fractint's `|` makes.
    about_face: f64,
    turtle: Turtle,
    saved: Vec<Turtle>,
    /// The corners so far of each polygon that is open.
    polygons: Vec<Vec<DVec2>>,
    /// What is left to draw of the last polygon.
    triangles: Vec<[DVec2; 3]>,
}

pub fn pieces(lsystem: &LSystem, seed: u64) -> impl Iterator<Item = Piece> + use<> {
    // With an odd number of turns in a circle, Fractint's `|` stops short of a half turn.
    let in_circle = 360.0 / lsystem.angle.abs();
    let about_face = if (in_circle - in_circle.round()).abs() < 1e-9 {
        (in_circle.round() / 2.0).floor()
    } else {
        in_circle / 2.0
    };
    Interpreter {
        lsystem: lsystem.clone(),
        expansion: lsystem.expansion(seed),
        about_face,
        turtle: Turtle::START,
        saved: Vec::new(),
        polygons: Vec::new(),
        triangles: Vec::new(),
    }
}

impl Iterator for Interpreter {
    type Item = Piece;

    fn next(&mut self) -> Option<Piece> {
        let form = loop {
            if let Some([a, b, c]) = self.triangles.pop() {
                break Form::Polygon([a, b, c, c]);
            }
            if let Visit::Kept(command, given) = self.expansion.next()?
                && let Some(line) = self.follow(command, given)
            {
                break line;
            }
        };
        // Neighbouring indices land far apart in the palette.
        let color = ((self.turtle.color * 7.0).rem_euclid(COLORS) / (COLORS - 1.0)) as f32;
        Some(Piece { color, ..Piece::new(form, self.saved.len() as u32) })
    }
}

impl Interpreter {
    fn heading(&self) -> f64 {
        self.lsystem.heading + (self.turtle.turns * self.lsystem.angle + self.turtle.bend)
    }

    /// Carries out `command`, and returns the line that it draws, if any.
    #[inline]
    fn follow(&mut self, command: Command, given: Option<f64>) -> Option<Form> {
        let amount = given.unwrap_or(1.0);
        let degrees = given.unwrap_or(self.lsystem.angle);
        let heading = self.heading();
        let turtle = &mut self.turtle;
        match command {
            Command::Draw | Command::DrawOnly | Command::Move => {
                let from = turtle.position;
                let line = turtle.walk(heading, amount);
                if let Some(corners) = self.polygons.last_mut()
                    && command != Command::DrawOnly
                {
                    if corners.is_empty() {
                        corners.push(from);
                    }
                    corners.push(turtle.position);
                }
                return (command != Command::Move).then_some(line);
            }
            Command::DrawSecond | Command::MoveSecond => {
                let line = turtle.walk(self.lsystem.heading + turtle.second_heading, amount);
                return (command == Command::DrawSecond).then_some(line);
            }
            Command::TurnLeft => turtle.turn(turtle.sense, given),
            Command::TurnRight => turtle.turn(-turtle.sense, given),
            Command::TurnAround if self.lsystem.dialect == Dialect::Textbook => {
                turtle.bend += 180.0
            }
            Command::TurnAround if self.about_face.is_finite() => turtle.turns += self.about_face,
            Command::TurnAround | Command::Nothing => {}
            Command::TurnSecondLeft => turtle.second_heading += turtle.sense * amount,
            Command::TurnSecondRight => turtle.second_heading -= turtle.sense * amount,
            Command::SwapTurns => turtle.sense = -turtle.sense,
            Command::ScaleStep => turtle.step *= amount,
            Command::SetWidth => turtle.width = amount.max(0.0),
            Command::SetColor => turtle.color = amount,
            Command::RaiseColor => turtle.color += amount,
            Command::LowerColor => turtle.color -= amount,
            Command::Save => self.saved.push(*turtle),
            Command::Restore => *turtle = self.saved.pop().unwrap_or(*turtle),
            Command::PitchDown => self.tilt(|axes| axes * pitch(degrees)),
            Command::PitchUp => self.tilt(|axes| axes * pitch(-degrees)),
            Command::RollLeft => self.tilt(|axes| axes * roll(-degrees)),
            Command::RollRight => self.tilt(|axes| axes * roll(degrees)),
            Command::RollLevel => self.tilt(level),
            Command::BeginPolygon => self.polygons.push(Vec::new()),
            Command::Corner => self.polygons.last_mut()?.push(turtle.position),
            Command::EndPolygon => self.triangles = shape::triangles(self.polygons.pop()?),
            Command::Cut => self.skip_branch(),
        }
        None
    }

    /// Gives the turtle the axes that `turn` makes of its own: ahead, to its left, and up.
    fn tilt(&mut self, turn: impl Fn(DMat3) -> DMat3) {
        let facing = DMat3::from_mat2(affine::rotation(self.heading()));
        let turtle = &mut self.turtle;
        turtle.plane = Some(turn(turtle.plane.unwrap_or(DMat3::IDENTITY) * facing));
        turtle.turns = 0.0;
        turtle.bend = -self.lsystem.heading;
    }

    fn skip_branch(&mut self) {
        let mut open = 1;
        while open > 0 {
            match self.expansion.next() {
                Some(Visit::Kept(Command::Save, _)) => open += 1,
                Some(Visit::Kept(Command::Restore, _)) => open -= 1,
                Some(_) => {}
                None => return,
            }
        }
        self.turtle = self.saved.pop().unwrap_or(self.turtle);
    }
}

fn pitch(degrees: f64) -> DMat3 {
    let DVec2 { x: cos, y: sin } = affine::direction(degrees);
    DMat3::from_cols(dvec3(cos, 0.0, -sin), DVec3::Y, dvec3(sin, 0.0, cos))
}

fn roll(degrees: f64) -> DMat3 {
    let DVec2 { x: cos, y: sin } = affine::direction(degrees);
    DMat3::from_cols(DVec3::X, dvec3(0.0, cos, sin), dvec3(0.0, -sin, cos))
}

/// Rolls a turtle until its left is horizontal. One that faces straight up or down stays as it is.
fn level(axes: DMat3) -> DMat3 {
    let ahead = axes.x_axis;
    let left = DVec3::Y.cross(ahead).try_normalize().unwrap_or(axes.y_axis);
    DMat3::from_cols(ahead, left, ahead.cross(left))
}

/// Refuses what only expanding can show: too much work, or a parameter that is no number.
pub async fn check(
    settings: &Settings,
    lsystem: &LSystem,
    observer: &mut Observer<'_>,
) -> Result<()> {
    let grammar = &lsystem.grammar;
    let mut arguments = grammar.strings.symbols.iter().flat_map(|symbol| &symbol.arguments);
    if grammar.is_deterministic()
        && !grammar.uses(&[Command::BeginPolygon])
        && arguments.all(|argument| argument.constant().is_some_and(f64::is_finite))
    {
        return Ok(());
    }
    let too_high = |limit: u64, what: &str| {
        let message = format!("order {} is past the limit of {limit} {what}", lsystem.order);
        Err(settings.fault("lsystem.order", message).help("lower lsystem.order"))
    };
    let mut expansion = lsystem.expansion(settings.sampling.seed);
    // The corners that there were when each open polygon began, and those that there are.
    let mut polygons = Vec::new();
    let mut corners = 0;
    for count in 1.. {
        let Some(visit) = expansion.next() else { break };
        if count > limits::PIECES {
            return too_high(limits::PIECES, "symbols");
        }
        if expansion.cost > MAX_OPERATIONS {
            return too_high(MAX_OPERATIONS, "operations");
        }
        if count % (1 << 20) == 0 {
            Progress::planning(count, limits::PIECES).report(observer).await?;
        }
        let Visit::Kept(command, amount) = visit else { continue };
        if let Some(amount) = amount.filter(|amount| !amount.is_finite())
            && command != Command::Nothing
        {
            let message = format!("a length or an angle comes to {amount}");
            let help = "look for a division by zero, or the root of a negative number";
            return Err(settings.fault("lsystem.rules", message).help(help));
        }
        match command {
            Command::BeginPolygon => {
                polygons.push(corners);
                corners += 1;
            }
            Command::EndPolygon => corners = polygons.pop().unwrap_or(0),
            Command::Draw | Command::Move | Command::Corner if corners > 0 => corners += 1,
            _ => {}
        }
        if corners > MAX_CORNERS {
            return too_high(MAX_CORNERS as u64, "corners in a polygon");
        }
    }
    Ok(())
}
