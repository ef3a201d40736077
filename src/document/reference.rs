//! The reference page, written from the declarations of the keys.

use std::fmt::Write;

use super::kinds::COMMON;
use super::scene::Scene;
use crate::figures::FAMILIES;
use crate::math::bounds::short;
use crate::scene::parameter::{Fallback, Parameter, Section};

const INTRODUCTION: &str = "# Scene keys

Every key of a [scene](scenes.md). `frond keys` prints this page. A scene has one figure's table, and any
of the common ones. Outside the tables, `title`, `source` and `note` are free text, and `version` is 2.
A key that is left out, or set to `\"auto\"`, takes its default.
";

impl Scene {
    /// Every key of a scene with its meaning and its default, as Markdown.
    pub fn reference() -> String {
        let mut page = format!("{INTRODUCTION}\n## Common tables\n");
        COMMON.iter().for_each(|section| write_section(&mut page, section, &[]));
        for family in FAMILIES {
            _ = writeln!(page, "\n## {}", family.title);
            family
                .kinds
                .iter()
                .for_each(|kind| write_section(&mut page, kind.section, kind.colors));
        }
        page
    }
}

/// `colors` are the keys that the section's figure adds to `[color]`.
fn write_section(page: &mut String, section: &Section, colors: &[Parameter]) {
    let Section { name, summary, parameters } = section;
    _ = writeln!(
        page,
        "\n### `[{name}]`\n\n{summary}\n\n| Key | Meaning | Default |\n|---|---|---|"
    );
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
