//! Telling which format a text is in.

use std::path::Path;

use super::draft::Draft;
use super::entries::Entry;
use super::{fraktaler, ifs, kfr, lsystem, par, table, xpf};
use crate::error::{Place, Result};
use crate::scene::tree::Node;
use crate::scene::{FIGURES, colormap};

pub enum Format {
    Scene,
    One(fn(&Place) -> Result<Draft>),
    Entries(fn(&Entry) -> Result<Draft>),
}

/// Lines that are looked at where the extension says nothing.
const GLANCE: usize = 400;

impl Format {
    /// A scene is one under any name. Otherwise the extension decides, or else the first lines do.
    pub fn of(path: &Path, text: &str) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        if let Ok(tree) = Node::parse("", text) {
            if FIGURES.iter().any(|figure| tree.get(figure).is_some()) {
                return Self::Scene;
            }
            if fraktaler::TABLES.iter().any(|table| tree.get(table).is_some()) {
                return Self::One(fraktaler::read);
            }
        }
        let extension = if name.ends_with(".f3.toml") {
            "f3"
        } else {
            name.rsplit_once('.').map_or("", |(_, extension)| extension)
        };
        Self::named(extension)
            .or_else(|| Self::named(likely_extension(text)))
            .unwrap_or(Self::Scene)
    }

    fn named(extension: &str) -> Option<Self> {
        Some(match extension {
            "toml" => Self::Scene,
            "ifs" => Self::Entries(ifs::read),
            "l" => Self::Entries(lsystem::read),
            "par" => Self::Entries(par::read),
            "map" => Self::One(palette_sample),
            "kfr" => Self::One(kfr::read),
            "f3" => Self::One(fraktaler::read),
            "xpf" => Self::One(xpf::read),
            "csv" | "tsv" => Self::One(table::read),
            _ => return None,
        })
    }
}

fn likely_extension(text: &str) -> &'static str {
    let lines =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with(';'));
    let lines: Vec<String> = lines.take(GLANCE).map(str::to_lowercase).collect();
    let begins = |starts: &[&str]| {
        lines.iter().any(|line| starts.iter().any(|start| line.starts_with(start)))
    };
    let has =
        |words: &[&str]| lines.iter().any(|line| words.iter().any(|word| line.contains(word)));
    let is_figure = |line: &String| {
        line.strip_prefix('[')
            .is_some_and(|rest| FIGURES.iter().any(|figure| rest.trim_start().starts_with(figure)))
    };
    let has_entry = lines
        .iter()
        .any(|line| line.split_once('{').is_some_and(|(name, _)| !name.contains(['=', '[', '\\'])));
    let is_color = |line: &String| {
        line.split_whitespace().take_while(|word| word.parse::<u8>().is_ok()).count() == 3
    };
    match () {
        () if lines.is_empty() || lines.iter().any(is_figure) => "toml",
        () if begins(&["re:", "im:", "zoom:", "fractaltype:"]) => "kfr",
        () if begins(&["(initstate", "(formula", "(view"]) => "xpf",
        () if has_entry && has(&["axiom"]) => "l",
        () if has_entry && has(&["type=", "corners=", "center-mag="]) => "par",
        () if has_entry => "ifs",
        () if lines.len() >= 8 && lines.iter().all(is_color) && !has(&["."]) => "map",
        () if table::is_likely(text) => "csv",
        () => "toml",
    }
}

/// A palette has no figure of its own.
fn palette_sample(file: &Place) -> Result<Draft> {
    let mut draft = Draft::default();
    draft.table("mandelbrot").table("color").set("palette", colormap::palette(file)?);
    draft.warn("a .map is only a palette, so it is shown on the Mandelbrot set; --set color.palette=FILE gives it to any scene");
    Ok(draft)
}
