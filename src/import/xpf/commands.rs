//! The commands of an `.xpf`, such as `(view x y width height)`.

use crate::error::{Place, Result};
use crate::import::decimal::{Decimal, finite_values};
use crate::import::draft::Feature;

pub struct Command<'a> {
    /// It is in lower case.
    pub name: String,
    pub arguments: Vec<&'a str>,
    pub place: Place,
}

impl<'a> Command<'a> {
    pub fn numbers<const N: usize>(&self) -> Result<[Decimal; N]> {
        let words = self.arguments.iter().take(N + 1);
        let numbers: Result<Vec<_>> = words.map(|word| Decimal::read(&self.place, word)).collect();
        let plural = if N == 1 { "" } else { "s" };
        let fault = |_| self.place.error(format!("`{}` takes {N} number{plural}", self.name));
        numbers?.try_into().map_err(fault)
    }

    pub fn values<const N: usize>(&self) -> Result<[f64; N]> {
        finite_values(self.numbers()?)
    }

    /// Returns the last argument without its quotes, or nothing.
    pub fn word(&self) -> &'a str {
        self.arguments.last().map_or("", |word| word.trim_matches(['\'', '"']))
    }

    pub fn feature(&self) -> Feature {
        Feature::of(&format!("({})", self.place.text().trim()), &self.place)
    }
}

pub fn read(file: &Place) -> Result<Vec<Command<'_>>> {
    let mut commands = Vec::new();
    // These are the words since a bracket that is not yet closed.
    let mut open: Option<Vec<&str>> = None;
    let mut rest = file.text().trim_start();
    while let Some(first) = rest.chars().next() {
        let length = match first {
            ';' => rest.find('\n'),
            '"' => rest[1..].find('"').map(|end| end + 2),
            '(' | ')' => Some(1),
            _ => rest.find(|letter: char| letter.is_whitespace() || "();".contains(letter)),
        };
        let (word, after) = rest.split_at(length.unwrap_or(rest.len()));
        rest = after.trim_start();
        match (first, &mut open) {
            (';', _) => {}
            ('(', None) => open = Some(Vec::new()),
            (')', Some(words)) if !words.is_empty() => {
                let place = file.with_span(file.of(words[0]).span.start..file.of(word).span.start);
                let name = words[0].to_lowercase();
                commands.push(Command { name, arguments: words.split_off(1), place });
                open = None;
            }
            ('(' | ')', _) | (_, None) => {
                let help = "each command stands in its own brackets, as in (maxiter 500)";
                let error = file.of(word).error("this is out of place in a XaoS position");
                return Err(error.help(help));
            }
            (_, Some(words)) => words.push(word),
        }
    }
    let Some(words) = open else { return Ok(commands) };
    Err(file.of(words.first().unwrap_or(&"")).error("this command has no closing `)`"))
}
