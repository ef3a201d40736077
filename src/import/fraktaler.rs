//! Fraktaler 3's `.f3.toml`.

use super::decimal::{Decimal, height_at};
use super::draft::{Draft, power_map, unsupported};
use super::toml_values::{decimal, is_set, keys};
use crate::error::Result;
use crate::math::power_map::{Fold, PowerMap};
use crate::scene::tree::{Item, Node};

/// The tables that it has and a scene has not.
pub const TABLES: [&str; 6] = ["program", "location", "bailout", "image", "transform", "formula"];

pub fn read(tree: &Node) -> Result<Draft> {
    if TABLES.iter().all(|table| tree.get(table).is_none()) {
        return Err(tree
            .error("this is not a Fraktaler 3 location")
            .help("an .f3.toml has a table such as [location]"));
    }
    let number = |key: &str| tree.get(key).map(decimal).transpose();
    let place = |key: &str| &tree.get(key).unwrap_or(tree).place;
    for key in ["transform.stretch_amount", "transform.exponential_map", "transform.vertical_flip"]
    {
        if is_set(tree.get(key))? {
            return Err(unsupported(place(key), format_args!("`{key}`")));
        }
    }
    let lines = match tree.get("formula") {
        Some(Node { item: Item::List(lines), .. }) => lines.iter().collect(),
        one => Vec::from_iter(one),
    };
    let maps = lines.iter().copied().map(read_formula).collect::<Result<Vec<PowerMap>>>()?;
    if let Some(other) = maps.iter().position(|map| *map != maps[0]) {
        return Err(unsupported(&lines[other].place, "a hybrid of different formulas"));
    }
    let map = maps.first().copied().unwrap_or(PowerMap::QUADRATIC);
    let height = height_at(number("location.zoom")?, place("location.zoom"))?;
    let angle = number("transform.rotate")?
        .map_or(Ok(0.0), |angle| angle.degrees(place("transform.rotate")))?;
    let is_mirrored = is_set(tree.get("transform.reflect"))?;
    let center = [number("location.real")?, number("location.imag")?]
        .map(|part| part.unwrap_or_else(Decimal::zero));
    let or = |key: &str, usual: u32| {
        number(key).map(|number| number.unwrap_or_else(|| Decimal::near(usual.into())))
    };
    let mut draft = Draft::default();
    draft.escape(map, None, Some(or("bailout.iterations", 1024)?)).view(
        center,
        &height,
        if is_mirrored { -angle } else { angle },
        is_mirrored,
    );
    draft.size([number("image.width")?, number("image.height")?], [1024, 576]);
    draft.warn_of_misspellings(keys(Some(tree)), &TABLES);
    draft.warn_of_misspellings(
        keys(tree.get("bailout")).chain(keys(tree.get("transform"))),
        &["iterations", "rotate", "reflect"],
    );
    let is_unknown = |key: &&str| !["real", "imag", "zoom"].contains(key);
    if let Some(key) = keys(tree.get("location")).find(is_unknown) {
        draft.warn(format!(
            "`location.{key}` is left out; a location has `real`, `imag` and `zoom`"
        ));
    }
    Ok(draft)
}

fn read_formula(formula: &Node) -> Result<PowerMap> {
    if !matches!(formula.item, Item::Table(_)) {
        return Err(formula.error("a formula must be a table"));
    }
    let refused = |key: &str| {
        let place = &formula.get(key).unwrap_or(formula).place;
        unsupported(place, format_args!("a formula with this `{key}`"))
    };
    if let Some(Node { item: Item::Text(opcodes), place }) = formula.get("opcodes")
        && !opcodes.trim().is_empty()
    {
        let (fold, power) = read_opcodes(opcodes).ok_or_else(|| refused("opcodes"))?;
        return power_map(fold, Some(Decimal::near(power)), place);
    }
    let is_off = |key: &str| matches!(formula.get(key), Some(Node { item: Item::Flag(false), .. }));
    let mut set: Vec<&str> = keys(Some(formula))
        .filter(|key| !["power", "opcodes"].contains(key) && !is_off(key))
        .collect();
    set.sort_unstable();
    let fold = match set[..] {
        [] => Fold::None,
        ["abs_x", "abs_y"] => Fold::BurningShip,
        ["neg_y"] => Fold::Tricorn,
        [first, ..] => return Err(refused(first)),
    };
    let power = formula.get("power");
    power_map(fold, power.map(decimal).transpose()?, &power.unwrap_or(formula).place)
}

/// The fold and the power, if the operations are no more than those.
fn read_opcodes(opcodes: &str) -> Option<(Fold, f64)> {
    let words: Vec<&str> = opcodes.split_whitespace().collect();
    let (fold, products) = match &words[..] {
        ["absx", "absy", rest @ .., "add"] | ["absy", "absx", rest @ .., "add"] => {
            (Fold::BurningShip, rest)
        }
        ["negy", rest @ .., "add"] => (Fold::Tricorn, rest),
        [rest @ .., "absx", "add"] => (Fold::Celtic, rest),
        [rest @ .., "add"] => (Fold::None, rest),
        _ => return None,
    };
    let (mut power, mut stored) = (1.0, None);
    for word in products {
        match *word {
            "store" => stored = Some(power),
            "sqr" => power *= 2.0,
            "mul" => power += stored?,
            _ => return None,
        }
    }
    Some((fold, power))
}
