//! Axes with ticks at round numbers, at any depth.

use glam::{DVec2, Vec2, vec2};
use tiny_skia::{Path, PathBuilder};

use super::layout::Layout;
use crate::math::big::{self, Big};
use crate::render::lettering;

/// Longer labels keep only their last digits.
const LABEL: usize = 14;

/// The lines, ticks and labels of both axes. An axis that is out of view runs along the border.
pub fn paths(layout: &Layout, center: [&Big; 2], height: &Big) -> Vec<Path> {
    let font = 13.0 * layout.unit;
    let in_heights = |length: Big| big::to_f64(&(length / height));
    let (step, _) = tick_step(height, f64::from(4.0 * font / layout.size.y));
    let widest = [0, 1]
        .map(|axis| label(&(nearest_tick(center[axis], &step) - &step)).chars().count().max(4));
    let room = lettering::measure(&"0".repeat(widest[0] + 4), font).x;
    let (step, step_in_heights) =
        tick_step(height, f64::from(room.max(6.0 * font) / layout.size.y));

    // Where the axes cross, as an offset from the centre.
    let turned = layout.turn.x_axis.y != 0.0;
    let half =
        if turned { Vec2::splat(0.4 * layout.size.min_element()) } else { layout.size / 2.0 };
    let margin = vec2(lettering::measure(&"0".repeat(widest[1] + 2), font).x, 2.0 * font).min(half);
    let origin = DVec2::from(center.map(|center| -in_heights(center.clone())));
    let limit = |pixels: Vec2| (pixels / layout.size.y).as_dvec2();
    let (least, most) = (-limit(half - margin), limit(half));
    let shows_origin =
        turned && (layout.place(origin) - layout.size / 2.0).abs().cmplt(layout.size / 2.0).all();
    let crossing = if shows_origin {
        origin
    } else {
        DVec2::select(origin.cmpge(least) & origin.cmple(most), origin, least)
    };

    let reach = f64::from(layout.size.length() / layout.size.y);
    let mut paths = Vec::new();
    for (axis, along) in [DVec2::X, DVec2::Y].into_iter().enumerate() {
        let at = |offset: f64| layout.place(crossing + along * (offset - crossing[axis]));
        let outward = layout.direction(-DVec2::new(along.y, along.x));
        paths.extend(line(at(-reach), at(reach), layout.unit));
        let middle = nearest_tick(center[axis], &step);
        let count = (reach / 2.0 / step_in_heights).ceil() as i32 + 1;
        for value in (-count..=count).map(|index| &middle + &step * Big::from(index)) {
            let offset = in_heights(&value - center[axis]);
            let (tick, words) = (at(offset), label(&value));
            let extent = lettering::measure(&words, font);
            let corner = tick + outward * (7.0 * layout.unit + outward.abs().dot(extent) / 2.0)
                - extent / 2.0;
            let from_crossing = ((offset - crossing[axis]).abs() as f32) * layout.size.y;
            let is_clear =
                from_crossing > layout.direction(along).abs().dot(extent) / 2.0 + font / 2.0;
            paths.extend(line(
                tick - 4.0 * layout.unit * outward,
                tick + 4.0 * layout.unit * outward,
                layout.unit,
            ));
            if is_clear
                && corner.cmpge(Vec2::ZERO).all()
                && (corner + extent).cmple(layout.size).all()
            {
                paths.extend(lettering::outline(&words, font, corner));
            }
        }
    }
    paths
}

/// The least of 1, 2 or 5 times a power of ten that is at least `share` of `height`, and its share.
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
