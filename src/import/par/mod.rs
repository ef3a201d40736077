//! Fractint's `.par`: an entry's view and colours.

mod colors;
mod figure;
mod settings;
mod types;

use glam::{DVec2, dvec2};

use super::decimal::Decimal;
use super::draft::{Draft, unsupported};
use super::entries::Entry;
use crate::error::Result;
use crate::math::big::{self, Big};
use figure::Figure;
use settings::{Setting, last};

/// Fractint stretches every view to a screen of this shape.
const SCREEN: f64 = 4.0 / 3.0;
const ROWS: f64 = 1080.0;

/// Corners are rounded, so a skew of this many degrees is none.
const SKEW: f64 = 0.5;

/// Keys that change the figure, each with the values that leave it alone.
const REFUSED: [(&str, &[&str]); 2] = [("biomorph", &["-1"]), ("3d", &["n", "no"])];

/// Keys that change only how the figure is coloured. Those in neither list are about sound, speed or the screen.
const COLORING: [&str; 12] = [
    "colors",
    "map",
    "decomp",
    "potential",
    "outside",
    "logmap",
    "distest",
    "ranges",
    "bailoutest",
    "finattract",
    "fillcolor",
    "symmetry",
];

/// A rectangle of the plane.
struct Frame {
    center: [Decimal; 2],
    height: Big,
    aspect: f64,
    rotate: f64,
    is_mirrored: bool,
}

pub fn read(entry: &Entry) -> Result<Draft> {
    let settings = settings::read(entry);
    let last = |keys: &[&str]| last(&settings, keys);
    if last(&["type", "reset", "corners", "center-mag"]).is_none() {
        return Err(entry.head.error(format!("`{}` names neither a type nor a view", entry.name)));
    }
    let is_adrift = |pair: &&[Setting]| {
        ["params", "corners", "center-mag", "maxiter"].contains(&pair[0].key.as_str())
            && !pair[1].key.starts_with(char::is_alphabetic)
            && !pair[1].key.starts_with("3d")
    };
    if let Some([setting, adrift]) = settings.windows(2).find(is_adrift) {
        let error = adrift.place.error(format!("this is cut off from `{}`", setting.key));
        return Err(error.help("write key=value with no spaces, and end a wrapped line with \\"));
    }
    for (key, harmless) in REFUSED {
        if let Some(setting) = last(&[key]).filter(|setting| {
            !harmless.contains(&setting.value.split('/').next().unwrap_or_default())
        }) {
            return Err(setting.refused());
        }
    }
    let limit =
        last(&["maxiter"]).map(Setting::numbers::<1>).transpose()?.and_then(|[limit]| limit);
    let (mut draft, limit) = (Draft::default(), limit.unwrap_or_else(|| Decimal::near(150.0)));
    let Figure { is_typed, is_mandelbrot, is_basin } = figure::write(&mut draft, &settings, limit)?;
    let frame = match last(&["corners", "center-mag"]).filter(|view| !view.value.is_empty()) {
        Some(view) if view.key == "corners" => from_corners(view)?,
        Some(view) => from_center(view)?,
        None => {
            let center = [if is_mandelbrot { -0.5 } else { 0.0 }, 0.0].map(Decimal::near);
            Frame {
                center,
                height: big::from_f64(3.0),
                aspect: SCREEN,
                rotate: 0.0,
                is_mirrored: false,
            }
        }
    };
    draft.view(frame.center, &frame.height, frame.rotate, frame.is_mirrored);
    draft.table("render").set(
        "size",
        format_args!("[{}, {ROWS}]", (ROWS * frame.aspect).round().clamp(1.0, 16.0 * ROWS)),
    );
    if is_basin {
        draft.table("color").set("by", "'root'");
    }
    if (frame.aspect / SCREEN - 1.0).abs() > 0.02 {
        draft.warn(format!("Fractint would stretch this view to 4:3; frond keeps its shape, {:.3}:1, and its pixels square", frame.aspect));
    }
    draft.warn_of_misspellings(
        settings.iter().map(|setting| setting.key.as_str()),
        &["type", "params", "corners", "center-mag", "maxiter"],
    );
    // `colors=@file` names a .map that is not here.
    let colors = last(&["colors"]).filter(|colors| !colors.value.starts_with('@'));
    if let Some(colors) = colors {
        let inside = last(&["inside"]).map_or(Some(1), |inside| inside.value.parse().ok());
        draft.offer_colors("colors", colors::read(&colors.as_written, inside, &colors.place));
    }
    let is_coloring = |setting: &&Setting| {
        let is_followed =
            setting.key == "colors" && colors.is_some() || setting.key == "bailoutest" && is_typed;
        COLORING.contains(&setting.key.as_str()) && !is_followed
            || setting.key == "inside" && setting.value.parse::<u8>().is_err()
    };
    draft.warn_of_coloring(
        settings.iter().filter(is_coloring).map(|setting| setting.key.clone()).collect(),
    );
    Ok(draft)
}

fn from_center(view: &Setting) -> Result<Frame> {
    let [Some(x), Some(y), Some(magnification), stretch, rotation, skew] = view.numbers()? else {
        return Err(view.place.error("`center-mag` needs x/y/Mag"));
    };
    let angle = |angle: Option<Decimal>| angle.map_or(Ok(0.0), |angle| angle.degrees(&view.place));
    let stretch =
        stretch.map(|stretch| stretch.value()).filter(|stretch| stretch.is_normal()).unwrap_or(1.0);
    check_skew(view, angle(skew)?)?;
    // A negative stretch mirrors left and right, which is a flip and a half turn.
    let rotate = if stretch < 0.0 { 180.0 } else { 0.0 } - angle(rotation)?;
    Ok(Frame {
        center: [x, y],
        height: magnification.divides(2, &view.place)?,
        aspect: SCREEN / stretch.abs(),
        rotate,
        is_mirrored: stretch < 0.0,
    })
}

/// The top left is (xmin, ymax), the bottom right (xmax, ymin), and the bottom left the third corner.
fn from_corners(view: &Setting) -> Result<Frame> {
    let numbers = view.numbers::<6>()?;
    let digits = big::PLAIN_DIGITS + view.value.len();
    let [Some(left), Some(right), Some(bottom), Some(top), x, y] =
        numbers.map(|number| number.map(|number| big::with_digits(number.exact, digits)))
    else {
        return Err(view.place.error("`corners` needs xmin/xmax/ymin/ymax"));
    };
    let (x, y) = (x.unwrap_or_else(|| left.clone()), y.unwrap_or_else(|| bottom.clone()));
    let sides = [&right - &x, &bottom - &y, &left - &x, &top - &y];
    let power =
        sides.iter().filter(|part| !big::is_zero(part)).map(big::magnitude).max().unwrap_or(0);
    let [across, up]: [DVec2; 2] = {
        let [a, b, c, d] = sides.map(|part| big::to_f64(&(part >> power)));
        [dvec2(a, b), dvec2(c, d)]
    };
    let area = across.perp_dot(up);
    if !area.is_normal() {
        return Err(view.place.error("these corners enclose no area"));
    }
    check_skew(view, libm::atan(across.dot(up) / area.abs()).to_degrees())?;
    let middle = |a: Big, b: Big| Decimal::of(&((a + b) / Big::from(2)));
    Ok(Frame {
        center: [middle(left, right), middle(bottom, top)],
        height: big::from_f64(up.length()) << power,
        aspect: across.length() / up.length(),
        rotate: (libm::atan2(across.y, across.x).to_degrees() * 1e9).round() / 1e9,
        is_mirrored: area < 0.0,
    })
}

fn check_skew(view: &Setting, degrees: f64) -> Result<()> {
    if degrees.abs() <= SKEW {
        Ok(())
    } else {
        Err(unsupported(
            &view.place,
            format_args!("a view with a skew of {:.1} degrees", degrees.abs()),
        ))
    }
}
