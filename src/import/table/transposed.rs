//! Tables in which each map is a column, and each row begins with its name.

use super::cells::{self, Cell, Row, SEPARATORS, Separator};
use super::latex;
use super::maps::{Maps, too_many_cells};
use super::roles::{self, ANGLES, Scheme, WEIGHT};
use crate::error::{Place, Result};
use crate::import::draft::Draft;

/// A name and its numbers, one for each map.
pub type Named<'a> = (String, Row<'a>);

/// Such a table has at most this many lines, with its title and notes.
const MAX_LINES: usize = 60;

/// Returns the lines of `text` with their first cells taken off, if those name a map's six numbers.
pub fn lines(text: &str) -> Option<Vec<Named<'_>>> {
    let is_significant =
        |line: &&str| line.contains(char::is_alphanumeric) && !line.starts_with("# ");
    if text.lines().filter(is_significant).nth(MAX_LINES).is_some() {
        return None;
    }
    let lines = Vec::from_iter(latex::lines(text).filter(is_significant).take(MAX_LINES));
    let cut = |separator: &Separator| {
        let lines: Vec<Named<'_>> = lines.iter().map(|line| named(line, *separator)).collect();
        let with_numbers = lines.iter().filter(|(_, row)| row.numbers() > 0);
        let scheme = Scheme::of(with_numbers.map(|(name, _)| name.as_str()))?;
        let rows =
            || lines.iter().filter(|(name, _)| scheme.role(name).is_some()).map(|(_, row)| row);
        let words: usize = rows().map(|row| row.filled() - row.numbers()).sum();
        (!could_be_rows(&lines, scheme)).then_some((words, lines))
    };
    SEPARATORS.iter().filter_map(cut).min_by_key(|(words, _)| *words).map(|(_, lines)| lines)
}

fn named(line: &str, separator: Separator) -> Named<'_> {
    let (label, rest) = line.split_once(['=', ':']).unzip();
    let label = label.map(str::trim).filter(|label| label.chars().all(char::is_alphabetic));
    let numbers = label.and(rest).unwrap_or(line).trim_start_matches('\t');
    let mut row = Row { line, ..Row::new(numbers, separator) };
    row.cells.splice(..0, label.map(Cell::new));
    if !matches!(separator, Separator::Sign(_)) {
        row.cells.retain(|cell| !matches!(cell.text.as_str(), "" | ":" | "|"));
    }
    while row.cells.pop_if(|cell| cell.text.is_empty()).is_some() {}
    let first = row.cells.iter().position(|cell| !cell.text.is_empty());
    let name = first.and_then(|first| row.cells.drain(..=first).next_back());
    (name.map(|cell| cell.text).unwrap_or_default(), row)
}

/// Returns whether each line could be a map after all, since six maps may be called a to f. A row
/// of weights or numbered columns rule that out.
fn could_be_rows(lines: &[Named<'_>], scheme: Scheme) -> bool {
    let has_header = lines.iter().any(|(name, row)| {
        Scheme::of(row.cells.iter().map(|cell| cell.text.as_str()).chain([name.as_str()])).is_some()
    });
    let is_numbered = |(name, row): &Named<'_>| {
        let has_digit = |cell: &&Cell| cell.text.contains(char::is_numeric);
        scheme.role(name).is_none() && row.cells.iter().filter(has_digit).count() >= 5
    };
    let width = |role: usize| {
        lines.iter().find(|(name, _)| scheme.role(name) == Some(role)).map(|(_, row)| row.numbers())
    };
    let is_square = matches!(width(0), Some(6 | 7)) && width(WEIGHT).is_none();
    scheme == Scheme::Matrix
        && (has_header && width(0) >= Some(6)
            || is_square && !lines.first().is_some_and(is_numbered))
}

pub fn read(file: &Place, lines: Vec<Named<'_>>, draft: &mut Draft) -> Result<()> {
    let scheme = Scheme::of(lines.iter().map(|(name, _)| name.as_str())).unwrap_or(Scheme::Matrix);
    let mut found: [Option<Row<'_>>; 7] = Default::default();
    let mut angle_headings = String::new();
    let mut weight_heading = String::new();
    for (name, row) in lines {
        let is_first = found.iter().all(Option::is_none);
        let fault = |message: String| file.of(row.line).error(message);
        // In Barnsley's tables w numbers the maps, and elsewhere it weighs them.
        let counts = |first: u32| {
            (0..row.cells.len()).zip(first..).all(|(at, count)| row.value(at) == Some(count.into()))
        };
        let is_heading = is_first && (0..=2).any(counts);
        let is_last = found[..WEIGHT].iter().all(Option::is_some) && found[WEIGHT].is_none();
        let weighs = roles::plain(&name) == "w" && row.numbers() > 0 && !is_heading
            || is_last
                && row.numbers() == row.cells.len()
                && roles::are_probabilities(&row.values());
        match scheme.role(&name).or(weighs.then_some(WEIGHT)) {
            // A title may begin with the word A.
            Some(0) if is_first && row.numbers() < row.filled().div_ceil(2) => {}
            Some(role) if found[role].is_some() => {
                return Err(fault(format!("two rows stand for `{name}`")));
            }
            Some(_) if row.is_cut => {
                return Err(too_many_cells(&file.of(row.line)).help("write each map as a row"));
            }
            Some(role) => {
                angle_headings += if ANGLES.contains(&role) { &name } else { "" };
                weight_heading += if role == WEIGHT { &name } else { "" };
                found[role] = Some(row);
            }
            None if row.numbers() > 0 && 2 * row.numbers() > row.filled() && !is_heading => {
                return Err(fault(format!(
                    "this row has numbers, but its name, `{name}`, does not say what they are"
                )));
            }
            None if is_first => {}
            None => draft.warn(format!("the line `{}` is left out", row.excerpt())),
        }
    }
    if found[WEIGHT].take_if(|row| row.filled() == 0).is_some() {
        roles::warn_of_blank_weights(draft);
    }
    if let Some(missing) = found[..WEIGHT].iter().position(Option::is_none) {
        let message =
            format!("this table has no row of numbers for `{}`", scheme.names()[missing][0]);
        return Err(file.start().error(message));
    }
    let rows: Vec<Row<'_>> = found.into_iter().flatten().collect();
    let columns: Vec<usize> =
        (0..rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)).collect();
    cells::check_decimal_marks(file, &rows, &columns)?;
    let map = |column: &usize| rows.iter().map(|row| row.node(file, *column)).collect();
    let maps = Maps {
        scheme,
        rows: columns.iter().map(map).collect::<Result<_>>()?,
        weights: rows.get(WEIGHT).map(Row::values).unwrap_or_default(),
        angle_headings,
        weight_heading: &weight_heading,
    };
    maps.write(file, draft)
}
