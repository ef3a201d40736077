//! Follows a look's curve for a run of cells, as `shaders/escape/curve.wgsl` does. It works in f64,
//! which holds a count with its fraction.

use super::cells::{RUN, each};
use crate::figures::escape::coloring::Transfer;
use crate::figures::escape::curve::{RATE, Segment};
use crate::figures::escape::look::Look;
use crate::math::elementary::ln;

/// Returns the place in the palette, in turns, of each cell whose measure is `measured`.
#[inline(always)]
pub fn turns(look: &Look, measured: &[f64; RUN]) -> [f64; RUN] {
    let curve = &look.curve;
    let along = |segment: Segment, cell: usize| {
        segment.base + (measured[cell] - segment.start) * segment.slope
    };
    let first = curve.segments[0];
    let mut values = each(|cell| along(first, cell));
    if curve.segments.len() > 1 {
        // Neighbours mostly share a segment.
        let mut index = 0;
        let mut span = curve.span(index);
        for (cell, value) in values.iter_mut().enumerate() {
            if !span.contains(&measured[cell]) {
                index = curve.segment_at(measured[cell]);
                span = curve.span(index);
            }
            *value = along(curve.segments[index], cell);
        }
    }
    if curve.is_fitted {
        let start = curve.span(curve.segments.len() - 1).start;
        let low = look.low;
        let inverse_spread = look.spread.recip();
        // The asinh takes two loops. A processor overlaps more cells of a short one.
        let excesses = each(|cell| (measured[cell] - low) * inverse_spread);
        let sizes = each(|cell| excesses[cell].abs() + (excesses[cell].powi(2) + 1.0).sqrt());
        let logs = each(|cell| ln(sizes[cell]));
        values = each(|cell| {
            let fitted = RATE * logs[cell].copysign(excesses[cell]);
            values[cell] + if measured[cell] >= start { fitted } else { 0.0 }
        });
    }
    if curve.has_bands {
        values = each(|cell| values[cell].floor());
    }
    // Each transfer is named here so that it gets a loop of its own.
    let bent = match curve.transfer {
        Transfer::Linear => values,
        Transfer::Sqrt => each(|cell| Transfer::Sqrt.apply(values[cell])),
        Transfer::Cbrt => each(|cell| Transfer::Cbrt.apply(values[cell])),
        Transfer::FourthRoot => each(|cell| Transfer::FourthRoot.apply(values[cell])),
        Transfer::Log => each(|cell| Transfer::Log.apply(values[cell])),
        Transfer::LogLog => each(|cell| Transfer::LogLog.apply(values[cell])),
        Transfer::Atan => each(|cell| Transfer::Atan.apply(values[cell])),
    };
    let rate = curve.rate;
    each(|cell| bent[cell] * rate)
}
