//! The commands of an `.xpf`, such as `(view x y width height)`.

use crate::error::{Place, Result};
use crate::import::decimal::Decimal;
use crate::import::draft::Feature;

pub struct Command<'a> {
    /// In lower case.
    pub name: String,
    pub arguments: Vec<&'a str>,
    pub place: Place,
}

impl<'a> Command<'a> {
    pub fn numbers<const N: usize>(&self) -> Result<[Decimal; N]> {
        let numbers = self
            .arguments
            .iter()
            .take(N + 1)
            .map(|word| Decimal::read(&self.place, word))
            .collect::<Result<Vec<Decimal>>>()?;
        numbers.try_into().map_err(|_| {
            self.place.error(format!(
                "`{}` takes {N} number{}",
                self.name,
                if N == 1 { "" } else { "s" }
            ))
        })
    }

    pub fn values<const N: usize>(&self) -> Result<[f64; N]> {
        let mut values = [0.0; N];
        for (value, number) in values.iter_mut().zip(self.numbers::<N>()?) {
            *value = number.finite()?;
        }
        Ok(values)
    }

    /// The last argument without its quotes, or nothing.
    pub fn word(&self) -> &'a str {
        self.arguments.last().map_or("", |word| word.trim_matches(['\'', '"']))
    }

    pub fn feature(&self) -> Feature {
        Feature::of(&format!("({})", self.place.text().trim()), &self.place)
    }
}

pub fn read(file: &Place) -> Result<Vec<Command<'_>>> {
    let (mut commands, mut open): (Vec<Command<'_>>, Option<Vec<&str>>) = (Vec::new(), None);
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
                commands.push(Command {
                    name: words[0].to_lowercase(),
                    arguments: words.split_off(1),
                    place,
                });
                open = None;
            }
            ('(' | ')', _) | (_, None) => {
                return Err(file
                    .of(word)
                    .error("this is out of place in a XaoS position")
                    .help("each command stands in its own brackets, as in (maxiter 500)"));
            }
            (_, Some(words)) => words.push(word),
        }
    }
    match open {
        Some(words) => {
            Err(file.of(words.first().unwrap_or(&"")).error("this command has no closing `)`"))
        }
        None => Ok(commands),
    }
}
