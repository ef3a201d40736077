//! The view of a `.par` entry, and the keys that move its pixels.

use std::ops::RangeInclusive;

use glam::{DMat2, DVec2, dvec2};

use crate::document::unchecked::SAME_SHAPE;
use crate::error::Result;
use crate::import::decimal::{Decimal, finite_values};
use crate::import::draft::viewport::{Viewport, pair};
use crate::import::settings::FileSettings;
use crate::math::affine::rotation;
use crate::math::big::{self, Big};
use crate::scene::Setting;

/// Fractint stretches every view to a screen of this shape, unless `viewwindows` gives another.
const SCREEN: f64 = 4.0 / 3.0;
const ROWS: f64 = 1080.0;
const ASPECTS: RangeInclusive<f64> = 1.0 / 16.0..=16.0;

/// Corners are rounded, so a skew of this many degrees is none.
const MIN_SKEW: f64 = 0.5;

/// A parallelogram of the plane.
struct Corners {
    center: [Decimal; 2],
    height: Decimal,
    /// The columns are its bottom side and its left one, in units of `height`.
    sides: DMat2,
}

/// Returns the entry's view, if it has one, and the setting that gives it.
fn given(settings: &FileSettings) -> Result<Option<(Corners, &Setting)>> {
    let view = settings.last(&["corners", "center-mag"]).filter(|view| !view.value.is_empty());
    let Some(view) = view else { return Ok(None) };
    Ok(Some((if view.key == "corners" { from_corners(view) } else { from_center(view) }?, view)))
}

/// Returns the width of the entry's view over its height, if that is not the `screen`'s and a
/// picture can have it.
pub fn other_aspect(settings: &FileSettings, screen: f64) -> Result<Option<f64>> {
    let own =
        given(settings)?.map(|(view, _)| view.sides.x_axis.length() / view.sides.y_axis.length());
    Ok(own.filter(|own| (own / screen - 1.0).abs() > SAME_SHAPE && ASPECTS.contains(own)))
}

/// Reads the entry's view. Without one it takes the type's first view, which the array gives as its
/// centre's x and y, and its height.
pub fn read(settings: &FileSettings, [x, y, height]: [f64; 3], screen: f64) -> Result<Viewport> {
    let (corners, setting) = given(settings)?.unzip();
    let Corners { center, height, sides } = corners.unwrap_or_else(|| Corners {
        center: [x, y].map(Decimal::near),
        height: Decimal::near(height),
        sides: DMat2::from_diagonal(dvec2(SCREEN, 1.0)),
    });
    let across = sides.x_axis;
    let mut up = sides.y_axis;
    if libm::atan(across.dot(up) / across.perp_dot(up)).to_degrees().abs() <= MIN_SKEW {
        up = across.perp().normalize() * up.length() * across.perp_dot(up).signum();
    }
    let own = across.length() / up.length();
    let aspect = if (own / screen - 1.0).abs() <= SAME_SHAPE { own } else { screen };
    Ok(Viewport {
        size: Some([(ROWS * aspect).round(), ROWS].map(Decimal::near)),
        distortion: setting.map(Setting::feature),
        ..Viewport::new(center, height, DMat2::from_cols(across / aspect, up))
    })
}

/// Returns the screen's width over its height. `viewwindows` is reduction/rows over
/// columns/crop/columns/rows.
pub fn screen_aspect(settings: &FileSettings) -> Result<f64> {
    let words: Vec<&str> = settings.text("viewwindows").split('/').take(5).collect();
    let number = |index: usize| {
        words.get(index).and_then(|word| word.parse().ok()).filter(|number: &f64| *number > 0.001)
    };
    let aspect = match (number(3), number(4)) {
        (Some(columns), Some(rows)) => columns / rows,
        _ => number(1).map_or(SCREEN, f64::recip),
    };
    match settings.get("viewwindows") {
        Some(window) if !ASPECTS.contains(&aspect) => Err(window.refused()),
        _ => Ok(aspect),
    }
}

fn from_center(view: &Setting) -> Result<Corners> {
    let [Some(x), Some(y), Some(magnification)] = view.numbers()? else {
        return Err(view.place.error("`center-mag` needs x/y/Mag"));
    };
    let [_, _, _, rest @ ..] = view.numbers::<6>()?;
    let [stretch, turn, skew] = finite_values(rest.map(|it| it.unwrap_or_else(Decimal::zero)))?;
    let stretch = if stretch.is_normal() { stretch } else { 1.0 };
    let up = dvec2(libm::tan(skew.to_radians()), 1.0);
    Ok(Corners {
        center: [x, y],
        height: magnification.divides(2)?,
        sides: rotation(-turn) * DMat2::from_cols(dvec2(SCREEN / stretch, 0.0), up),
    })
}

/// Reads `corners`. The top left is (xmin, ymax), the bottom right (xmax, ymin), and the bottom
/// left the third corner.
fn from_corners(view: &Setting) -> Result<Corners> {
    let numbers = view.numbers::<6>()?;
    let digits = big::PLAIN_DIGITS + view.value.len();
    let [Some(left), Some(right), Some(bottom), Some(top), x, y] =
        numbers.map(|number| number.map(|number| big::with_digits(number.exact, digits)))
    else {
        return Err(view.place.error("`corners` needs xmin/xmax/ymin/ymax"));
    };
    let x = x.unwrap_or_else(|| left.clone());
    let y = y.unwrap_or_else(|| bottom.clone());
    let sides = [&right - &x, &bottom - &y, &left - &x, &top - &y];
    let power =
        sides.iter().filter(|part| !big::is_zero(part)).map(big::magnitude).max().unwrap_or(0);
    let sides = DMat2::from_cols_array(&sides.map(|part| big::to_f64(&(part >> power))));
    if !sides.determinant().is_normal() {
        return Err(view.place.error("these corners enclose no area"));
    }
    let middle = |a: Big, b: Big| Decimal::new((a + b) / Big::from(2), &view.place);
    let length = sides.y_axis.length();
    Ok(Corners {
        center: [middle(left, right), middle(bottom, top)],
        height: Decimal::new(big::from_f64(length) << power, &view.place),
        sides: sides / length,
    })
}

/// Returns the statement that turns the plane inside out about a circle, or nothing.
pub fn inversion(settings: &FileSettings, viewport: &Viewport) -> Result<String> {
    let Some(setting) = settings.get("invert") else { return Ok(String::new()) };
    let [radius, x, y] = setting.values()?;
    // A negative radius asks Fractint to choose one.
    if radius < 0.0 {
        return Err(setting.refused());
    }
    if radius == 0.0 {
        return Ok(String::new());
    }
    let mut center = dvec2(x, y);
    if !setting.value.contains('/') {
        // The centre is then that of the view, or an axis that is within a hundredth of the view.
        let is_near = viewport.point().abs().cmplt(half_sides(viewport) / 50.0);
        center = DVec2::select(is_near, DVec2::ZERO, viewport.point());
    }
    let center = pair(center);
    Ok(format!("pixel = {center} + {radius:?} / conj(pixel - {center})\n"))
}

/// Returns half the distance from the view's top left corner to its bottom right one, along each
/// axis.
fn half_sides(viewport: &Viewport) -> DVec2 {
    let [columns, rows] =
        viewport.size.as_ref().map_or([SCREEN, 1.0], |size| size.each_ref().map(Decimal::value));
    (viewport.axes * dvec2(columns / rows, -1.0)).abs() * viewport.height.value() / 2.0
}

/// Returns the statements that make one side of an axis a copy of the other, as `symmetry` asks.
/// Fractint copies the top and the left, as far as the view has both sides, and only if the view is
/// upright.
pub fn symmetry(settings: &FileSettings, viewport: &Viewport) -> Result<String> {
    let Some(setting) = settings.get("symmetry") else { return Ok(String::new()) };
    let across = viewport.axes.x_axis;
    let up = viewport.axes.y_axis;
    let reach = half_sides(viewport) - viewport.point().abs();
    let is_upright = across.y == 0.0 && up.x == 0.0;
    let copy = |part: &str, side: f64, reach: f64, limit: &str, image: &str| {
        if !is_upright || reach <= 0.0 {
            return String::new();
        }
        let side = side.signum();
        format!(
            "if ({side} * {part}(pixel) > 0 && abs({part}(pixel)) < {reach:?}{limit}), pixel = {image}, endif\n"
        )
    };
    let below = copy("imag", -up.y, reach.y, "", "conj(pixel)");
    let right = copy("real", across.x, reach.x, "", "-conj(pixel)");
    Ok(match setting.value.as_str() {
        "none" => String::new(),
        "xaxis" => below,
        "yaxis" => right,
        "xyaxis" => below + &right,
        "origin" if reach.x <= 0.0 => String::new(),
        "origin" => {
            let limit = format!(" && abs(real(pixel)) < {:?}", reach.x);
            copy("imag", -up.y, reach.y, &limit, "-pixel")
        }
        _ => return Err(setting.refused()),
    })
}
