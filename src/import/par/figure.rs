//! From the type of a `.par` entry, and its parameters, to a scene's figure.

use super::settings::{Setting, last};
use super::types::{TESTS, Type};
use crate::error::Result;
use crate::formula::fractint::USUAL_FUNCTIONS;
use crate::import::decimal::Decimal;
use crate::import::draft::Draft;
use crate::import::frm;
use crate::math::power_map::PowerMap;
use crate::scene::write::quoted;

/// What the rest of the entry needs to know of its figure.
pub struct Figure {
    pub is_typed: bool,
    pub is_mandelbrot: bool,
    /// Whether it is coloured by the root that each point reaches.
    pub is_basin: bool,
}

pub fn write(draft: &mut Draft, settings: &[Setting], limit: Decimal) -> Result<Figure> {
    let (kind, given) = (last(settings, &["type"]), last(settings, &["params"]));
    let name = match kind.map_or("mandel", |kind| kind.value.as_str()) {
        "mandelfp" => "mandel",
        "juliafp" => "julia",
        name => name,
    };
    let built_in = Type::named(name);
    if let Some(kind) = kind.filter(|_| built_in.is_none() && name != "formula") {
        let is_named = ["ifs", "ifs3d", "lsystem"].contains(&name);
        return Err(if is_named {
            kind.refused().help("open the .ifs or .l file that it names")
        } else {
            kind.refused()
        });
    }
    let usual =
        built_in.as_ref().filter(|_| given.is_none()).map_or([0.0; 4], |built_in| built_in.params);
    let numbers = given.map(Setting::numbers::<10>).transpose()?.unwrap_or_default();
    let param = |index: usize| {
        numbers[index]
            .clone()
            .unwrap_or_else(|| Decimal::near(usual.get(index).copied().unwrap_or(0.0)))
    };
    let inversion = inversion(last(settings, &["invert"]))?;
    let is_plain = name == "julia" || name == "mandel" && param(0).is_zero() && param(1).is_zero();
    let figure = Figure {
        is_typed: !is_plain || !inversion.is_empty(),
        is_mandelbrot: name == "mandel",
        is_basin: name.ends_with("basin"),
    };
    if !figure.is_typed {
        draft.escape(
            PowerMap::QUADRATIC,
            (name == "julia").then(|| [0, 1].map(param)),
            Some(limit),
        );
        return Ok(figure);
    }

    let text = |key: &str| last(settings, &[key]).map_or("", |setting| setting.value.as_str());
    let functions: Vec<&str> = (text("function").split_terminator('/').zip(USUAL_FUNCTIONS))
        .map(|(name, usual)| if name.is_empty() { usual } else { name })
        .collect();
    let formula = match (&built_in, last(settings, &["formulaname", "type"])) {
        (Some(built_in), _) => {
            let bailout = last(settings, &["bailout"]).map(Setting::numbers::<1>).transpose()?;
            let bailout = bailout
                .and_then(|[bailout]| bailout)
                .map(|bailout| bailout.value())
                .filter(|bailout| *bailout > 0.0);
            let test = last(settings, &["bailoutest"]).map_or(Ok(TESTS[0]), |test| {
                TESTS
                    .into_iter()
                    .find(|(name, _)| *name == test.value)
                    .ok_or_else(|| test.refused())
            })?;
            built_in.formula(bailout, test.1, functions.first().unwrap_or(&"sin"))
        }
        (None, named) => {
            let place = named.map_or(&settings[0].place, |named| &named.place);
            let file =
                Some(text("formulafile")).filter(|file| !file.is_empty()).unwrap_or("fractint.frm");
            frm::text_of(&frm::find(place, text("formulaname"), file)?)
        }
    };
    // A start that is put before a formula needs the colon that the formula may lack.
    let colon = if inversion.is_empty() || formula.contains(':') { "" } else { ":" };
    let pairs = (0..5)
        .map(|pair| format!("p{} = [{}, {}]", pair + 1, param(2 * pair), param(2 * pair + 1)));
    let parameters: Vec<String> =
        pairs.chain(text("ismand").starts_with('n').then(|| "ismand = 0".to_owned())).collect();
    let functions: Vec<String> = functions.into_iter().map(quoted).collect();
    frm::begin(draft, &format!("{inversion}{colon}{formula}"), &parameters, &functions)
        .set("iterations", limit);
    Ok(figure)
}

/// The statement that turns the plane inside out about a circle, or nothing.
fn inversion(setting: Option<&Setting>) -> Result<String> {
    let Some(setting) = setting else { return Ok(String::new()) };
    let [radius, x, y] =
        setting.numbers()?.map(|number| number.map_or(0.0, |number| number.value()));
    match radius {
        0.0 => Ok(String::new()),
        // A negative radius asks Fractint to choose one.
        ..0.0 => Err(setting.refused()),
        _ => Ok(format!("pixel = ({x}, {y}) + {radius} / conj(pixel - ({x}, {y}))\n")),
    }
}
