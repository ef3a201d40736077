//! A flame file's tone, filter and background, as keys of `[color]`.

use glam::{DVec2, DVec3, Vec4, dvec2};

use super::camera::Camera;
use super::element::{Element, Unsupported};
use super::xform::PostSymmetry;
use crate::error::Result;
use crate::figures::flame::develop::filter::FILTERS;
use crate::figures::flame::dialect::{
    Dialect, FRACTORIUM_CURVES, JWILDFIRE_BRIGHTNESS, JWILDFIRE_WHITE, KERNEL_NAMES,
};
use crate::figures::flame::look::{Backdrop, Curves};
use crate::figures::flame::write;
use crate::scene::Node;

/// JWildfire's kernels that sharpen are all about as wide as a Gaussian with this share of their
/// radius.
const SHARP_RADIUS: f64 = 2.0 / 3.0;

/// The keys that come from an attribute of another name, with those that may be to blame.
const ATTRIBUTES: [(&str, &[&str]); 5] = [
    ("balance", &["balancing_red", "balancing_green", "balancing_blue", "white_level"]),
    ("coverage", &["fg_opacity"]),
    ("curves", &FRACTORIUM_CURVES),
    ("density_scale", &["logscale_k2", "contrast"]),
    ("filter_shape", &["filter_shape", "filter_kernel"]),
];

/// Keys of `[color]`, with their values.
#[derive(Default)]
pub struct Tone(pub Vec<(&'static str, Node)>);

impl Tone {
    fn number(&mut self, key: &'static str, number: Option<f64>) {
        self.0.extend(number.map(|number| (key, number.into())));
    }

    fn unless(&mut self, key: &'static str, number: f64, default: f64) {
        self.number(key, (number != default).then_some(number));
    }

    /// Gives each value the place of its attribute.
    pub fn locate(&mut self, flame: &Element<'_>) {
        for (key, value) in &mut self.0 {
            let others = ATTRIBUTES.iter().find(|(own, _)| own == key);
            let names = others.map_or(std::slice::from_ref(key), |(_, names)| names);
            value.locate(&flame.place(names));
        }
    }

    /// Returns whether neighbours in the palette are blended.
    pub fn is_linear(&self) -> bool {
        self.0.contains(&("palette_mode", "linear".into()))
    }

    fn backdrop(&mut self, backdrop: Backdrop) {
        if backdrop != Backdrop::plain(Vec4::W) {
            self.0.push(write::backdrop(&backdrop));
        }
    }

    /// Reads the tone of every dialect but JWildfire's.
    pub fn of_flam3(
        flame: &Element<'_>,
        dialect: Dialect,
        camera: &Camera,
        unsupported: &mut Unsupported,
    ) -> Result<Self> {
        let mut tone = Self::default();
        let is_fractorium = dialect == Dialect::Fractorium;
        tone.backdrop(Backdrop::plain(read_color(flame, "background")?));
        for key in ["brightness", "gamma", "vibrancy", "filter"] {
            tone.number(key, flame.number(key)?);
        }
        let highlights = flame.number("highlight_power")?;
        tone.number("highlight_power", highlights.or(is_fractorium.then_some(1.0)));
        let threshold = flame.number("gamma_threshold")?;
        let default = (dialect == Dialect::Apophysis).then_some(0.0);
        tone.number("gamma_threshold", threshold.or(default));
        tone.read_estimator(flame, dialect)?;
        let word = |key: &str| flame.get(key).map(|value| value.trim().to_lowercase());
        let mode = word("palette_mode").or(is_fractorium.then(|| "linear".to_owned()));
        tone.0.extend(mode.map(|mode| ("palette_mode", mode.into())));
        if let Some(shape) = word("filter_shape") {
            let renamed = KERNEL_NAMES.iter().find(|(name, _)| is_fractorium && *name == shape);
            tone.0.push(("filter_shape", renamed.map_or(&*shape, |(_, name)| name).into()));
        }
        if dialect == Dialect::Flam3 {
            // flam3 passes over it.
            flame.get("contrast");
        }
        let curves = read_curves(flame)?;
        if !is_fractorium {
            // Apophysis has curves of another kind under the same name.
            if !curves.is_empty() {
                unsupported.add("curves");
            }
            return Ok(tone);
        }
        tone.0.extend(write::curves(&curves).map(|curves| ("curves", curves)));
        // It stands for the density of one hit, at the file's own size and quality.
        let per_hit = flame.number_or("logscale_k2", 0.0)?;
        let samples = camera.quality * camera.size[0] * camera.size[1];
        let scale = per_hit * samples / (camera.supersample * camera.scale).powi(2);
        tone.unless("density_scale", scale, 0.0);
        Ok(tone)
    }

    fn read_estimator(&mut self, flame: &Element<'_>, dialect: Dialect) -> Result<()> {
        let mut radius = flame.number("estimator_radius")?;
        let minimum = flame.number("estimator_minimum")?;
        match (dialect, radius, minimum) {
            // Apophysis does without, unless a file asks for it or is written for flam3.
            (Dialect::Apophysis, ..)
                if flame.get("enable_de").map_or(radius.is_none(), |on| on == "0") =>
            {
                radius = Some(0.0);
            }
            // Fractorium then spreads every cell by the minimum.
            (Dialect::Fractorium, Some(own), Some(minimum)) if own > 0.0 && own <= minimum => {
                radius = Some(minimum + 1e-3);
            }
            _ => {}
        }
        self.number("estimator_radius", radius);
        if radius != Some(0.0) {
            self.number("estimator_minimum", minimum);
            self.number("estimator_curve", flame.number("estimator_curve")?);
        }
        Ok(())
    }

    /// Reads JWildfire's tone. `layer` is that of the xforms, which may be the flame itself.
    pub fn of_jwildfire(
        flame: &Element<'_>,
        layer: &Element<'_>,
        camera: &Camera,
        symmetry: Option<&PostSymmetry>,
        unsupported: &mut Unsupported,
    ) -> Result<Self> {
        let mut tone = Self::default();
        tone.backdrop(read_backdrop(flame, unsupported)?);
        let (copies, divisor) = symmetry.map_or((1.0, 1.0), |own| (own.copies, own.divisor));
        let contrast = flame.number_or("contrast", 1.0)?;
        let gain = contrast * camera.supersample;
        let brightness = JWILDFIRE_BRIGHTNESS * gain * flame.number_or("brightness", 4.0)?;
        tone.number("brightness", Some(brightness / divisor));
        tone.unless("density_scale", copies / gain, 1.0);
        let glow = flame.number_or("low_density_brightness", 0.24)? * camera.supersample.powi(2);
        tone.unless("low_density_brightness", glow / (contrast * copies), 0.0);
        tone.number("gamma", flame.number("gamma")?);
        tone.number("gamma_threshold", flame.number("gamma_threshold")?);
        tone.unless("vibrancy", flame.number_or("vibrancy", 1.0)?.clamp(0.0, 1.0), 1.0);
        tone.unless("saturation", flame.number_or("saturation", 1.0)?, 1.0);
        let opacity = flame.number_or("fg_opacity", 1.0)?;
        tone.unless("coverage", (1.0 - libm::atan(3.0 * (opacity - 1.0)) / 1.25).max(0.0), 1.0);
        let [red, green, blue] = ["balancing_red", "balancing_green", "balancing_blue"]
            .map(|name| flame.number_or(name, 1.0));
        let white = JWILDFIRE_WHITE / flame.number_or("white_level", 220.0)?;
        let balance = DVec3::new(red?, green?, blue?) * white * layer.number_or("weight", 1.0)?;
        tone.0.push(("balance", balance.max(DVec3::ZERO).to_array().into()));
        if layer.get("smooth_gradient").or(flame.get("smooth_gradient")) == Some("1") {
            tone.0.push(("palette_mode", "linear".into()));
        }
        let kernel = flame.get("filter_kernel").unwrap_or_default().to_lowercase();
        let radius = flame.number_or("filter", 0.75)?;
        if FILTERS.iter().any(|shape| shape.name == kernel && shape.only_smooths()) {
            tone.0.push(("filter_shape", kernel.into()));
            tone.number("filter", Some(radius));
        } else {
            tone.number("filter", Some(SHARP_RADIUS * radius));
        }
        tone.number("estimator_radius", Some(0.0));
        Ok(tone)
    }
}

fn read_color(flame: &Element<'_>, name: &str) -> Result<Vec4> {
    let levels = flame.list(name)?.unwrap_or_default();
    let level = |channel: usize| levels.get(channel).map_or(0.0, |level| *level as f32);
    Ok(Vec4::new(level(0), level(1), level(2), 1.0).clamp(Vec4::ZERO, Vec4::ONE))
}

fn read_backdrop(flame: &Element<'_>, unsupported: &mut Unsupported) -> Result<Backdrop> {
    let plain = Backdrop::plain(read_color(flame, "background")?);
    let default = if flame.get("background").is_some() { "SINGLE_COLOR" } else { "GRADIENT_2X2_C" };
    let kind = flame.get("background_type").unwrap_or(default);
    let corners = ["ul", "ur", "ll", "lr"].map(|at| read_color(flame, &format!("background_{at}")));
    let corners = corners.into_iter().collect::<Result<Vec<Vec4>>>()?;
    let mut gradient = Backdrop::through(&corners).unwrap_or(plain);
    match kind {
        "SINGLE_COLOR" => return Ok(plain),
        "GRADIENT_2X2" => {}
        "GRADIENT_2X2_C" => gradient.0[4] = read_color(flame, "background_cc")?,
        other => unsupported.add_value("background_type", other),
    }
    Ok(gradient)
}

/// Reads Fractorium's colour curves. The older `curves` has all four, each as four points with a
/// number that is not used. Files that have the named ones too cut it short.
fn read_curves(flame: &Element<'_>) -> Result<Curves> {
    let older = flame.list("curves")?.unwrap_or_default();
    let mut curves = Curves::default();
    for (index, (curve, name)) in curves.0.iter_mut().zip(FRACTORIUM_CURVES).enumerate() {
        let points = |numbers: &[f64], stride: usize| {
            let point = |at: &[f64]| dvec2(at[0], at[1]).clamp(DVec2::ZERO, DVec2::ONE);
            Vec::from_iter(numbers.chunks_exact(stride).map(point))
        };
        *curve = match flame.list(name)? {
            Some(numbers) => points(&numbers, 2),
            None => points(older.chunks_exact(12).nth(index).unwrap_or_default(), 3),
        };
        mend(curve);
    }
    Ok(curves)
}

/// Sorts a curve's points, moves those that older files doubled, and drops all if they change
/// nothing.
fn mend(points: &mut Vec<DVec2>) {
    points.sort_by(|a, b| a.x.total_cmp(&b.x));
    if let [first, second, third, fourth, ..] = &mut points[..] {
        if *first == DVec2::ZERO && *second == DVec2::ZERO {
            *second = DVec2::splat(0.25);
        }
        if *third == DVec2::ONE && *fourth == DVec2::ONE {
            *fourth = DVec2::splat(0.75);
        }
    }
    points.sort_by(|a, b| a.x.total_cmp(&b.x));
    points.dedup_by(|a, b| a.x == b.x);
    let is_whole = points.first() == Some(&DVec2::ZERO) && points.last() == Some(&DVec2::ONE);
    if points.len() < 2 || is_whole && points.iter().all(|point| point.x == point.y) {
        points.clear();
    }
}
