//! Lists of frames, as `--frames` takes them.

use std::collections::HashSet;
use std::ops::RangeInclusive;
use std::str::FromStr;

/// What `--frames` was given: ranges, each with its step.
#[derive(Clone, Debug)]
pub struct Frames(Vec<(RangeInclusive<u32>, usize)>);

impl Frames {
    pub fn last(&self) -> u32 {
        self.0.iter().map(|(range, _)| *range.end()).max().unwrap_or(1)
    }

    /// Returns each frame once, in the order given.
    pub fn numbers(&self) -> Vec<u32> {
        let mut seen = HashSet::new();
        let all = self.0.iter().flat_map(|(range, step)| range.clone().step_by(*step));
        all.filter(|frame| seen.insert(*frame)).collect()
    }
}

impl FromStr for Frames {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const FORMS: &str =
            "write 7, 1-240, 1-240x2 for every second frame, or a list such as 1,5,9-12";
        if text.contains(':') {
            return Err(format!("a colon means something different to each farm manager; {FORMS}"));
        }
        let number = |text: &str| match text.trim().parse::<u32>() {
            Ok(0) => Err("frames and steps are counted from 1".to_owned()),
            parsed => parsed.map_err(|_| FORMS.to_owned()),
        };
        let item = |item: &str| {
            let (range, step) = item.split_once(['x', 'X']).unwrap_or((item, "1"));
            let ends = range.split_once("..").or_else(|| range.split_once(['-', '\u{2013}']));
            let (first, last) = ends.unwrap_or((range, range));
            let first = number(first)?;
            let last = number(last)?;
            let step = number(step)?;
            if first > last {
                return Err(format!("{first} comes after {last}; write {last}-{first}"));
            }
            Ok((first..=last - (last - first) % step, step as usize))
        };
        text.split(',').map(item).collect::<Result<_, String>>().map(Self)
    }
}

/// Returns the runs of consecutive numbers, in order.
pub fn runs(numbers: &[u32]) -> impl Iterator<Item = (u32, u32)> {
    numbers.chunk_by(|a, b| a + 1 == *b).map(|run| (run[0], run[run.len() - 1]))
}

/// Writes frames as `--frames` would take them.
pub fn list(numbers: &[u32]) -> String {
    let text = |(first, last): (u32, u32)| {
        if first == last { first.to_string() } else { format!("{first}-{last}") }
    };
    runs(numbers).map(text).collect::<Vec<String>>().join(",")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_of_list() {
        for (text, expected) in
            [("7", "7"), ("1..4", "1-4"), ("1-8x3", "1,4,7"), ("9, 2-3,3,1", "9,2-3,1")]
        {
            assert_eq!(list(&text.parse::<Frames>().unwrap().numbers()), expected);
        }
        assert_eq!("1-8x3".parse::<Frames>().unwrap().last(), 7);
        for (text, cause) in [
            ("1:9", "colon"),
            ("0-3", "from 1"),
            ("1-3x0", "from 1"),
            ("5-2", "2-5"),
            ("", "write 7"),
            ("1-", "write 7"),
        ] {
            assert!(text.parse::<Frames>().unwrap_err().contains(cause), "{text}");
        }
    }
}
