//! A scene that is being written from another program's file.

use std::fmt::{Display, Write};
use std::path::Path;

use super::decimal::Decimal;
use crate::document::unchecked::Unchecked;
use crate::error::{Error, Place, Result};
use crate::limits;
use crate::math::big::{self, Big};
use crate::math::power_map::{FOLDS, Fold, PowerMap};
use crate::scene::own_colors::{OWN_PALETTE, OwnColors};
use crate::scene::tree::Node;
use crate::scene::write::quoted;

/// Keys that warnings name.
const MOST_NAMED: usize = 12;

#[derive(Default)]
pub struct Draft {
    /// TOML, from the first table on.
    tables: String,
    pub title: Option<String>,
    warnings: Vec<String>,
    advice: Vec<(&'static str, String)>,
    own_colors: Option<Result<OwnColors>>,
}

impl Draft {
    pub fn table(&mut self, name: &str) -> &mut Self {
        _ = writeln!(self.tables, "[{name}]");
        self
    }

    /// `value` is TOML.
    pub fn set(&mut self, key: &str, value: impl Display) -> &mut Self {
        _ = writeln!(self.tables, "{key} = {value}");
        self
    }

    pub fn maybe(&mut self, key: &str, value: Option<impl Display>) -> &mut Self {
        match value {
            Some(value) => self.set(key, value),
            None => self,
        }
    }

    /// Begins `[ifs]` with rows of TOML values.
    pub fn maps(&mut self, rows: &[Vec<String>]) -> &mut Self {
        let rows: Vec<String> =
            rows.iter().map(|row| format!("  [{}],\n", row.join(", "))).collect();
        self.table("ifs").set("maps", format_args!("[\n{}]", rows.concat()))
    }

    /// Begins `[escape]` for a folded map, or else `[julia]` if there is a `c`, or else `[mandelbrot]`.
    pub fn escape(
        &mut self,
        map: PowerMap,
        c: Option<[Decimal; 2]>,
        iterations: Option<Decimal>,
    ) -> &mut Self {
        let (table, key) = match (map.fold, &c) {
            (Fold::None, Some(_)) => ("julia", "julia.iterations"),
            (Fold::None, None) => ("mandelbrot", "mandelbrot.iterations"),
            _ => ("escape", "escape.iterations"),
        };
        let formula = (map.fold != Fold::None).then(|| quoted(FOLDS[map.fold as usize].0));
        self.table(table)
            .maybe("formula", formula)
            .maybe("power", (map.power != 2).then_some(map.power));
        let most = Decimal::near(limits::ITERATIONS as f64);
        // Files often give a huge limit to mean none.
        let iterations = iterations.map(|asked| {
            if asked.exact <= most.exact {
                return asked;
            }
            let advice = format!(
                "the file asks for {asked} iterations, which are lowered to the limit of {}; --set {key}=N chooses fewer",
                limits::ITERATIONS
            );
            self.advice.push((key, advice));
            most
        });
        self.maybe("c", c.map(|[re, im]| format!("[{re}, {im}]"))).maybe("iterations", iterations)
    }

    /// Begins `[view]`.
    pub fn view(
        &mut self,
        [x, y]: [Decimal; 2],
        height: &Big,
        rotate: f64,
        is_mirrored: bool,
    ) -> &mut Self {
        self.table("view").set("center", format_args!("[{x}, {y}]")).set("height", length(height));
        self.maybe("rotate", (rotate != 0.0).then(|| format!("{rotate:?}")))
            .maybe("mirror", is_mirrored.then_some(true))
    }

    /// Follows [`Self::view`], for a box that is fitted inside the picture.
    pub fn width(&mut self, width: &Big) {
        self.set("width", length(width));
    }

    /// Gives the picture's size, where the file has one.
    pub fn size(&mut self, sides: [Option<Decimal>; 2], usual: [u32; 2]) {
        if sides.iter().any(Option::is_some) {
            let [width, height] = [0, 1].map(|side| {
                sides[side].clone().unwrap_or_else(|| Decimal::near(usual[side].into()))
            });
            self.table("render").set("size", format_args!("[{width}, {height}]"));
        }
    }

    /// Colours the scene as its file does.
    pub fn keep_colors(&mut self, colors: Result<OwnColors>) {
        self.own_colors = Some(colors);
        self.table("color").set("palette", quoted(OWN_PALETTE));
    }

    /// Holds the colours at the file's `key` until the user asks for them.
    pub fn offer_colors(&mut self, key: &str, colors: Result<OwnColors>) {
        self.own_colors = Some(colors);
        let advice = format!(
            "frond colours the picture its own way, without `{key}`; --palette {OWN_PALETTE} (color.palette = \"{OWN_PALETTE}\") keeps the file's colours"
        );
        self.advice.push(("color.palette", advice));
    }

    pub fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(warning.into());
    }

    /// Other programs have too many keys to list, so only one that nearly is `known` is doubted.
    pub fn warn_of_misspellings<'a>(
        &mut self,
        keys: impl Iterator<Item = &'a str>,
        known: &[&str],
    ) {
        let mut doubted: Vec<(&str, &str)> =
            keys.filter_map(|key| Some((key, misspelt(key, known)?))).collect();
        doubted.sort_unstable();
        doubted.dedup();
        for (key, meant) in doubted.into_iter().take(MOST_NAMED) {
            self.warn(format!("`{key}` is left out; did you mean `{meant}`?"));
        }
    }

    /// Names the parts of a view that a file lacks.
    pub fn warn_of_missing<'a>(&mut self, keys: impl Iterator<Item = &'a &'a str>) {
        let missing: Vec<&str> = keys.copied().collect();
        if !missing.is_empty() {
            self.warn(format!(
                "the file has no `{}`, which is taken from the view of the whole set",
                missing.join("` or `")
            ));
        }
    }

    /// Names the settings that change only how another program colours its picture.
    pub fn warn_of_coloring(&mut self, mut settings: Vec<String>) {
        settings.sort();
        settings.dedup();
        settings.truncate(MOST_NAMED);
        if !settings.is_empty() {
            self.warn(format!(
                "frond colours the picture its own way, without `{}`",
                settings.join("`, `")
            ));
        }
    }

    pub fn scene(self, name: &str, origin: &str) -> Result<Unchecked> {
        let title =
            self.title.map(|title| format!("title = {}\n", quoted(&title))).unwrap_or_default();
        let tree = Node::parse(&format!("{origin}, as a scene"), &(title + &self.tables))?;
        let Self { warnings, advice, own_colors, .. } = self;
        Ok(Unchecked { warnings, advice, own_colors, ..Unchecked::new(name, tree, Path::new("")) })
    }
}

fn length(exact: &Big) -> Decimal {
    Decimal::of(&big::with_digits(exact.clone(), 15))
}

/// The one of `known` that `key` misses by a slip of the hand. `error::closest` is too loose
/// for keys that may be right: it takes `rotate` for `rotateangle`.
pub fn misspelt<'a>(key: &str, known: &[&'a str]) -> Option<&'a str> {
    let is_near = |name: &&str| {
        let slips = if name.len() < 7 { 1 } else { 2 };
        key.len().abs_diff(name.len()) <= slips && strsim::osa_distance(key, name) <= slips
    };
    known.iter().copied().find(is_near).filter(|_| !known.contains(&key))
}

/// The map with this `fold` and the power that a file gives at `place`.
pub fn power_map(fold: Fold, power: Option<Decimal>, place: &Place) -> Result<PowerMap> {
    let power = power.map_or(2.0, |power| power.value());
    if power.fract() != 0.0 || !(2.0..=limits::POWER.into()).contains(&power) {
        let error = unsupported(place, format_args!("a power of {power}"));
        return Err(error.help(format!("a power is a whole number from 2 to {}", limits::POWER)));
    }
    Ok(PowerMap { power: power as u32, fold })
}

/// Refuses what a file asks for at `place`.
pub fn unsupported(place: &Place, feature: impl Display) -> Error {
    place
        .error(format!("{feature} is not supported"))
        .help("frond draws one formula at a time, with square pixels; docs/importing.md lists those that it reads")
}
