//! Ultra Fractal's `.upr`, for one layer of the standard Mandelbrot or Julia formula.

use glam::dvec2;

use super::colors::{Coloring, Pace};
use super::decimal::Decimal;
use super::draft::frame::{self, Viewport, pair};
use super::draft::keys::{Given, Vocabulary};
use super::draft::location::Location;
use super::draft::{Draft, Feature, shortened, unsupported};
use super::entries::Entry;
use crate::error::{Error, Result};
use crate::math::affine::rotation;
use crate::scene::colormap::{OwnColors, rgb};
use crate::scene::ultra_fractal::{self, Section, Setting};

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

const DEFAULT_ITERATIONS: f64 = 250.0;

struct Layer(Vec<Section>);

impl Layer {
    fn all(&self, name: &'static str) -> impl Iterator<Item = &Section> {
        self.0.iter().filter(move |section| section.name == name)
    }

    fn get(&self, section: &'static str, key: &str) -> Option<&Setting> {
        self.all(section).next()?.get(key)
    }

    /// A complex number is written re/im.
    fn complex(&self, section: &'static str, key: &str) -> Result<Option<[Decimal; 2]>> {
        let Some(setting) = self.get(section, key) else { return Ok(None) };
        let (re, im) = setting.value.split_once('/').unwrap_or((&setting.value, "0"));
        let part = |word: &str| {
            Decimal::parse(word, &setting.place)
                .map_err(|why| setting.place.error(format!("in `{key}`, {why}")))
        };
        Ok(Some([part(re)?, part(im)?]))
    }

    fn number(&self, section: &'static str, key: &str) -> Result<Option<Decimal>> {
        match (self.complex(section, key)?, self.get(section, key)) {
            (Some([_, im]), Some(setting)) if !im.is_zero() => Err(refused(setting)),
            (number, _) => Ok(number.map(|[re, _]| re)),
        }
    }

    fn value(&self, section: &'static str, key: &str, default: f64) -> Result<f64> {
        Ok(self.number(section, key)?.map_or(default, |number| number.value()))
    }
}

fn feature(setting: &Setting) -> Feature {
    Feature::of(&format!("{}={}", setting.key, setting.value), &setting.place)
}

fn refused(setting: &Setting) -> Error {
    feature(setting).refused()
}

pub fn read(entry: &Entry) -> Result<Draft> {
    let layer = Layer(ultra_fractal::sections(&entry.body)?);
    if let Some(second) = ["layer", "formula"].iter().find_map(|name| layer.all(name).nth(1)) {
        return Err(unsupported(&second.place, "a picture of several layers"));
    }
    let layers = layer.get("fractal", "layers").or(layer.get("fractal", "numlayers"));
    if let Some(layers) = layers.filter(|layers| !layers.is("1")) {
        return Err(refused(layers));
    }
    if let Some(transform) = layer.all("transform").next() {
        let name = transform.get("entry").map_or("", |name| &name.value);
        return Err(unsupported(&transform.place, format_args!("the transformation `{name}`")));
    }
    let formula = layer.get("formula", "entry");
    let formula =
        formula.ok_or_else(|| entry.head.error(format!("`{}` names no formula", entry.name)))?;
    let is_julia = match formula.value.to_lowercase().as_str() {
        "mandelbrot" | "fastmandel" => false,
        "julia" | "fastjulia" => true,
        _ => return Err(refused(formula)),
    };
    if let Some(file) = layer.get("formula", "filename").filter(|file| !file.is("Standard.ufm")) {
        return Err(refused(file));
    }
    let lost = KEYS.check(layer.0.iter().flat_map(|section| {
        let name = shortened(&section.name);
        section.settings.iter().map(move |Setting { key, value, place }| Given {
            key: format!("{name}.{key}"),
            value,
            place: place.clone(),
        })
    }))?;
    let c = layer.complex("formula", "p_seed")?.filter(|_| is_julia);
    if is_julia && c.is_none() {
        return Err(formula.place.error("this Julia set has no `p_seed`"));
    }
    let point = |key: &str, default: f64| -> Result<_> {
        let given = layer.complex("formula", key)?;
        Ok(given.map_or(dvec2(default, 0.0), |[re, im]| dvec2(re.value(), im.value())))
    };
    let power = point("p_power", 2.0)?;
    let seed = point("p_start", 0.0)?;
    // The bailout is the square of the radius.
    let radius = layer.value("formula", "p_bailout", 4.0)?.max(0.0).sqrt();
    let cause = match () {
        () if radius < 2.0 => "p_bailout",
        () if seed.length() != 0.0 => "p_start",
        () => "p_power",
    };
    let power = if power.y == 0.0 { format!("({:?})", power.x) } else { pair(power) };
    let iterations =
        layer.number("formula", "maxiter")?.unwrap_or(Decimal::near(DEFAULT_ITERATIONS));
    let location = Location {
        formula: format!("z^{power}"),
        julia: c,
        seed,
        radius,
        cause: layer.get("formula", cause).map(feature),
        ..Location::new(frame(&layer, is_julia)?, iterations)
    };
    let mut draft = Draft::default();
    location.write(&mut draft)?;
    draft.warn_of_missing(
        ["center", "magn"].iter().filter(|key| layer.get("mapping", key).is_none()),
    );
    match layer.all("gradient").next() {
        Some(gradient) => draft.keep_colors(colors(&layer, gradient, lost), &gradient.place),
        None => draft.warn_of_coloring(lost),
    }
    Ok(draft)
}

/// A magnification of 1 fits a box of 4 by 3 inside the picture.
fn frame(layer: &Layer, is_julia: bool) -> Result<Viewport> {
    let default_center = [if is_julia { 0.0 } else { -0.5 }, 0.0].map(Decimal::near);
    let center = layer.complex("mapping", "center")?.unwrap_or(default_center);
    let zoom = layer.number("mapping", "magn")?.unwrap_or_else(|| Decimal::near(1.0));
    let angle = layer.number("mapping", "angle")?.map_or(Ok(0.0), |at| at.finite())?;
    let sides = [layer.number("fractal", "width")?, layer.number("fractal", "height")?];
    Ok(Viewport {
        width: Some(zoom.divides(4)?),
        size: frame::size(sides, [640.0, 480.0]),
        ..Viewport::new(center, zoom.divides(3)?, rotation(angle))
    })
}

fn colors(layer: &Layer, gradient: &Section, of_layer: Vec<String>) -> Result<OwnColors> {
    let unless = |section: &'static str, key: &str, plain: &[&str]| {
        let setting = layer.get(section, key).filter(|at| !plain.iter().any(|value| at.is(value)));
        setting.map(|setting| shortened(&format!("{section}: {key}={}", setting.value)))
    };
    let mut lost: Vec<String> = [
        unless("outside", "filename", &["Standard.ucl"]),
        unless("outside", "entry", &["Smooth", "Default", "Basic"]),
        unless("outside", "p_type", &["Iteration"]),
        unless("outside", "transfer", &["linear"]),
        unless("outside", "repeat", &["yes"]),
    ]
    .into_iter()
    .flatten()
    .collect();
    let is_smooth = layer.get("outside", "entry").is_some_and(|method| method.is("Smooth"));
    let iterations_per_turn = if is_smooth { 20.0 } else { 100.0 };
    let pace = Pace {
        period: iterations_per_turn / layer.value("outside", "density", 1.0)?,
        offset: layer.value("outside", "offset", 0.0)? / f64::from(ultra_fractal::RING),
        has_bands: !is_smooth,
        ..Pace::default()
    };
    let pace = lost.is_empty().then_some(pace);
    lost.extend(unless("inside", "transfer", &["none"]).into_iter().chain(of_layer));
    let solid = layer.get("inside", "solid").map(Setting::parse::<u32>).transpose()?;
    let inside = solid.map(u32::to_le_bytes).map(|[blue, green, red, _]| rgb([red, green, blue]));
    Ok(Coloring { ring: ultra_fractal::gradient_ring(gradient)?, pace, inside, lost }.keys())
}
