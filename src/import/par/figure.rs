//! From the type of a `.par` entry, and its parameters, to a scene's figure.

use glam::{DVec2, dvec2};

use super::settings::release;
use super::types::{self, Ending, Start, TESTS, Type};
use super::view;
use crate::error::{Place, Result};
use crate::formula::fractint::{DEFAULT_FUNCTIONS, Source, function_names};
use crate::import::decimal::Decimal;
use crate::import::draft::Draft;
use crate::import::draft::turn::Turn;
use crate::import::draft::viewport::{Viewport, pair};
use crate::import::entries::Entry;
use crate::import::frm;
use crate::import::settings::FileSettings;
use crate::limits;
use crate::math::big;
use crate::math::power_map::{Fold, PowerMap};
use crate::scene::{KeyValues, Setting};

const DEFAULT_MAXITER: f64 = 150.0;

/// An orbit has reached an attractor when the square of its distance is less than this.
const ATTRACTED: f64 = 1.0 / 32768.0;

/// More roots than this lie too close together for their angles to choose their colours.
const MAX_ROOTS: f64 = 16.0;

/// How the scene's counts compare with Fractint's.
pub struct Counts {
    /// Fractint's limit. Its counts are from 1 to one less than this.
    pub maxiter: f64,
    /// The scene's counts are higher by this much.
    pub lag: f64,
    /// If the scene's orbits escape at another radius, adding this makes the floor of its smooth
    /// count the count at Fractint's.
    pub shift: Option<f64>,
    /// Whether the formula is the built-in z² + c.
    pub is_quadratic: bool,
    pub basins: Option<Basins>,
}

/// The roots of a type whose colours follow the one that each point reaches.
#[derive(Clone, Copy)]
pub enum Basins {
    /// So many roots of 1.
    OfUnity(f64),
    Other,
}

/// The keys that any type may have.
struct Keys<'a> {
    settings: &'a FileSettings,
    release: f64,
    params: [Decimal; 10],
    bailout: Option<f64>,
    test: (&'static str, &'static str),
    functions: Vec<&'a str>,
}

/// Writes the figure and its view: as a built-in formula where one fits, and else as one in
/// Fractint's language. `screen` is the width of the picture over its height.
pub fn write(
    draft: &mut Draft,
    entry: &Entry,
    settings: &FileSettings,
    screen: f64,
) -> Result<Counts> {
    let kind = read_type(settings)?;
    let mut keys = Keys::read(settings, kind)?;
    let mut viewport = view::read(settings, kind.map_or(types::NEAR, |kind| kind.view), screen)?;
    let maxiter = match settings.get("maxiter").map(Setting::numbers).transpose()? {
        Some([Some(limit)]) => limit.value().trunc().min(f64::MAX),
        _ => DEFAULT_MAXITER,
    };
    let name = kind.map_or("formula", |kind| kind.name);
    let basins = match (name, keys.point(0).x.trunc()) {
        ("newtbasin", ..2.0) => Some(Basins::OfUnity(3.0)),
        ("newtbasin", roots @ ..=MAX_ROOTS) => Some(Basins::OfUnity(roots)),
        ("newtbasin" | "complexbasin", _) => Some(Basins::Other),
        _ => None,
    };
    let mut counts = Counts { maxiter, lag: 0.0, shift: None, is_quadratic: false, basins };
    let has_inversion = match name {
        "formula" => keys.release >= 1824.0,
        _ => !name.starts_with("quat") && !name.starts_with("hypercomplex"),
    };
    let inversion =
        if has_inversion { view::inversion(settings, &viewport)? } else { String::new() };
    let is_symmetric =
        matches!((name, settings.text("symmetry")), ("mandel", "xaxis") | ("julia", "origin"))
            && (name == "julia" || keys.point(0).y == 0.0);
    let symmetry = if is_symmetric { String::new() } else { view::symmetry(settings, &viewport)? };

    let built_in = kind.and_then(|kind| keys.built_in(kind, &viewport));
    if let Some((kind, map)) = kind.zip(built_in)
        && inversion.is_empty()
        && symmetry.is_empty()
    {
        let is_julia = kind.start == Start::Julia;
        // Fractint takes c for z_0, and has taken a first step of `julia` before it counts.
        counts.lag = if is_julia && name != "julia" { 0.0 } else { 1.0 };
        let radius = keys.bailout.unwrap_or(4.0).sqrt();
        counts.shift = (radius != 2.0).then(|| radius.log2().log(map.power.into()));
        counts.is_quadratic = map == PowerMap::QUADRATIC && counts.lag == 1.0;
        let c = is_julia.then(|| [0, 1].map(|part| keys.params[part].clone()));
        draft.built_in(map, c, counts.limit(settings));
        if map.fold == Fold::BurningShip {
            Turn::MIRROR.undo(&mut viewport);
        }
        viewport.write_built_in(draft);
        return Ok(counts);
    }

    let (formula, place) = match kind {
        Some(kind) => {
            counts.lag = f64::from(u8::from(name == "julia" || keys.starts_at_p1(kind)));
            (keys.formula(kind)?, settings.place("type"))
        }
        None => named_formula(entry, &mut keys, maxiter)?,
    };
    let moves = viewport.warp() + &symmetry + &inversion;
    // A start that is put before a formula needs the colon that the formula may lack.
    let colon = if moves.is_empty() || formula.contains(':') { "" } else { ":" };
    let pairs = keys.params.chunks(2).map(|pair| pair.to_vec().into());
    let mut parameters: KeyValues = (1..).map(|number| format!("p{number}")).zip(pairs).collect();
    if settings.text("ismand").starts_with('n') {
        parameters.push(("ismand".to_owned(), 0.into()));
    }
    let formula = format!("{moves}{colon}{formula}");
    let functions = (&keys.functions[..], &settings.place("function"));
    frm::begin(draft, (&formula, &place), &parameters, functions);
    draft.iterations("escape.iterations", counts.limit(settings));
    let causes: &[&str] = match name {
        _ if !inversion.is_empty() => &["invert"],
        "mandel" | "julia" if built_in.is_some() => &["symmetry"],
        "mandel" | "julia" if keys.test != TESTS[0] => &["bailoutest"],
        "mandel" | "julia" if viewport.prefers_typed() => &[],
        "mandel" | "julia" => &["initorbit", "bailout", "params"],
        _ => &["type"],
    };
    let cause = causes.iter().find_map(|key| settings.get(key)).map(Setting::feature);
    viewport.write_typed(draft, cause.as_ref())?;
    Ok(counts)
}

impl Counts {
    /// Returns the scene's highest count.
    fn limit(&self, settings: &FileSettings) -> Decimal {
        let limit = if self.maxiter > 1.0 { self.maxiter - 1.0 + self.lag } else { self.maxiter };
        Decimal::new(big::from_f64(limit), &settings.place("maxiter"))
    }
}

/// Returns `None` for `type=formula`.
fn read_type(settings: &FileSettings) -> Result<Option<Type>> {
    let Some(setting) = settings.get("type") else { return Ok(Type::named("mandel")) };
    match setting.value.trim_end_matches('*') {
        "formula" => Ok(None),
        "mandelfp" => Ok(Type::named("mandel")),
        "juliafp" => Ok(Type::named("julia")),
        "ifs" | "ifs3d" | "lsystem" => {
            Err(setting.refused().help("open the .ifs or .l file that it names"))
        }
        name => Type::named(name).map(Some).ok_or_else(|| setting.refused()),
    }
}

/// Returns the text of `type=formula`, and where that is written.
fn named_formula(entry: &Entry, keys: &mut Keys<'_>, maxiter: f64) -> Result<(String, Place)> {
    let settings = keys.settings;
    let place = settings.last(&["formulaname", "type"]).map_or(&entry.head, |named| &named.place);
    let file = Some(settings.text("formulafile")).filter(|file| !file.is_empty());
    let formula =
        entry.formula(place, settings.text("formulaname"), file.unwrap_or("fractint.frm"))?;
    if keys.functions.is_empty() {
        let own = frm::own_functions(&formula.head)?.into_iter().zip(DEFAULT_FUNCTIONS);
        let known = |name: &str| function_names().find(|known| known.eq_ignore_ascii_case(name));
        keys.functions = own.map(|(name, default)| known(name).unwrap_or(default)).collect();
    }
    let text = &formula.text;
    if !text.to_lowercase().contains("maxit") {
        return Ok((text.clone(), formula.body.clone()));
    }
    // The scene's limit is one less than `maxit`.
    let colon = if text.contains(':') { "" } else { ":" };
    Ok((format!("maxit = {maxiter:?}{colon}\n{text}"), formula.body.clone()))
}

impl<'a> Keys<'a> {
    fn read(settings: &'a FileSettings, kind: Option<Type>) -> Result<Self> {
        let release = release(settings)?;
        let mut params = match settings.get("params") {
            Some(given) => given.numbers()?.map(|number| number.unwrap_or_else(Decimal::zero)),
            None => std::array::from_fn(|index| {
                Decimal::near(kind.and_then(|kind| kind.params.get(index).copied()).unwrap_or(0.0))
            }),
        };
        let test = match settings.get("bailoutest") {
            Some(test) => {
                *TESTS.iter().find(|it| it.0 == test.value).ok_or_else(|| test.refused())?
            }
            None => TESTS[0],
        };
        let mut functions = frm::functions(settings.text("function"));
        let mut bailout = read_bailout(settings)?;
        match kind.map_or("", |kind| kind.name) {
            "popcornjul" if release <= 1960.0 || functions.is_empty() => {
                functions = vec!["sin", "tan", "sin", "tan"];
                if release <= 1960.0 {
                    params[1..4].clone_from_slice(&[0.0, 3.0, 0.0].map(Decimal::near));
                }
            }
            "marksjulia" if release < 1825.0 => {
                let power = params[2].value();
                params[2] =
                    Decimal::near(if power == 0.0 { 2.0 } else { power.min(f64::MAX) + 1.0 });
            }
            "mandelfn" | "lambdafn"
                if release < 1800.0 && settings.text("float").starts_with('y') =>
            {
                bailout = bailout.or(Some(2500.0));
            }
            _ => {}
        }
        Ok(Self { settings, release, params, bailout, test, functions })
    }

    /// Returns a complex parameter: p1 for 0, p2 for 1, and so on.
    fn point(&self, index: usize) -> DVec2 {
        dvec2(self.params[2 * index].value(), self.params[2 * index + 1].value())
    }

    /// Returns whether the orbit begins a step early, as it does for two of the colourings of the
    /// inside.
    fn starts_at_p1(&self, kind: Type) -> bool {
        matches!(kind.start, Start::Mandel(_))
            && self.settings.text("inside").starts_with("bof")
            && !self.settings.text("nobof").starts_with('y')
    }

    /// Returns the built-in formula that draws this type's set, if it should be used. A typed
    /// formula has Fractint's very counts, so where they differ the built-in one serves only deep
    /// views.
    fn built_in(&self, kind: Type, viewport: &Viewport) -> Option<PowerMap> {
        let power = self.point(1);
        let is_whole = power.y == 0.0 && power.x.fract() == 0.0;
        let own = |fold| {
            let is_known = is_whole && (2.0..=limits::POWER.into()).contains(&power.x);
            is_known.then_some(PowerMap { power: power.x as u32, fold })
        };
        let map = match kind.name {
            "mandel" | "julia" => PowerMap::QUADRATIC,
            "manzpower" | "julzpower" => own(Fold::None)?,
            "burning-ship" => own(Fold::BurningShip)?,
            _ => return None,
        };
        let bailout = self.bailout.unwrap_or(4.0);
        let has_same_set = bailout >= 4.0
            && match kind.start {
                Start::Julia => map.power == 2 || self.point(0).length() <= 2.0,
                _ => {
                    self.point(0) == DVec2::ZERO
                        && matches!(self.settings.text("initorbit"), "" | "pixel")
                }
            };
        let is_plain = matches!(kind.name, "mandel" | "julia") && self.test == TESTS[0];
        let has_same_counts = bailout == 4.0 || self.settings.get("potential").is_some();
        // The tests that look at one part of z, or at their sum, can let an orbit come back.
        let suits_depth = !viewport.is_shallow() && self.test == TESTS[0];
        let is_fit = is_plain && has_same_counts || suits_depth;
        (has_same_set && is_fit && !viewport.prefers_typed()).then_some(map)
    }

    fn formula(&self, kind: Type) -> Result<String> {
        let own = match kind.start {
            Start::Mandel(first) => first,
            _ => "pixel",
        };
        let first = match self.settings.get("initorbit") {
            Some(given) if given.value == "pixel" => "pixel".to_owned(),
            Some(given) => pair(given.values()?.into()),
            None => own.to_owned(),
        };
        let common = match kind.start {
            Start::Julia => "z = pixel, c = p1".to_owned(),
            _ if self.starts_at_p1(kind) => "z = p1, c = pixel".to_owned(),
            _ => format!("z = {first} + p1, c = pixel"),
        };
        let family = kind.family;
        let test = self.test.1;
        let mut step = family.step.replace("TEST", test);
        let (goes_on, default) = match family.ending {
            Ending::Bailout(default) => (test.to_owned(), default),
            Ending::Own(condition, default) => (condition.to_owned(), default),
            Ending::Growth => {
                step = kind.growing_step(self.functions.first().unwrap_or(&"sin"), self.release);
                ("go".to_owned(), "64")
            }
            Ending::Magnet => {
                let attractors =
                    [Some(DVec2::X), self.second_attractor(kind)].into_iter().flatten();
                let far = attractors.map(|at| format!(" && |z - {}| >= {ATTRACTED:e}", pair(at)));
                (format!("({test}){}", far.collect::<String>()), "100")
            }
        };
        let limit = self.bailout.map_or(default.to_owned(), |bailout| format!("{bailout:?}"));
        let start = [common.as_str(), family.start].join("\n");
        Ok(format!("{}\nlimit = {limit}:\n{step}\n{goes_on}", start.trim_end()))
    }

    /// Fractint colours the points of a magnet's Julia set that reach the cycle which attracts 0.
    fn second_attractor(&self, kind: Type) -> Option<DVec2> {
        const STEPS: usize = 500;
        const MAX_PERIOD: usize = 10;
        if kind.start != Start::Julia {
            return None;
        }
        let family = kind.family;
        let text = format!("c = {}\n{}: {}", pair(self.point(0)), family.start, family.step);
        let source = Source::new(&text, DEFAULT_FUNCTIONS).ok()?;
        let orbit: Vec<DVec2> = source.orbit(STEPS + MAX_PERIOD).ok()?;
        let (last, later) = orbit.get(STEPS - 1..)?.split_first()?;
        let limit = self.bailout.unwrap_or(100.0);
        let is_bounded = orbit.iter().all(|z| z.length_squared() < limit);
        let is_new = last.distance_squared(DVec2::X) >= ATTRACTED;
        (is_bounded && is_new && later.iter().any(|z| z.distance(*last) < 1e-6)).then_some(*last)
    }
}

/// Reads the bailout, which `potential` and `decomp` may give too. Fractint keeps only its whole
/// part.
fn read_bailout(settings: &FileSettings) -> Result<Option<f64>> {
    let [colors, _, of_potential] = settings.values("potential")?;
    let [_, of_decomp] = settings.values("decomp")?;
    let [own] = settings.values("bailout")?;
    let given = [if colors != 0.0 { of_potential } else { 0.0 }, own, of_decomp];
    Ok(given.into_iter().map(f64::trunc).find(|bailout| *bailout > 0.0))
}
