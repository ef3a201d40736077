//! How other programs colour escape counts, in the keys of `[color]`, and their palette files,
//! which have no figure of their own and are shown on the Mandelbrot set.

use colorgrad::Color;

use super::draft::{Draft, listed};
use super::entries::Entry;
use crate::error::{Place, Result};
use crate::figures::escape::coloring::PERIODS;
use crate::scene::colormap;
use crate::scene::{Node, OwnColors, ultra_fractal};

pub struct Coloring {
    /// The colours are evenly spaced, and the last is followed by the first again.
    pub ring: Vec<Color>,
    /// This is `None` where the colours follow something that frond does not know.
    pub pace: Option<Pace>,
    pub inside: Option<Color>,
    /// The file's settings that frond cannot follow.
    pub lost: Vec<String>,
}

/// The values of the keys of the same names, which `figures/escape/coloring.rs` explains.
#[derive(Default)]
pub struct Pace {
    pub period: f64,
    pub offset: f64,
    pub has_bands: bool,
    pub measure: Option<&'static str>,
    pub shift: f64,
    pub ranges: Vec<f64>,
    pub transfer: Option<&'static str>,
}

impl Pace {
    fn is_usable(&self) -> bool {
        PERIODS.contains(&self.period) && self.offset.is_finite() && self.shift.is_finite()
    }

    fn settings(mut self) -> Vec<(&'static str, Node)> {
        // An offset does the same as a shift here, and a shader can paint it.
        if self.measure.is_none() && self.transfer.is_none() && self.ranges.is_empty() {
            self.offset += std::mem::take(&mut self.shift) / self.period;
        }
        let number = |value: f64| (value != 0.0).then(|| Node::float(value));
        let ranges: Vec<Node> = self.ranges.iter().map(Node::number).collect();
        let settings = [
            ("color.period", number(self.period)),
            ("color.offset", number(self.offset)),
            ("color.by", self.has_bands.then(|| "bands".into())),
            ("color.measure", self.measure.map(Node::from)),
            ("color.shift", number(self.shift)),
            ("color.ranges", (!ranges.is_empty()).then(|| ranges.into())),
            ("color.transfer", self.transfer.map(Node::from)),
        ];
        settings.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
    }
}

impl Coloring {
    pub fn keys(mut self) -> OwnColors {
        self.ring.extend(self.ring.first().cloned());
        let mut settings =
            vec![("color.palette", colormap::list(&self.ring)), ("color.shading", "none".into())];
        if let Some(color) = &self.inside {
            settings.push(("color.background", colormap::hex(color).into()));
        }
        let mut warnings = Vec::new();
        if !self.lost.is_empty() {
            warnings.push(format!("the file's colours are kept without {}", listed(self.lost)));
        }
        match self.pace.filter(Pace::is_usable) {
            Some(pace) => settings.extend(pace.settings()),
            None => warnings.push(
                "the file's palette is spread over the counts in frond's own way; color.period sets an even pace".into(),
            ),
        }
        OwnColors { settings, warnings }
    }
}

pub fn read_palette(extension: &str, file: &Place) -> Result<Draft> {
    Ok(shown(extension, &colormap::read(extension, file, None, &mut Vec::new())?))
}

pub fn read_gradient(entry: &Entry) -> Result<Draft> {
    Ok(shown("ugr", &ultra_fractal::entry_gradient(&entry.head, &entry.body)?))
}

fn shown(extension: &str, colors: &[Color]) -> Draft {
    let mut draft = Draft::default();
    draft.table("mandelbrot").table("color").set("palette", colormap::list(colors));
    draft.warn(format!("a .{extension} is only a palette, so it is shown on the Mandelbrot set; --palette FILE gives it to any scene"));
    draft
}
