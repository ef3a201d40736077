//! Kalles Fraktaler's colours: a cell's place on the ring is its value / `IterDiv` + `ColorOffset`.

use std::f64::consts::{LN_2, SQRT_2};

use super::values::Values;
use crate::error::Result;
use crate::import::colors::{Coloring, Pace};
use crate::scene::colormap::{self, OwnColors};

/// The methods that follow distance take the slope of the counts in a picture of this many columns.
const COLUMNS: f64 = 640.0;

/// `shift` turns frond's smooth count into that of the escape `radius`.
pub fn read(
    values: &Values<'_>,
    shift: f64,
    radius: f64,
    mut lost: Vec<String>,
) -> Result<OwnColors> {
    let pace = pace(values, shift, radius)?;
    if pace.is_none() {
        lost.push("ColorMethod".to_owned());
    }
    let inside = match values.text("InteriorColor") {
        Some(_) => colormap::kfp_keys(&values.place("InteriorColor"))?.into_iter().next(),
        None => Some(colorgrad::Color::new(0.0, 0.0, 0.0, 1.0)),
    };
    Ok(Coloring { ring: colormap::kfp_ring(&values.place("Colors"))?, pace, inside, lost }.keys())
}

fn pace(values: &Values<'_>, shift: f64, radius: f64) -> Result<Option<Pace>> {
    let divisor = values.number("IterDiv", 1.0)?;
    let period = divisor * colormap::KFP_RING as f64;
    let offset = values.number("ColorOffset", 0.0)? / colormap::KFP_RING as f64;
    let method = values.number("ColorMethod", 0.0)?;
    // Without `Smooth`, a value is rounded down to a place on the ring, which is a whole count or less.
    let is_rounded = values.number("Smooth", 1.0)? == 0.0 && divisor >= 1.0 && method == 0.0;
    let has_bands = values.is_set("Flat")? || is_rounded;
    let measure = (has_bands && radius != 2.0).then_some("smooth");
    let of_count =
        |transfer| Pace { period, offset, has_bands, measure, shift, transfer, ..Pace::default() };
    let of_slope = Pace { period, offset, measure: Some("steepness"), ..Pace::default() };
    let slope = slope_factor(values)?.map(|factor| factor / COLUMNS);
    Ok(match method {
        0.0 => Some(of_count(None)),
        1.0 => Some(of_count(Some("sqrt"))),
        2.0 => Some(of_count(Some("cbrt"))),
        3.0 => Some(of_count(Some("log"))),
        9.0 => Some(of_count(Some("log-log"))),
        10.0 => Some(of_count(Some("atan"))),
        11.0 => Some(of_count(Some("fourth-root"))),
        5.0 => slope.map(|factor| Pace { period: period / factor, ..of_slope }),
        // ln(1 + k x) is ln k + ln(x + 1 / k).
        7.0 => slope.map(|factor| Pace {
            offset: offset + factor.ln() / period,
            shift: 1.0 / factor,
            transfer: Some("log"),
            ..of_slope
        }),
        8.0 => slope.map(|factor| Pace {
            period: period / factor.sqrt(),
            transfer: Some("sqrt"),
            ..of_slope
        }),
        _ => None,
    })
}

/// What each way to take `Differences` gives where the count rises by 1 from cell to cell.
fn slope_factor(values: &Values<'_>) -> Result<Option<f64>> {
    Ok(match values.number("Differences", 0.0)? {
        // This adds up the rises in four directions, each of which is 2 / π of the slope on average.
        0.0 => Some(4.0 * SQRT_2 * std::f64::consts::FRAC_2_PI),
        1.0 | 2.0 | 3.0 | 4.0 | 5.0 => Some(2.0 * SQRT_2),
        // This is 1 over the distance to the set, which halves as the count rises by 1.
        7.0 => Some(LN_2),
        _ => None,
    })
}
