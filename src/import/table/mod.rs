//! Tables of coefficients and equations of maps, as people save or paste them.
//!
//! A text is read in the first of four ways that fits it: as a program's `code`, as a `transposed`
//! table with a map in each column, as `equations`, or as lines with a map in each. For lines,
//! every separator is tried, and the one that gives the most rows of numbers wins. `columns` then
//! decides what each number is, and `maps` writes them. Whatever could be read in two ways is
//! refused.

mod brackets;
mod cells;
mod code;
mod columns;
mod equations;
mod latex;
mod maps;
mod roles;
mod transposed;

use maps::{too_many_cells, too_many_maps, write_rows};

use super::draft::Draft;
use crate::error::{Place, Result};
use crate::{limits, text};
use cells::{LAYOUT, ONE_TABLE, Row, SEPARATORS, Separator};

/// The separator is chosen on this many lines.
const SNIFFED_LINES: usize = 100;

/// At most this many lines of text may stand above the first row.
const MAX_TITLE_LINES: usize = 10_000;

/// A text may have this many powers, roots and functions. Each takes a series in big numbers.
const MAX_FUNCTIONS: usize = 60_000;

/// This many bytes tell what a text is, where the whole is too much to parse.
const SNIFFED_BYTES: usize = 1 << 16;

/// Words that a title has, and the names of columns do not.
const TITLE_WORDS: [&str; 12] =
    ["the", "of", "for", "and", "by", "from", "with", "in", "table", "ifs", "code", "system"];

/// Returns whether some line near the top could be a row of coefficients.
pub fn is_likely(text: &str) -> bool {
    separator(text).is_some() || transposed::lines(text).is_some()
}

/// Returns whether the maps are given as equations. Beside rows of numbers, an equation only
/// explains them.
pub fn has_equations(text: &str) -> bool {
    let text = &text[..text.floor_char_boundary(SNIFFED_BYTES)];
    let has_rows = |separator: Separator| {
        let mut lines = latex::lines(text).filter(|line| !line.contains(['=', '→']));
        lines.any(|line| {
            let row = Row::new(line, separator);
            row.is_data() && row.numbers() >= 6 && !line.contains("matrix}")
        })
    };
    equations::is_likely(text) && !separator(text).is_some_and(has_rows)
}

pub fn is_code(file: &Place) -> bool {
    let text = file.text();
    let is_within_limits = text::has_few_tokens(text) && has_few_functions(text);
    let end = if is_within_limits { text.len() } else { SNIFFED_BYTES };
    code::lists(&text[..text.floor_char_boundary(end)]).is_some()
}

fn has_few_functions(text: &str) -> bool {
    let signs = ["^", "**", "√", "sqrt", "sin(", "cos(", "tan(", "exp(", "ln(", r"\sin", r"\cos"];
    let text = text.to_lowercase();
    signs.iter().map(|sign| text.matches(sign).count()).sum::<usize>() <= MAX_FUNCTIONS
}

/// Returns the separator under which the most lines are rows of six numbers or more, and the fewest
/// cells of those are anything else. Of equals, the least likely to stand inside a cell wins.
fn separator(text: &str) -> Option<Separator> {
    let lines: Vec<&str> = latex::lines(text)
        .filter(|line| line.contains(char::is_numeric))
        .take(SNIFFED_LINES)
        .collect();
    let score = |separator: &Separator| {
        let rows: Vec<Row<'_>> =
            lines.iter().map(|line| Row::new(line, *separator)).filter(Row::is_data).collect();
        let whole = rows.iter().filter(|row| row.numbers() >= 6).count();
        let words: usize = rows.iter().map(|row| row.filled() - row.numbers()).sum();
        (whole, rows.len(), std::cmp::Reverse(words))
    };
    let scored = SEPARATORS.iter().rev().map(|separator| (score(separator), *separator));
    let ((_, rows, _), separator) = scored.max_by_key(|(score, _)| *score)?;
    (rows > 0).then_some(separator)
}

pub fn read(file: &Place) -> Result<Draft> {
    let mut draft = Draft::default();
    if !has_few_functions(file.text()) {
        let message =
            format!("this table has more powers and functions than the limit of {MAX_FUNCTIONS}");
        return Err(file.start().error(message));
    }
    if is_code(file)
        && let Some(lists) = code::lists(file.text())
    {
        code::read(file, &lists, &mut draft)?;
    } else if let Some(lines) = transposed::lines(file.text()) {
        transposed::read(file, lines, &mut draft)?;
    } else if has_equations(file.text()) {
        equations::read(file, &mut draft)?;
    } else {
        read_lines(file, &mut draft)?;
    }
    Ok(draft)
}

fn read_lines(file: &Place, draft: &mut Draft) -> Result<()> {
    let separator = separator(file.text())
        .ok_or_else(|| file.start().error("this table has no rows of numbers").help(LAYOUT))?;
    let mut above: Vec<Row<'_>> = Vec::new();
    let mut rows: Vec<Row<'_>> = Vec::new();
    let mut below: Option<Row<'_>> = None;
    let is_significant =
        |line: &&str| line.contains(char::is_alphanumeric) && !line.starts_with("sep=");
    for line in latex::lines(file.text()).filter(is_significant) {
        let row = Row::new(line, separator);
        // A first cell of # may head the row numbers, and #N/A or #### is a spreadsheet's fault.
        let remark = row.line.trim_start().strip_prefix('#').filter(|rest| {
            !rest.starts_with(|letter: char| letter.is_uppercase() || letter == '#')
                || !row.is_data()
        });
        let is_comment = remark.is_some() && (row.is_data() || !rows.is_empty());
        match &below {
            _ if is_comment => {}
            _ if !row.is_data() && above.len() == MAX_TITLE_LINES => {
                let message = format!(
                    "the text above this table is past the limit of {MAX_TITLE_LINES} lines"
                );
                return Err(file.of(row.line).error(message));
            }
            _ if !row.is_data() && rows.is_empty() => above.push(row),
            _ if !row.is_data() => below = below.or(Some(row)),
            Some(between) => {
                let message = "this line stands between rows of numbers, and is none itself";
                return Err(file.of(between.line).error(message).help(ONE_TABLE));
            }
            None if row.is_cut => return Err(too_many_cells(&file.of(row.line))),
            None if rows.len() == limits::MAPS => return Err(too_many_maps(&file.of(row.line))),
            None => rows.push(row),
        }
    }
    if rows.is_empty() {
        return Err(file.start().error("every row of this table is a comment").help(LAYOUT));
    }
    let header = above.iter().rposition(|row| columns::is_header(row, &rows[0]));
    let mut header = header.map(|index| above.remove(index));
    if let Some(Row { cells, .. }) = &mut header
        && cells[0].text == "#"
        && cells.len() > rows[0].cells.len()
    {
        // numpy writes its header as a comment.
        cells.remove(0);
    }
    columns::check_not_transposed(file, header.as_ref(), &rows)?;
    // A row that is too damaged to pass for numbers must not vanish as a title or a note.
    if let Some(damaged) = above.iter().chain(&below).find(|row| row.could_be(&rows[0])) {
        let message = "this line looks like a row, but too few of its cells are numbers";
        return Err(file.of(damaged.line).error(message).help(LAYOUT));
    }
    if header.is_none()
        && let Some(title) = above.last().filter(|title| could_name_columns(title, &rows[0]))
    {
        let error = file.of(title.line).error("this could be a title, or the names of the columns");
        return Err(error.help(format!("name the columns, or take the line out; {LAYOUT}")));
    }
    write_rows(file, header.as_ref(), &rows, draft)?;
    draft.title = above.first().map(Row::as_title);
    if let Some(note) = below {
        draft.warn(format!("the text below the table is left out, from `{}`", note.excerpt()));
    }
    Ok(())
}

/// Returns whether `title` has a word for each column of `data`, and none of the marks of a phrase.
fn could_name_columns(title: &Row<'_>, data: &Row<'_>) -> bool {
    let is_of_phrase = |word: &str| {
        TITLE_WORDS.contains(&word.to_lowercase().as_str()) || word.contains([':', '\'', '='])
    };
    title.filled() == data.filled() && !title.cells.iter().any(|cell| is_of_phrase(&cell.text))
}
