//! Every table that a scene may have, and the reference page that lists their keys.

use std::fmt::Write;

use crate::figures::FAMILIES;
use crate::figures::family::Kind;
use crate::math::bounds::short;
use crate::scene::animation::ANIMATION;
use crate::scene::parameter::Section;
use crate::scene::sampling::RENDER;
use crate::scene::style::{COLOR, OVERLAY};
use crate::scene::view::VIEW;
use crate::scene::{Fallback, Parameter};

/// The tables that go with any figure.
pub static COMMON: [&Section; 5] = [&VIEW, &RENDER, &COLOR, &OVERLAY, &ANIMATION];

pub fn all() -> impl Iterator<Item = &'static Kind> {
    FAMILIES.iter().flat_map(|family| family.kinds)
}

/// Returns the names of the tables that hold a figure by themselves.
pub fn figure_names() -> impl Iterator<Item = &'static str> {
    all().filter(|kind| kind.beside.is_empty()).map(|kind| kind.section.name)
}

/// Says where a key belongs, for one that was put in another table.
pub fn home_of(key: &str) -> Option<String> {
    let home = |section: &Section| {
        section.parameters.iter().any(|parameter| parameter.key == key).then_some(section.name)
    };
    let mut homes: Vec<&str> = COMMON.into_iter().filter_map(home).collect();
    if homes.is_empty() {
        homes = all().filter_map(|kind| home(kind.section)).collect();
    }
    let first = homes.first()?;
    Some(format!("`{key}` belongs in [{}], as in {first}.{key}", homes.join("] or [")))
}

const INTRODUCTION: &str = "# Scene keys

Every key of a [scene](scenes.md). `frond keys` prints this page. A scene has one figure's table, and any
of the common ones. Outside the tables, `title`, `source` and `note` are free text, and `version` is 2.
A key that is left out, or set to `\"auto\"`, takes its default.
";

/// Writes the reference page from the declarations of the keys.
pub fn reference() -> String {
    let mut page = format!("{INTRODUCTION}\n## Common tables\n");
    COMMON.iter().for_each(|section| write_section(&mut page, section, &[]));
    for family in FAMILIES {
        _ = writeln!(page, "\n## {}", family.title);
        family.kinds.iter().for_each(|kind| write_section(&mut page, kind.section, kind.colors));
    }
    page
}

/// `colors` are the keys that the section's figure adds to `[color]`.
fn write_section(page: &mut String, section: &Section, colors: &[Parameter]) {
    let Section { name, summary, parameters } = section;
    _ = writeln!(page, "\n### `[{name}]`\n\n{summary}\n");
    *page += "| Key | Meaning | Default |\n|---|---|---|\n";
    let own = parameters.iter().map(|parameter| ("", parameter));
    for (table, parameter) in own.chain(colors.iter().map(|parameter| ("color.", parameter))) {
        let Parameter { key, meaning, fallback, range, .. } = parameter;
        let range = range.as_ref().map_or_else(String::new, |range| {
            format!(". From {} to {}", short(*range.start()), short(*range.end()))
        });
        let fallback = match fallback {
            Fallback::None => String::new(),
            Fallback::Number(number) => number.to_string(),
            Fallback::Described(words) => (*words).to_owned(),
        };
        _ = writeln!(page, "| `{table}{key}` | {meaning}{range} | {fallback} |");
    }
}
