//! XML as flame editors write it, which is often not well formed.
//!
//! A file may have several roots, a bare `&` or `"` in a value, or `#` in a name, all of which an
//! XML parser would refuse. Nothing here recurses, and no entity that a file defines is expanded.

use crate::error::{Place, Result};
use crate::limits;

/// An element's start. Its parts are slices of the file's text.
#[derive(Clone, Debug)]
pub struct Tag<'a> {
    pub name: &'a str,
    /// Each name, with its value as it is written.
    pub attributes: Vec<(&'a str, &'a str)>,
    /// This runs from `<` to `>`.
    pub whole: &'a str,
    /// The text between this and the next tag.
    pub text: &'a str,
    pub is_empty: bool,
}

pub enum Event<'a> {
    Start(Tag<'a>),
    /// An end tag's name, and all of it.
    End(&'a str, &'a str),
}

pub struct Scanner<'a> {
    file: &'a Place,
    rest: &'a str,
}

impl<'a> Tag<'a> {
    /// Of two attributes with one name, the later counts.
    pub fn get(&self, name: &str) -> Option<&'a str> {
        self.attributes.iter().rfind(|(own, _)| *own == name).map(|(_, value)| *value)
    }
}

impl<'a> Scanner<'a> {
    pub fn new(file: &'a Place) -> Self {
        Self { file, rest: file.text() }
    }

    pub fn next(&mut self) -> Result<Option<Event<'a>>> {
        const PASSED_OVER: [(&str, &str); 4] =
            [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>"), ("<!", ">")];
        loop {
            let Some(at) = self.rest.find('<') else { return Ok(None) };
            let start = &self.rest[at..];
            if start.starts_with("<!ENTITY") {
                let entity = self.file.of(&start[..8]);
                return Err(entity.error("a flame file may not define entities"));
            }
            if let Some((open, close)) =
                PASSED_OVER.iter().find(|(open, _)| start.starts_with(open))
            {
                // A document type may hold other declarations, which are looked at in turn.
                let after = &start[open.len()..];
                self.rest = if *open == "<!" {
                    after
                } else {
                    after.split_once(close).map_or("", |(_, rest)| rest)
                };
            } else if let Some(after) = start.strip_prefix("</") {
                let (name, rest) = after.split_once('>').unwrap_or((after, &after[after.len()..]));
                self.rest = rest;
                return Ok(Some(Event::End(name.trim(), &start[..start.len() - rest.len()])));
            } else if start[1..].starts_with(|letter: char| letter.is_alphabetic() || letter == '_')
            {
                return self.tag(start).map(|tag| Some(Event::Start(tag)));
            } else {
                self.rest = &start[1..];
            }
        }
    }

    /// Passes over all that is inside an element that has just begun.
    pub fn skip(&mut self, outer: &Tag<'_>) -> Result<()> {
        let name = outer.name;
        let place = self.file.of(name);
        let mut depth = usize::from(!outer.is_empty);
        while depth > 0 {
            match self.next()? {
                Some(Event::Start(tag)) if tag.name == name && !tag.is_empty => depth += 1,
                Some(Event::End(ended, _)) if ended == name => depth -= 1,
                Some(_) => {}
                None => return Err(place.error(format!("this `<{name}>` is never closed"))),
            }
            let limit = limits::XML_NESTING;
            if depth > limit {
                return Err(place.error(format!("`<{name}>` is nested past the limit of {limit}")));
            }
        }
        Ok(())
    }

    fn tag(&mut self, start: &'a str) -> Result<Tag<'a>> {
        let (name, mut rest) = split_name(&start[1..]);
        let fault =
            |predicate: &str| self.file.of(name).error(format!("this `<{name}>` {predicate}"));
        let mut attributes = Vec::new();
        let is_empty = loop {
            rest = rest.trim_start();
            if let Some(after) = rest.strip_prefix('>').or(rest.strip_prefix("/>")) {
                break std::mem::replace(&mut rest, after).starts_with('/');
            }
            let (key, after) = split_name(rest);
            let value = after.trim_start().strip_prefix('=').filter(|_| !key.is_empty());
            let Some((value, after)) = value.and_then(|value| split_value(value.trim_start()))
            else {
                let malformed = "has an attribute that is not name=\"value\"";
                return Err(fault(if rest.contains('>') { malformed } else { "is cut short" }));
            };
            let limit = limits::ATTRIBUTES;
            if attributes.len() == limit {
                return Err(fault(&format!("is past the limit of {limit} attributes")));
            }
            attributes.push((key, value));
            rest = after;
        };
        self.rest = rest;
        let whole = &start[..start.len() - rest.len()];
        let text = &rest[..rest.find('<').unwrap_or(rest.len())];
        Ok(Tag { name, attributes, whole, text, is_empty })
    }
}

fn split_name(text: &str) -> (&str, &str) {
    let ends_name = |letter: char| letter.is_whitespace() || "=/<>\"'".contains(letter);
    text.split_at(text.find(ends_name).unwrap_or(text.len()))
}

/// Cuts a quoted value from the text after it. A quote ends a value only if the tag's end or
/// another attribute follows it.
fn split_value(text: &str) -> Option<(&str, &str)> {
    let quote = text.chars().next().filter(|quote| "\"'".contains(*quote))?;
    let inside = &text[1..];
    let can_follow = |after: &str| {
        let (name, rest) = split_name(after.trim_start());
        if name.is_empty() {
            rest.starts_with('>') || rest.starts_with("/>")
        } else {
            rest.trim_start().starts_with('=')
        }
    };
    let (end, _) = inside.match_indices(quote).find(|(at, _)| can_follow(&inside[at + 1..]))?;
    Some((&inside[..end], &inside[end + 1..]))
}

/// Replaces a value's references. An `&` that begins no known one stands for itself.
pub fn unescaped(value: &str) -> String {
    const NAMED: [(&str, char); 5] =
        [("amp", '&'), ("lt", '<'), ("gt", '>'), ("quot", '"'), ("apos", '\'')];
    let letter = |name: &str| match name.strip_prefix('#') {
        Some(code) => {
            let hex = code.strip_prefix('x').map(|hex| u32::from_str_radix(hex, 16));
            char::from_u32(hex.unwrap_or(code.parse()).ok()?)
        }
        None => NAMED.iter().find(|(known, _)| *known == name).map(|(_, letter)| *letter),
    };
    let mut pieces = value.split('&');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| {
        match piece.split_once(';').and_then(|(name, rest)| Some((letter(name)?, rest))) {
            Some((letter, rest)) => text + letter.encode_utf8(&mut [0; 4]) + rest,
            None => text + "&" + piece,
        }
    })
}
