//! An L-system's turtle.

use glam::DVec2;

use super::{Form, Piece};
use crate::math::affine;
use crate::scene::construction::lsystem::{LSystem, Symbol};

/// Colour indices come round again after this many.
const COLORS: f64 = 16.0;

#[derive(Clone, Copy)]
struct Turtle {
    place: DVec2,
    step: f64,
    /// The first heading is counted in turns, so that it does not drift. The second is in degrees.
    turns: f64,
    second_heading: f64,
    /// -1 once `!` has swapped left and right.
    sense: f64,
    color: f64,
}

pub fn pieces(lsystem: LSystem) -> impl Iterator<Item = Piece> {
    let mut turtle = Turtle {
        place: DVec2::ZERO,
        step: 1.0,
        turns: 0.0,
        second_heading: 0.0,
        sense: 1.0,
        color: 15.0,
    };
    let mut saved = Vec::new();
    let (angle, heading) = (lsystem.angle, lsystem.heading);
    // With an odd number of turns in a circle, `|` stops short of a half turn.
    let in_circle = 360.0 / angle.abs();
    let about_face = if (in_circle - in_circle.round()).abs() < 1e-9 {
        (in_circle.round() / 2.0).floor()
    } else {
        in_circle / 2.0
    };
    expansion(lsystem).filter_map(move |Symbol { letter, number, .. }| {
        match letter {
            'F' | 'G' | 'D' | 'M' => {
                let degrees = if matches!(letter, 'F' | 'G') {
                    turtle.turns * angle
                } else {
                    turtle.second_heading
                };
                let from = turtle.place;
                turtle.place += affine::direction(heading + degrees) * turtle.step;
                let line = Piece::new(
                    Form::Line { ends: [from, turtle.place], widths: [0.0; 2] },
                    saved.len() as u32,
                );
                // Neighbouring indices land far apart in the palette.
                let color = ((turtle.color * 7.0).rem_euclid(COLORS) / (COLORS - 1.0)) as f32;
                return matches!(letter, 'F' | 'D').then_some(Piece { color, ..line });
            }
            '+' => turtle.turns += turtle.sense,
            '-' => turtle.turns -= turtle.sense,
            '|' if about_face.is_finite() => turtle.turns += about_face,
            '\\' => turtle.second_heading += turtle.sense * number,
            '/' => turtle.second_heading -= turtle.sense * number,
            '!' => turtle.sense = -turtle.sense,
            '@' => turtle.step *= number,
            'C' => turtle.color = number,
            '<' => turtle.color += number,
            '>' => turtle.color -= number,
            '[' => saved.push(turtle),
            ']' => turtle = saved.pop().unwrap_or(turtle),
            _ => {}
        }
        None
    })
}

/// The axiom after all its rewriting, a symbol at a time.
fn expansion(lsystem: LSystem) -> impl Iterator<Item = Symbol> {
    let mut places = vec![(0, 0)];
    std::iter::from_fn(move || {
        loop {
            let may_rewrite = places.len() <= lsystem.order as usize;
            let (string, index) = places.last_mut()?;
            let symbol = lsystem.strings[*string].get(*index);
            *index += 1;
            match symbol {
                None => drop(places.pop()),
                Some(Symbol { rule: Some(rule), .. }) if may_rewrite => places.push((*rule, 0)),
                Some(symbol) => return Some(*symbol),
            }
        }
    })
}
