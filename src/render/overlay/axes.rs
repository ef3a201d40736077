//! Axes with ticks at round numbers, at any depth.
//!
//! An axis that is in view is drawn where it lies. One that is not becomes a ruler, whose ticks are
//! still at their numbers: along the border, or dashed if the view is turned so that no border runs
//! its way.

use glam::{DVec2, Vec2};
use tiny_skia::{Path, PathBuilder};

use super::layout::Layout;
use crate::math::big::{self, Big};
use crate::render::lettering;

/// Longer labels keep only their last digits.
const LABEL: usize = 14;

/// Lengths in the layout's units.
const FONT: f32 = 13.0;
const TICK: f32 = 4.0;
const LABEL_GAP: f32 = 7.0;
const DASH: f32 = 6.0;

#[derive(Default)]
pub struct Axes {
    pub lines: Vec<Path>,
    pub labels: Vec<Path>,
}

/// One axis in the picture, in pixels.
struct Axis {
    /// Its point whose coordinate is that of the view's centre.
    middle: Vec2,
    /// The same point of the true axis, if that is in view. A ruler is elsewhere.
    zero: Option<Vec2>,
    along: Vec2,
    /// Where labels go if they have room: down or to the left, unless the axis is near the other
    /// border.
    outward: Vec2,
    is_dashed: bool,
}

/// An upright rectangle round a label.
#[derive(Clone, Copy)]
struct Extent {
    center: Vec2,
    half: Vec2,
}

impl Axis {
    /// Places an axis. `distance` is how far the true axis lies from the view's centre towards
    /// `across`, in heights.
    fn new(layout: &Layout, along: DVec2, across: DVec2, distance: f64) -> Self {
        let along = layout.direction(along);
        let across = layout.direction(across);
        let is_level = along.x.abs() >= along.y.abs();
        let down_or_left = across * if is_level { across.y.signum() } else { -across.x.signum() };
        let half = layout.size / 2.0;
        let reach = across.abs().dot(half);
        let offset = (distance * f64::from(layout.size.y)) as f32;
        let is_upright = along.abs().min_element() == 0.0;
        let zero = (offset.abs() <= reach).then(|| half + across * offset);
        // A slanting axis that only cuts a corner has no room for ticks.
        let (middle, is_dashed) = match zero {
            Some(zero) if is_upright || offset.abs() < 0.75 * reach => (zero, false),
            _ if is_upright => (half + down_or_left * (reach - layout.unit / 2.0), false),
            _ => (half + down_or_left * 0.5 * half.min_element(), true),
        };
        let is_across_from_it = down_or_left.dot(middle - half) < -reach / 2.0;
        let outward = if is_across_from_it { -down_or_left } else { down_or_left };
        Self { middle, zero, along, outward, is_dashed }
    }

    fn lines(&self, layout: &Layout) -> Vec<Path> {
        let reach = layout.size.length() / 2.0;
        let piece = |middle: Vec2, from: f32, to: f32| {
            line(middle + self.along * from, middle + self.along * to, layout.unit)
        };
        if !self.is_dashed {
            return Vec::from_iter(piece(self.middle, -reach, reach));
        }
        let dash = DASH * layout.unit;
        let starts = (0..(reach / dash) as u32).map(|index| 2.0 * dash * index as f32 - reach);
        let dashes = starts.filter_map(|from| piece(self.middle, from, from + dash));
        dashes.chain(self.zero.and_then(|zero| piece(zero, -reach, reach))).collect()
    }

    fn crosses(&self, label: Extent) -> bool {
        self.outward.dot(label.center - self.middle).abs() < self.outward.abs().dot(label.half)
    }

    /// Returns where a label of this `size` lies on one `side` of a `tick`.
    fn beside(&self, tick: Vec2, size: Vec2, side: f32, layout: &Layout) -> Extent {
        let distance = LABEL_GAP * layout.unit + self.outward.abs().dot(size) / 2.0;
        Extent { center: tick + self.outward * side * distance, half: size / 2.0 }
    }
}

impl Extent {
    fn is_within(self, size: Vec2) -> bool {
        self.center.cmpge(self.half).all() && (self.center + self.half).cmple(size).all()
    }

    fn grown(self, margin: f32) -> Self {
        Self { half: self.half + margin, ..self }
    }

    fn overlaps(self, other: Self) -> bool {
        (self.center - other.center).abs().cmplt(self.half + other.half).all()
    }
}

/// Returns the lines, ticks and labels of both axes. One that `would_hide` the figure becomes a
/// ruler.
pub fn paths(layout: &Layout, center: [&Big; 2], height: &Big, would_hide: [bool; 2]) -> Axes {
    let font = FONT * layout.unit;
    let in_heights = |length: Big| big::to_f64(&(length / height));
    let (step, _) = tick_step(height, f64::from(4.0 * font / layout.size.y));
    let widest = center.map(|it| label(&(nearest_tick(it, &step) - &step)).chars().count().max(4));
    // A turned view may have the y axis's labels side by side.
    let widest =
        if layout.direction(DVec2::X).y == 0.0 { widest[0] } else { widest[0].max(widest[1]) };
    let room = lettering::measure(&"0".repeat(widest + 4), font).x;
    let (step, step_in_heights) =
        tick_step(height, f64::from(room.max(6.0 * font) / layout.size.y));

    let axes = [0, 1].map(|axis| {
        let distance = -in_heights(center[1 - axis].clone());
        let distance = if would_hide[axis] { f64::INFINITY } else { distance };
        Axis::new(layout, DVec2::AXES[axis], DVec2::AXES[1 - axis], distance)
    });
    let reach = f64::from(layout.size.length() / layout.size.y) / 2.0;
    let count = (reach / step_in_heights).ceil() as i32 + 1;
    let mut drawn = Axes::default();
    let mut taken = Vec::new();
    for (index, axis) in axes.iter().enumerate() {
        drawn.lines.extend(axis.lines(layout));
        let middle = nearest_tick(center[index], &step);
        let tick = |number: i32| {
            let value = &middle + &step * Big::from(number);
            let offset = in_heights(&value - center[index]) * f64::from(layout.size.y);
            (axis.middle + axis.along * offset as f32, label(&value))
        };
        let ticks = Vec::from_iter((-count..=count).map(tick));
        let on_side = |side: f32| {
            let beside = move |(tick, words): &(Vec2, String)| {
                axis.beside(*tick, lettering::measure(words, font), side, layout)
            };
            ticks.iter().map(beside)
        };
        // Near the border, the labels go on the inner side.
        let fitting =
            |side: f32| on_side(side).filter(|label| label.is_within(layout.size)).count();
        let side = if fitting(-1.0) > fitting(1.0) { -1.0 } else { 1.0 };
        for ((tick, words), label) in ticks.iter().zip(on_side(side)) {
            let half_tick = TICK * layout.unit * axis.outward;
            drawn.lines.extend(line(*tick - half_tick, *tick + half_tick, layout.unit));
            let spaced = label.grown(2.0 * layout.unit);
            let is_clear =
                !axes[1 - index].crosses(spaced) && !taken.iter().any(|it| spaced.overlaps(*it));
            if is_clear && label.is_within(layout.size) {
                drawn.labels.extend(lettering::outline(words, font, label.center - label.half));
                taken.push(label);
            }
        }
    }
    drawn
}

/// Returns the least of 1, 2 or 5 times a power of ten that is at least `share` of `height`, and
/// its share.
fn tick_step(height: &Big, share: f64) -> (Big, f64) {
    let least = height * big::from_f64(share);
    let power = big::power_of_ten(big::magnitude(&least));
    let step =
        [1, 2, 5].map(|factor| &power * Big::from(factor)).into_iter().find(|step| *step >= least);
    let step = step.unwrap_or_else(|| power << 1);
    let share = big::to_f64(&(&step / height));
    (step, share)
}

fn nearest_tick(value: &Big, step: &Big) -> Big {
    big::with_digits((value / step).round(), value.precision()) * step
}

fn label(value: &Big) -> String {
    let text = big::to_text(value).replace('-', "−");
    let excess = text.chars().count().saturating_sub(LABEL);
    if excess == 0 {
        text
    } else {
        format!("…{}", text.chars().skip(excess + 5).collect::<String>())
    }
}

fn line(from: Vec2, to: Vec2, width: f32) -> Option<Path> {
    let side = (to - from).try_normalize()?.perp() * width / 2.0;
    let mut path = PathBuilder::new();
    path.move_to((from + side).x, (from + side).y);
    [to + side, to - side, from - side]
        .into_iter()
        .for_each(|corner| path.line_to(corner.x, corner.y));
    path.close();
    path.finish()
}
