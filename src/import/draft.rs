//! A scene that is being written from another program's file.

use std::fmt::{Display, Write};
use std::path::Path;

use crate::error::{Error, Place, Result};
use crate::limits;
use crate::math::big::{self, Big};
use crate::math::expr;
use crate::scene::{Scene, quoted};

#[derive(Default)]
pub struct Draft {
    /// TOML, from the first table on.
    tables: String,
    pub title: Option<String>,
    warnings: Vec<String>,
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

    /// Begins `[julia]` if there is a `c`, or else `[mandelbrot]`.
    pub fn escape(&mut self, c: Option<[Decimal; 2]>, iterations: Option<Decimal>) -> &mut Self {
        self.table(if c.is_some() { "julia" } else { "mandelbrot" });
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
        let height = Decimal::of(&big::with_digits(height.clone(), 15));
        self.table("view").set("center", format_args!("[{x}, {y}]")).set("height", height);
        self.maybe("rotate", (rotate != 0.0).then(|| format!("{rotate:?}")))
            .maybe("mirror", is_mirrored.then_some(true))
    }

    pub fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(warning.into());
    }

    /// Names the settings that change only how another program colours its picture.
    pub fn warn_of_colouring(&mut self, mut settings: Vec<String>) {
        settings.sort();
        settings.dedup();
        settings.truncate(12);
        if !settings.is_empty() {
            self.warn(format!(
                "frond colours the picture its own way, without `{}`",
                settings.join("`, `")
            ));
        }
    }

    pub fn scene(self, name: &str, origin: &str) -> Result<Scene> {
        let title =
            self.title.map(|title| format!("title = {}\n", quoted(&title))).unwrap_or_default();
        let mut scene = Scene::parse(
            name,
            &format!("{origin}, as a scene"),
            &(title + &self.tables),
            Path::new(""),
        )?;
        scene.warnings = self.warnings;
        Ok(scene)
    }
}

/// Refuses what a file asks for at `place`.
pub fn unsupported(place: &Place, feature: impl Display) -> Error {
    place
        .error(format!("{feature} is not supported"))
        .help("frond draws z^2 + c, as the Mandelbrot set or a Julia set, with square pixels")
}

/// A plain number with all its digits. It displays as TOML.
#[derive(Clone)]
pub struct Decimal {
    pub exact: Big,
}

impl Decimal {
    pub fn of(exact: &Big) -> Self {
        Self { exact: exact.clone() }
    }

    pub fn zero() -> Self {
        Self::of(&big::from_f64(0.0))
    }

    /// Reads `word`, which is a slice of `file`, in any spelling from `.5` to `−1.00E+014`.
    pub fn read(file: &Place, word: &str) -> Result<Self> {
        Self::parse(word).map_err(|why| file.of(word).error(why))
    }

    pub fn parse(word: &str) -> std::result::Result<Self, String> {
        let text = word.trim().replace(['−', '–'], "-");
        let shown: String = word.trim().chars().take(40).collect();
        if text.len() > limits::DIGITS {
            return Err(format!(
                "`{shown}…` is longer than the limit of {} characters",
                limits::DIGITS
            ));
        }
        // Rust's grammar for floats keeps out expressions, and the digit keeps out `inf` and `nan`.
        if text.parse::<f64>().is_err() || !text.contains(|letter: char| letter.is_ascii_digit()) {
            return Err(format!("`{shown}` is not a number"));
        }
        let value = expr::evaluate(&text, text.len().max(big::PLAIN_DIGITS));
        value
            .map(|value| Self { exact: value.re })
            .map_err(|why| format!("`{shown}` is not a usable number: {why}"))
    }

    pub fn value(&self) -> f64 {
        big::to_f64(&self.exact)
    }

    pub fn is_zero(&self) -> bool {
        big::is_zero(&self.exact)
    }

    /// `height` divided by this magnification, which was read at `place`.
    pub fn divides(&self, height: u8, place: &Place) -> Result<Big> {
        if self.exact <= Big::ZERO {
            return Err(place.error("the magnification must be more than 0"));
        }
        Ok(big::from_f64(height.into()) / big::with_digits(self.exact.clone(), big::PLAIN_DIGITS))
    }

    /// As an angle, which was read at `place`.
    pub fn degrees(&self, place: &Place) -> Result<f64> {
        Some(self.value())
            .filter(|degrees| degrees.is_finite())
            .ok_or_else(|| place.error("this angle is past the limit of 1.8e308"))
    }
}

impl Display for Decimal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let text = big::to_text(&self.exact);
        let is_short = text.len() <= 17 && big::magnitude(&self.exact).abs() < 300;
        f.write_str(&if is_short { text } else { quoted(&text) })
    }
}
