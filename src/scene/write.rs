//! A scene's tree as TOML.

use toml_writer::{ToTomlKey, ToTomlValue, TomlStringBuilder};

use super::tree::{Entry, Item, Node, VERSION};

/// Lists longer than this many characters get a line for each item.
const LINE: usize = 72;

pub fn document(root: &Node) -> String {
    let mut text = format!("version = {VERSION}\n");
    let top = root.entries();
    let line = |entry: &Entry| format!("{}\n", pair(entry, true));
    for entry in given(top).filter(|entry| entry.key != "version") {
        if !matches!(entry.value.item, Item::Table(_)) {
            text += &line(entry);
        }
    }
    for section in top {
        if let Item::Table(entries) = &section.value.item {
            text += &format!("\n[{}]\n", section.key.to_toml_key());
            text.extend(given(entries).map(line));
        }
    }
    text
}

/// Two values are equal if they are saved alike, wherever they came from.
impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        value(self, false) == value(other, false)
    }
}

/// Writes `text` as a TOML string on one line.
pub fn quoted(text: &str) -> String {
    TomlStringBuilder::new(text).as_basic().to_toml_value()
}

fn given(entries: &[Entry]) -> impl Iterator<Item = &Entry> {
    entries.iter().filter(|entry| !entry.value.is_auto() || entry.key == "title")
}

fn pair(entry: &Entry, may_wrap: bool) -> String {
    format!("{} = {}", entry.key.to_toml_key(), value(&entry.value, may_wrap))
}

pub fn value(node: &Node, may_wrap: bool) -> String {
    match &node.item {
        // TOML's whole numbers have no negative zero, so it would not be read back.
        Item::Number(digits) if digits == "-0" => "0".to_owned(),
        Item::Number(digits) if survives_f64(digits) => digits.clone(),
        Item::Number(text) | Item::Text(text) => quoted(text),
        Item::Flag(flag) => flag.to_string(),
        Item::List(items) => {
            let items: Vec<String> = items.iter().map(|item| value(item, false)).collect();
            let joined = items.join(", ");
            if may_wrap && joined.len() > LINE {
                format!("[\n  {},\n]", items.join(",\n  "))
            } else {
                format!("[{joined}]")
            }
        }
        Item::Table(entries) => {
            let pairs: Vec<String> = given(entries).map(|entry| pair(entry, false)).collect();
            format!("{{ {} }}", pairs.join(", "))
        }
    }
}

/// Returns whether other programs' TOML readers would keep this number whole if it went unquoted.
fn survives_f64(number: &str) -> bool {
    let mantissa = number.split(['e', 'E']).next().unwrap_or(number);
    let digits = mantissa.trim_start_matches(['-', '+', '0', '.']).replace('.', "");
    digits.len() <= 15
        && number.parse().is_ok_and(|value: f64| value.is_normal() || digits.is_empty())
}
