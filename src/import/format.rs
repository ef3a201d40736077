//! Telling which format a text is in, by its name and by what it holds.

use std::path::Path;

use super::draft::Draft;
use super::entries::{self, Entry};
use super::{
    colors, deepdrill, flame, fraktaler, frm, grammar, ifs, kfr, lsystem, par, rust_fractal, table,
    upr, xpf,
};
use crate::document::kinds::figure_names;
use crate::error::{Place, Result};
use crate::scene::{Node, colormap};

pub enum Format {
    Scene,
    /// Another program's TOML.
    Toml(fn(&Node) -> Result<Draft>),
    One(fn(&Place) -> Result<Draft>),
    /// A palette file with this extension.
    Palette(&'static str),
    /// A file of several entries. The first function finds them, and the second converts one.
    Entries(fn(&Place, &str) -> Result<Vec<Entry>>, fn(&Entry) -> Result<Draft>),
}

pub const FLAMES: Format = Format::Entries(flame::scan, flame::read);

/// This many lines are looked at where the extension says nothing.
const SNIFFED_LINES: usize = 400;

impl Format {
    /// A scene is one under any name. Otherwise the extension decides, or else the first lines do.
    /// `tree` is the text as TOML, if it is that.
    pub fn of(path: &Path, file: &Place, tree: Option<&Node>) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let extension = if name.ends_with(".f3.toml") {
            "f3"
        } else {
            name.rsplit_once('.').map_or("", |(_, extension)| extension)
        };
        let has =
            |keys: &[&str]| tree.iter().any(|tree| keys.iter().any(|key| tree.get(key).is_some()));
        match () {
            () if has(&Vec::from_iter(figure_names())) => Self::Scene,
            () if flame::is_likely(file.text()) => FLAMES,
            () if extension != "f3" && deepdrill::is_likely(file, extension) => {
                Self::One(deepdrill::read)
            }
            () if has(&fraktaler::TABLES) => Self::Toml(fraktaler::read),
            () if tree.is_some_and(rust_fractal::is_likely) => Self::Toml(rust_fractal::read),
            () if ["l", "txt", ""].contains(&extension) && grammar::is_evident(file.text()) => {
                Self::One(grammar::read)
            }
            () if extension == "ifs" && is_code(file) => Self::One(table::read),
            () => Self::named(extension)
                .or_else(|| Self::named(likely_extension(file)))
                .unwrap_or(Self::Scene),
        }
    }

    fn named(extension: &str) -> Option<Self> {
        Some(match extension {
            "toml" => Self::Scene,
            "ifs" => Self::Entries(entries::scan, ifs::read),
            "l" => Self::Entries(entries::scan, lsystem::read),
            "par" => Self::Entries(entries::scan, par::read),
            "frm" => Self::Entries(entries::scan_formulas, frm::read),
            "upr" => Self::Entries(entries::scan_blocks, upr::read),
            "ugr" | "gradient" => Self::Entries(entries::scan_blocks, colors::read_gradient),
            "flame" | "flam3" => FLAMES,
            "kfr" => Self::One(kfr::read),
            "f3" => Self::Toml(fraktaler::read),
            "xpf" => Self::One(xpf::read),
            "csv" | "tsv" => Self::One(table::read),
            _ => Self::Palette(colormap::EXTENSIONS.into_iter().find(|known| *known == extension)?),
        })
    }
}

/// Guesses the extension that a file should have had. The first test that fits decides.
fn likely_extension(file: &Place) -> &'static str {
    let text = file.text();
    let lines =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with(';'));
    let lines: Vec<String> = lines.take(SNIFFED_LINES).map(str::to_lowercase).collect();
    let begins = |starts: &[&str]| {
        lines.iter().any(|line| starts.iter().any(|start| line.starts_with(start)))
    };
    let has =
        |words: &[&str]| lines.iter().any(|line| words.iter().any(|word| line.contains(word)));
    let is_figure = |line: &String| {
        line.strip_prefix('[')
            .is_some_and(|rest| figure_names().any(|figure| rest.trim_start().starts_with(figure)))
    };
    // In LaTeX, a brace follows a command or begins an index.
    let is_name =
        |name: &str| !name.contains(['=', '[', '\\', '$', '&']) && !name.ends_with(['_', '^']);
    let has_entry =
        lines.iter().any(|line| line.split_once('{').is_some_and(|(name, _)| is_name(name)));
    let is_color = |line: &String| {
        line.split_whitespace().take_while(|word| word.parse::<u8>().is_ok()).count() == 3
    };
    let is_hex = |line: &String| {
        let digits = line.trim_start_matches('#');
        digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit())
    };
    let is_array = text.trim_start().starts_with('[')
        && text.trim_start_matches(['[', ' ', '\n', '-', '.']).starts_with(char::is_numeric);
    let is_grammar = begins(&["axiom"])
        || begins(&["ω", "w:", "w :", "w=", "w =", "omega", "start"]) && has(&["->", "→"]);
    match () {
        () if lines.is_empty() || lines.iter().any(is_figure) => "toml",
        () if begins(&["gimp palette"]) => "gpl",
        () if begins(&["gimp gradient"]) => "ggr",
        () if begins(&["re:", "im:", "zoom:", "fractaltype:"]) => "kfr",
        () if begins(&["colors:"]) && begins(&["iterdiv:", "colormethod:"]) => "kfp",
        () if begins(&["(initstate", "(formula", "(view"]) => "xpf",
        () if has_entry && (begins(&["::"]) || has(&["formula:"]) && has(&["entry="])) => "upr",
        () if has_entry && has(&["gradient:"]) && has(&["index="]) => "ugr",
        () if has_entry && has(&["axiom"]) || is_grammar && !text.contains('{') => "l",
        () if has_entry && has(&["pixel"]) && has(&["|"]) && !has(&["type="]) => "frm",
        () if is_code(file) => "csv",
        () if has_entry && has(&["type=", "corners=", "center-mag="]) => "par",
        () if table::has_equations(text) => "csv",
        () if has_entry && !text.contains(r"\begin{") => "ifs",
        () if lines.len() >= 8 && lines.iter().all(is_color) && !has(&["."]) => "map",
        () if lines.len() >= 2 && lines.iter().all(is_hex) => "hex",
        () if table::is_likely(text) || is_array => "csv",
        () if grammar::has_rule(&lines) => "l",
        () => "toml",
    }
}

/// Returns whether brackets hold rows as a program's source does, and not as Fractint's entries.
fn is_code(file: &Place) -> bool {
    let is_fractint = |entry: &Entry| {
        let is_named = entry.name.starts_with(char::is_alphanumeric) && !entry.name.contains('=');
        let after = file.text()[entry.body.span.end..].trim_start_matches(['}', ' ']);
        entry.has_braces
            && is_named
            && !after.starts_with(',')
            && entry.lines().any(|line| line.contains(char::is_numeric))
            && entry.lines().all(|line| !line.contains([':', '=', '[', '(']))
    };
    !entries::scan(file, "entry").is_ok_and(|entries| entries.iter().any(is_fractint))
        && table::is_code(file)
}
