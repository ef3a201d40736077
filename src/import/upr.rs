//! Ultra Fractal's `.upr`, for one layer of the standard Mandelbrot or Julia formula.

use glam::dvec2;

use super::colors::{Coloring, Pace};
use super::decimal::Decimal;
use super::draft::location::Location;
use super::draft::viewport::{Viewport, pair};
use super::draft::{Draft, shortened, unsupported};
use super::entries::Entry;
use super::settings::{KeyedNumbers, Vocabulary};
use crate::error::Result;
use crate::math::affine::rotation;
use crate::scene::colormap::rgb;
use crate::scene::ultra_fractal::{self, Section};
use crate::scene::{OwnColors, Setting};

/// Each key is named after its section. [`colors`] names what it cannot follow of the colourings.
const KEYS: Vocabulary = Vocabulary {
    program: "Ultra Fractal",
    followed: "fractal.width fractal.height fractal.layers fractal.numlayers mapping.center
        mapping.magn mapping.angle formula.maxiter formula.filename formula.entry formula.p_start
        formula.p_power formula.p_bailout formula.p_seed inside.* outside.* gradient.*",
    inert: "fractal.title fractal.credits fractal.author fractal.created fractal.comments
        fractal.copyright fractal.resolution fractal.antialiasing fractal.background layer.caption
        layer.method layer.alpha layer.mergemode layer.transparent formula.percheck formula.method
        formula.precision formula.adjust opacity.smooth opacity.index opacity.rotation
        opacity.numnodes opacity.title alpha.*",
    coloring: "fractal.gamma=1 layer.opacity=100 layer.insolid layer.inalpha layer.outsolid
        layer.outalpha opacity.opacity=255",
    unsupported: "mapping.stretch=1 mapping.skew=0 mapping.transforms=0 layer.visible=yes",
};

/// The sections of one entry. Its keys are looked up as `section.key`.
struct Layer(Vec<Section>);

impl Layer {
    fn all(&self, name: &str) -> impl Iterator<Item = &Section> {
        self.0.iter().filter(move |section| section.name == name)
    }

    fn get(&self, key: &str) -> Option<&Setting> {
        let (section, key) = key.split_once('.')?;
        self.all(section).next()?.get(key)
    }

    /// Reads a complex number, which is written re/im.
    fn complex(&self, key: &str) -> Result<Option<[Decimal; 2]>> {
        let Some(setting) = self.get(key) else { return Ok(None) };
        let (re, im) = setting.value.split_once('/').unwrap_or((&setting.value, "0"));
        Ok(Some([setting.number(re)?, setting.number(im)?]))
    }

    /// Reads a number that may be infinite.
    fn value(&self, key: &str, default: f64) -> Result<f64> {
        Ok(self.decimal_or(key, default)?.value())
    }
}

impl KeyedNumbers for Layer {
    fn decimal(&self, key: &str) -> Result<Option<Decimal>> {
        match (self.complex(key)?, self.get(key)) {
            (Some([_, im]), Some(setting)) if !im.is_zero() => Err(setting.refused()),
            (number, _) => Ok(number.map(|[re, _]| re)),
        }
    }
}

pub fn read(entry: &Entry) -> Result<Draft> {
    let layer = Layer(ultra_fractal::sections(&entry.body)?);
    if let Some(second) = ["layer", "formula"].iter().find_map(|name| layer.all(name).nth(1)) {
        return Err(unsupported(&second.place, "a picture of several layers"));
    }
    let layers = layer.get("fractal.layers").or(layer.get("fractal.numlayers"));
    if let Some(layers) = layers.filter(|layers| !layers.is("1")) {
        return Err(layers.refused());
    }
    if let Some(transform) = layer.all("transform").next() {
        let name = transform.get("entry").map_or("", |name| &name.value);
        return Err(unsupported(&transform.place, format_args!("the transformation `{name}`")));
    }
    let formula = layer.get("formula.entry");
    let formula =
        formula.ok_or_else(|| entry.head.error(format!("`{}` names no formula", entry.name)))?;
    let is_julia = match formula.value.to_lowercase().as_str() {
        "mandelbrot" | "fastmandel" => false,
        "julia" | "fastjulia" => true,
        _ => return Err(formula.refused()),
    };
    if let Some(file) = layer.get("formula.filename").filter(|file| !file.is("Standard.ufm")) {
        return Err(file.refused());
    }
    let settings = layer.0.iter().flat_map(|section| {
        let name = shortened(&section.name);
        section.settings.iter().map(move |Setting { key, value, place }| {
            Setting::new(format!("{name}.{key}"), value, place.clone())
        })
    });
    let lost = KEYS.check(&Vec::from_iter(settings))?;
    let c = layer.complex("formula.p_seed")?;
    if is_julia && c.is_none() {
        return Err(formula.place.error("this Julia set has no `p_seed`"));
    }
    let point = |key: &str, default: f64| -> Result<_> {
        let given = layer.complex(key)?;
        Ok(given.map_or(dvec2(default, 0.0), |[re, im]| dvec2(re.value(), im.value())))
    };
    let power = point("formula.p_power", 2.0)?;
    let seed = point("formula.p_start", 0.0)?;
    // The bailout is the square of the radius.
    let radius = layer.value("formula.p_bailout", 4.0)?.max(0.0).sqrt();
    let cause = match () {
        () if radius < 2.0 => "formula.p_bailout",
        () if seed.length() != 0.0 => "formula.p_start",
        () => "formula.p_power",
    };
    let power = if power.y == 0.0 { format!("({:?})", power.x) } else { pair(power) };
    let iterations = layer.decimal_or("formula.maxiter", 250.0)?;
    let location = Location {
        formula: format!("z^{power}"),
        julia: if is_julia { c } else { None },
        seed,
        radius,
        cause: layer.get(cause).map(Setting::feature),
        ..Location::new(viewport(&layer, is_julia)?, iterations)
    };
    let mut draft = Draft::default();
    location.write(&mut draft)?;
    draft
        .warn_of_missing(&["center", "magn"], |key| layer.get(&format!("mapping.{key}")).is_none());
    match layer.all("gradient").next() {
        Some(gradient) => draft.keep_colors(colors(&layer, gradient, lost), &gradient.place),
        None => draft.warn_of_coloring(lost),
    }
    Ok(draft)
}

/// Reads the view. A magnification of 1 fits a box of 4 by 3 inside the picture.
fn viewport(layer: &Layer, is_julia: bool) -> Result<Viewport> {
    let default_center = [if is_julia { 0.0 } else { -0.5 }, 0.0].map(Decimal::near);
    let center = layer.complex("mapping.center")?.unwrap_or(default_center);
    let zoom = layer.decimal_or("mapping.magn", 1.0)?;
    let angle = layer.number_or("mapping.angle", 0.0)?;
    let size = layer.size(["fractal.width", "fractal.height"], [640.0, 480.0])?;
    Ok(Viewport {
        width: Some(zoom.divides(4)?),
        size,
        ..Viewport::new(center, zoom.divides(3)?, rotation(angle))
    })
}

fn colors(layer: &Layer, gradient: &Section, of_layer: Vec<String>) -> Result<OwnColors> {
    // This names a setting unless it has one of the `plain` values, which frond can follow.
    let unless = |key: &str, plain: &[&str]| {
        let setting = layer.get(key).filter(|at| !plain.iter().any(|value| at.is(value)))?;
        Some(shortened(&format!("{}={}", key.replace('.', ": "), setting.value)))
    };
    let mut lost = Vec::new();
    lost.extend(unless("outside.filename", &["Standard.ucl"]));
    lost.extend(unless("outside.entry", &["Smooth", "Default", "Basic"]));
    lost.extend(unless("outside.p_type", &["Iteration"]));
    lost.extend(unless("outside.transfer", &["linear"]));
    lost.extend(unless("outside.repeat", &["yes"]));
    let is_smooth = layer.get("outside.entry").is_some_and(|method| method.is("Smooth"));
    let iterations_per_turn = if is_smooth { 20.0 } else { 100.0 };
    let pace = Pace {
        period: iterations_per_turn / layer.value("outside.density", 1.0)?,
        offset: layer.value("outside.offset", 0.0)? / f64::from(ultra_fractal::RING),
        has_bands: !is_smooth,
        ..Pace::default()
    };
    let pace = lost.is_empty().then_some(pace);
    lost.extend(unless("inside.transfer", &["none"]).into_iter().chain(of_layer));
    let solid = layer.get("inside.solid").map(Setting::parse::<u32>).transpose()?;
    let inside = solid.map(u32::to_le_bytes).map(|[blue, green, red, _]| rgb([red, green, blue]));
    Ok(Coloring { ring: ultra_fractal::gradient_ring(gradient)?, pace, inside, lost }.keys())
}
