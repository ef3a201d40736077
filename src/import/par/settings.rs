//! The `key=value` words of an entry in a `.par`.

use crate::error::{Error, Place, Result};
use crate::import::decimal::Decimal;
use crate::import::draft::unsupported;
use crate::import::entries::Entry;

pub struct Setting {
    pub key: String,
    /// In lower case.
    pub value: String,
    pub as_written: String,
    /// The line that it begins on.
    pub place: Place,
}

impl Setting {
    /// Those that are left out are `None`.
    pub fn numbers<const N: usize>(&self) -> Result<[Option<Decimal>; N]> {
        let mut numbers = [const { None }; N];
        for (number, word) in
            numbers.iter_mut().zip(self.value.split('/')).filter(|(_, word)| !word.is_empty())
        {
            *number = Some(
                Decimal::parse(word)
                    .map_err(|why| self.place.error(format!("in `{}`, {why}", self.key)))?,
            );
        }
        Ok(numbers)
    }

    pub fn refused(&self) -> Error {
        unsupported(
            &self.place,
            format_args!("`{}={}`", self.key, self.value.chars().take(40).collect::<String>()),
        )
    }
}

/// A backslash at the end of a line joins the next to it, even inside a number.
pub fn read(entry: &Entry) -> Vec<Setting> {
    let mut words: Vec<(String, &str)> = Vec::new();
    let mut is_continued = false;
    for line in entry.lines() {
        let joined = line.strip_suffix('\\');
        for word in joined.unwrap_or(line).split_whitespace() {
            match words.last_mut().filter(|_| std::mem::take(&mut is_continued)) {
                Some((begun, _)) => begun.push_str(word),
                None => words.push((word.to_owned(), word)),
            }
        }
        is_continued = joined.is_some_and(|line| !line.ends_with(char::is_whitespace));
    }
    let setting = |(word, start): (String, &str)| {
        let (key, value) = word.split_once('=').unwrap_or((&word, ""));
        Setting {
            key: key.to_lowercase(),
            value: value.to_lowercase(),
            as_written: value.to_owned(),
            place: entry.body.of(start),
        }
    };
    words.into_iter().map(setting).collect()
}

/// The last that has one of these `keys`.
pub fn last<'a>(settings: &'a [Setting], keys: &[&str]) -> Option<&'a Setting> {
    settings.iter().rfind(|setting| keys.contains(&setting.key.as_str()))
}
