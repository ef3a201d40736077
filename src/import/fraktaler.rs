//! Fraktaler 3's `.f3.toml`.

use glam::DMat2;

use super::draft::location::Location;
use super::draft::viewport::{FLIP, Viewport};
use super::draft::{Draft, Feature, shortened, unsupported, whole_power};
use super::settings::{KeyedNumbers, Vocabulary, toml_settings, toml_tables};
use crate::error::Result;
use crate::math::affine::rotation;
use crate::scene::{Item, Node};

/// It has these tables, and a scene has none of them.
pub const TABLES: [&str; 6] = ["program", "location", "bailout", "image", "transform", "formula"];

const KEYS: Vocabulary = Vocabulary {
    program: "Fraktaler 3",
    followed: "location.real location.imag location.zoom bailout.iterations bailout.escape_radius
        image.width image.height transform.rotate transform.reflect formula formula.abs_x
        formula.abs_y formula.neg_x formula.neg_y formula.power formula.opcodes",
    inert: "program version bailout.maximum_reference_iterations bailout.maximum_perturb_iterations
        bailout.maximum_bla_steps bailout.inscape_radius image.subsampling image.supersampling
        image.subframes image.dpi transform.stretch_angle reference.* algorithm.* render.* newton.*
        opencl.*",
    coloring: "colour.* postprocessing.*",
    unsupported: "transform.stretch_amount=0 transform.exponential_map=false
        transform.vertical_flip=false",
};

/// The operations that take a sign away or change it, each with its flag and its effect on `w`.
const FOLDS: [(&str, &str, &str); 4] = [
    ("absx", "abs_x", "w = (abs(re(w)), im(w))"),
    ("absy", "abs_y", "w = (re(w), abs(im(w)))"),
    ("negx", "neg_x", "w = -conj(w)"),
    ("negy", "neg_y", "w = conj(w)"),
];

pub fn read(tree: &Node) -> Result<Draft> {
    if TABLES.iter().all(|table| tree.get(table).is_none()) {
        let error = tree.error("this is not a Fraktaler 3 location");
        return Err(error.help("an .f3.toml has a table such as [location]"));
    }
    let lost = KEYS.check(&toml_settings(tree))?;
    let mirror = if tree.is_set("transform.reflect")? { FLIP } else { DMat2::IDENTITY };
    let axes = mirror * rotation(tree.number_or("transform.rotate", 0.0)?);
    let mut viewport =
        Viewport::read(tree, ["location.real", "location.imag", "location.zoom"], 0.0, axes)?;
    viewport.size = tree.size(["image.width", "image.height"], [1024.0, 576.0])?;
    let mut location = Location::new(viewport, tree.decimal_or("bailout.iterations", 1024.0)?);
    if let Some(node) = tree.get("formula") {
        location.formula = one_formula(node)?;
        location.cause = Some(Feature::of("formula", &node.place));
    }
    let radius = tree.decimal_or("bailout.escape_radius", 625.0)?;
    location.radius = radius.finite()?;
    if location.radius < 2.0 {
        location.cause = Some(Feature::of("escape_radius", &radius.place));
    }
    let mut draft = Draft::default();
    location.write(&mut draft)?;
    draft.warn_of_coloring(lost);
    Ok(draft)
}

/// Reads a `[[formula]]` list, whose tables must all be alike.
fn one_formula(node: &Node) -> Result<String> {
    let Some((first, others)) = toml_tables(node).split_first() else {
        return match &node.item {
            Item::List(items) if items.is_empty() => Ok("z^2".to_owned()),
            _ => Err(node.error("a formula must be a table")),
        };
    };
    let formula = read_formula(first)?;
    for other in others {
        if read_formula(other)? != formula {
            return Err(unsupported(&other.place, "a hybrid of different formulas"));
        }
    }
    Ok(formula)
}

fn read_formula(formula: &Node) -> Result<String> {
    let mut statements = vec!["w = z"];
    if let Some(Node { item: Item::Text(opcodes), place }) = formula.get("opcodes")
        && !opcodes.trim().is_empty()
    {
        let words: Vec<&str> = opcodes.split_whitespace().collect();
        let Some((&"add", words)) = words.split_last() else {
            return Err(unsupported(place, "a formula whose `opcodes` do not end with `add`"));
        };
        statements.push("s = z");
        for word in words {
            let fold = FOLDS.iter().find(|(opcode, ..)| opcode == word);
            statements.push(match (*word, fold) {
                (_, Some((.., effect))) => effect,
                ("store", _) => "s = w",
                ("sqr", _) => "w = w^2",
                ("mul", _) => "w = w * s",
                _ => return Err(unsupported(place, format_args!("`{}`", shortened(word)))),
            });
        }
        return Ok(statements.join("\n") + "\nw");
    }
    for (_, flag, effect) in FOLDS {
        if formula.is_set(flag)? {
            statements.push(effect);
        }
    }
    let power = whole_power(formula.decimal_or("power", 2.0)?)?;
    Ok(format!("{}\nw^{power}", statements.join("\n")))
}
