//! Writing a scene over its file's text, which may have been typed by hand.
//!
//! The tree of the old text knows where each value stands. It is walked beside the scene's tree,
//! and only the values that differ are replaced, so comments, layout and the names of palette files
//! stay. The result is read again, and serves only if it is the very scene. Otherwise the scene is
//! written afresh. Either way, a comment that has lost its place goes to the end.

use std::collections::HashSet;
use std::ops::Range;
use std::path::Path;

use toml_writer::ToTomlKey;

use crate::document::scene::Scene;
use crate::error::Result;
use crate::import::Collection;
use crate::scene::{Entry, Item, Node, write};
use crate::viewer::document::{changed_keys, given_entries, is_common, is_same};

/// Reads the scene that a file at `path` with this `text` would hold.
pub fn read(path: &Path, text: &str) -> Result<Scene> {
    Collection::from_reader(path, text.as_bytes())?.scene(None)
}

/// Returns the new text for the file at `path`, which holds `text`.
pub fn updated(path: &Path, text: &str, scene: &Scene) -> String {
    let fresh = scene.to_toml();
    let (Ok(old), Ok(new)) = (Node::parse("", text), Node::parse("", &fresh)) else { return fresh };
    let before = read(path, text).ok();
    let mut patch = Patch { text, replacements: Vec::new() };
    patch.table(&old, before.as_ref().map(|before| &*before.settings.tree), &new, true);
    let is_right = |patched: &String| {
        read(path, patched).is_ok_and(|read| changed_keys(&read, scene).is_empty())
    };
    let mut updated = patch.apply().filter(is_right).unwrap_or(fresh);
    let kept = HashSet::<&str>::from_iter(comments(&updated));
    let lost = comments(text).into_iter().filter(|comment| !kept.contains(comment));
    let lost = String::from_iter(lost.map(|comment| format!("{comment}\n")));
    if !lost.is_empty() {
        updated += &format!("\n{lost}");
    }
    updated
}

struct Patch<'a> {
    /// It ends in a line break.
    text: &'a str,
    replacements: Vec<(Range<usize>, String)>,
}

impl Patch<'_> {
    fn apply(mut self) -> Option<String> {
        self.replacements.sort_by_key(|(span, _)| (span.start, span.end));
        let mut patched = String::new();
        let mut done = 0;
        for (span, replacement) in self.replacements {
            patched += self.text.get(done..span.start)?;
            patched += &replacement;
            done = span.end;
        }
        Some(patched + &self.text[done..])
    }

    /// Turns the `old` value into the `new`. `read` is what `old` became in the scene, where a
    /// file's content stands for its name.
    fn value(&mut self, old: &Node, read: Option<&Node>, new: &Node) {
        let is_inlined = !old.is_compound() && read.is_some_and(|read| is_same(read, new));
        if is_inlined || is_same(old, new) {
            return;
        }
        let keys = |table| given_entries(table).map(|entry| &entry.key);
        match (&old.item, &new.item) {
            (Item::Table(_), Item::Table(_))
                if !old.place.text().starts_with('{') || keys(old).eq(keys(new)) =>
            {
                self.table(old, read, new, false);
            }
            (Item::List(old_items), Item::List(new_items))
                if old_items.len() == new_items.len() =>
            {
                old_items.iter().zip(new_items).for_each(|(old, new)| self.value(old, None, new));
            }
            _ => self.replacements.push((old.place.span.clone(), write::value(new, true))),
        }
    }

    fn table(&mut self, old: &Node, read: Option<&Node>, new: &Node, is_root: bool) {
        let Item::Table(entries) = &old.item else { return };
        for entry in entries {
            match child(new, &entry.key) {
                Some(new) => {
                    self.value(&entry.value, read.and_then(|read| child(read, &entry.key)), new);
                }
                None if entry.value.is_auto() => {}
                None => self.remove(entry),
            }
        }
        // A new key goes under the last of its table, and begins as that does, as with `view.`.
        let (place, prefix) = match entries.iter().rfind(|entry| self.is_assignment(entry)) {
            Some(last) => {
                let key = last.key_place.span.start;
                (self.line_end(last.value.place.span.end), &self.text[self.line_start(key)..key])
            }
            None if is_root => (0, ""),
            None => (self.line_end(old.place.span.start), ""),
        };
        let line = |entry: &Entry| {
            format!("{} = {}\n", entry.key.to_toml_key(), write::value(&entry.value, true))
        };
        let mut sections = String::new();
        for entry in given_entries(new).filter(|entry| child(old, &entry.key).is_none()) {
            if is_root && matches!(entry.value.item, Item::Table(_)) {
                let lines = String::from_iter(given_entries(&entry.value).map(line));
                if !lines.is_empty() || !is_common(&entry.key) {
                    sections += &format!("\n[{}]\n{lines}", entry.key.to_toml_key());
                }
            } else if is_root && entry.key == "version" {
                self.replacements.push((0..0, line(entry)));
            } else {
                self.replacements.push((place..place, format!("{prefix}{}", line(entry))));
            }
        }
        self.replacements.push((self.text.len()..self.text.len(), sections));
    }

    fn remove(&mut self, entry: &Entry) {
        let start = self.line_start(entry.key_place.span.start);
        if self.is_assignment(entry) {
            let end = self.line_end(entry.value.place.span.end);
            self.replacements.push((start..end, String::new()));
            return;
        }
        if entry.value.place.text().starts_with('[') {
            self.replacements.push((start..self.line_end(start), String::new()));
        }
        if let Item::Table(entries) = &entry.value.item {
            entries.iter().for_each(|entry| self.remove(entry));
        }
    }

    /// Whether it is written as `key = value`, and not as a header or the start of a dotted key.
    fn is_assignment(&self, entry: &Entry) -> bool {
        self.text[entry.key_place.span.end..].trim_start().starts_with('=')
    }

    fn line_start(&self, at: usize) -> usize {
        self.text[..at].rfind('\n').map_or(0, |end| end + 1)
    }

    fn line_end(&self, at: usize) -> usize {
        self.text[at..].find('\n').map_or(self.text.len(), |length| at + length + 1)
    }
}

/// Looks up one key. `Node::get` would split a key that has a dot in it, as a rule's may.
fn child<'a>(table: &'a Node, key: &str) -> Option<&'a Node> {
    let Item::Table(entries) = &table.item else { return None };
    entries.iter().find(|entry| entry.key == key).map(|entry| &entry.value)
}

/// Finds the comments. Each runs from a `#` that is in no key or string to the end of its line.
fn comments(text: &str) -> Vec<&str> {
    fn strings(node: &Node, spans: &mut Vec<Range<usize>>) {
        match &node.item {
            Item::List(items) => items.iter().for_each(|item| strings(item, spans)),
            Item::Table(entries) => {
                for entry in entries {
                    spans.push(entry.key_place.span.clone());
                    strings(&entry.value, spans);
                }
            }
            _ => spans.push(node.place.span.clone()),
        }
    }
    let mut spans = vec![0..0, text.len()..text.len()];
    Node::parse("", text).iter().for_each(|tree| strings(tree, &mut spans));
    spans.sort_by_key(|span| (span.start, span.end));
    let gaps = spans.windows(2).filter_map(|pair| text.get(pair[0].end..pair[1].start));
    gaps.flat_map(str::lines).filter_map(|line| Some(&line[line.find('#')?..])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn saved(text: &str, settings: &[(&str, &str)]) -> String {
        let scene = read("a.toml".as_ref(), text).unwrap().with_all(settings.iter().copied());
        updated("a.toml".as_ref(), text, &scene.unwrap())
    }

    #[test]
    fn only_the_values_that_changed_are_written() {
        let text = "# For year 9.\nversion = 2\n\n[game]  # a square\nvertices = 4\nratio = \
                    '1/2'   # try 0.6\n\n\
                    [color]\npalette = 'red,#0000ff'\nexposure = 1\n";
        assert_eq!(saved(text, &[]), text);
        let settings = [
            ("game.ratio", "0.55"),
            ("game.start", "[1, 2]"),
            ("color.exposure", "auto"),
            ("view.height", "3"),
            ("title", "Square"),
        ];
        assert_eq!(
            saved(text, &settings),
            "# For year 9.\nversion = 2\ntitle = \"Square\"\n\n[game]  # a square\nvertices = 4\n\
             ratio = 0.55   # try 0.6\nstart = [1, 2]\n\n\
             [color]\npalette = 'red,#0000ff'\n\n[view]\nheight = 3\n"
        );
    }

    #[test]
    fn every_way_to_write_a_table_keeps_its_layout() {
        for (before, key, value, after) in [
            ("game.ratio = 0.5\n", "game.vertices", "5", "game.ratio = 0.5\ngame.vertices = 5\n"),
            ("game = {ratio=0.5}\n", "game.ratio", "0.6", "game = {ratio=0.6}\n"),
            ("[game] # a\n", "game.ratio", "0.6", "[game] # a\nratio = 0.6\n"),
            ("[game]\n[stages]\ncount = 2\n", "stages", "auto", "[game]\n"),
            (
                "[[flame.xforms]] # a\nweight = 1\n[[flame.xforms]]\nweight = 1\n",
                "flame.xforms.2.weight",
                "3",
                "[[flame.xforms]] # a\nweight = 1\n[[flame.xforms]]\nweight = 3\n",
            ),
        ] {
            assert_eq!(saved(before, &[(key, value)]), format!("version = 2\n{after}"));
        }
    }

    #[test]
    fn no_comment_is_lost_where_the_layout_is() {
        let text =
            "[[flame.xforms]] # first\nweight = 1\n[color]\nbackground = '#102030' # night\n";
        let text = saved(text, &[("flame.xforms.2", "{ weight = 2 }")]);
        assert_eq!(comments(&text), ["# first", "# night"]);
        assert_eq!(Scene::from_toml(&text).unwrap().value("flame.xforms.2.weight").unwrap(), "2");
    }
}
