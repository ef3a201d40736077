//! Tables of coefficients, as people save or paste them.

mod brackets;
mod cells;
mod code;
mod columns;
mod names;
mod rows;
mod transposed;

use super::draft::Draft;
use crate::error::{Place, Result};
use crate::limits;
use crate::scene::tokens;
use cells::{LAYOUT, Row, SEPARATORS, Separator};
use rows::write_rows;

/// Lines that the separator is chosen on.
const GLANCE: usize = 100;

/// Bytes that tell whether a text is code, where the whole is too much to parse.
const GLANCE_BYTES: usize = 1 << 16;

/// Whether some line near the top could be a row of coefficients.
pub fn is_likely(text: &str) -> bool {
    separator(text).is_some() || transposed::lines(text).is_some()
}

pub fn is_code(file: &Place) -> bool {
    let text = file.text();
    let end = if tokens::are_within_limit(text) { text.len() } else { GLANCE_BYTES };
    code::lists(&text[..text.floor_char_boundary(end)]).is_some()
}

/// The separator under which the most lines are rows of six numbers or more, and the fewest cells
/// of those are anything else. Of equals, the least likely to stand inside a cell wins.
fn separator(text: &str) -> Option<Separator> {
    let lines: Vec<&str> =
        text.lines().filter(|line| line.contains(char::is_numeric)).take(GLANCE).collect();
    let score = |separator: &Separator| {
        let rows: Vec<Row<'_>> =
            lines.iter().map(|line| Row::new(line, *separator)).filter(Row::is_data).collect();
        let whole = rows.iter().filter(|row| row.numbers() >= 6).count();
        let words: usize = rows.iter().map(|row| row.filled() - row.numbers()).sum();
        (whole, rows.len(), std::cmp::Reverse(words))
    };
    SEPARATORS
        .into_iter()
        .rev()
        .map(|separator| (score(&separator), separator))
        .max_by_key(|(score, _)| *score)
        .filter(|((_, rows, _), _)| *rows > 0)
        .map(|(_, separator)| separator)
}

pub fn read(file: &Place) -> Result<Draft> {
    let mut draft = Draft::default();
    if is_code(file) {
        tokens::check(file)?;
    }
    if let Some(lists) = code::lists(file.text()) {
        code::read(file, &lists, &mut draft)?;
    } else if let Some(lines) = transposed::lines(file.text()) {
        transposed::read(file, lines, &mut draft)?;
    } else {
        read_lines(file, &mut draft)?;
    }
    Ok(draft)
}

fn read_lines(file: &Place, draft: &mut Draft) -> Result<()> {
    let separator = separator(file.text()).ok_or_else(|| {
        file.with_span(0..0).error("this table has no rows of numbers").help(LAYOUT)
    })?;
    let (mut above, mut rows, mut below): (Vec<Row<'_>>, Vec<Row<'_>>, Option<Row<'_>>) =
        Default::default();
    let is_markup = |line: &str| {
        line.starts_with("sep=")
            || separator == Separator::Sign(b'&')
                && line.trim_start().starts_with('\\')
                && !line.contains('&')
    };
    let is_significant = |line: &&str| line.contains(char::is_alphanumeric) && !is_markup(line);
    for row in file.text().lines().filter(is_significant).map(|line| Row::new(line, separator)) {
        // A first cell of # may head the row numbers, and #N/A or #### is a spreadsheet's fault.
        let remark = row.line.trim_start().strip_prefix('#').filter(|rest| {
            !rest.starts_with(|letter: char| letter.is_uppercase() || letter == '#')
                || !row.is_data()
        });
        let is_comment = remark.is_some() && (row.is_data() || !rows.is_empty());
        match &below {
            _ if is_comment => {}
            _ if !row.is_data() && rows.is_empty() => above.push(row),
            _ if !row.is_data() => below = below.or(Some(row)),
            Some(between) => {
                return Err(file
                    .of(between.line)
                    .error("this line stands between rows of numbers, and is none itself")
                    .help("keep one table in a file, with one map in a row"));
            }
            None if rows.len() == limits::MAPS => {
                return Err(file.of(row.line).error(format!(
                    "this table has more maps than the limit of {}",
                    limits::MAPS
                )));
            }
            None => rows.push(row),
        }
    }
    if rows.is_empty() {
        return Err(file
            .with_span(0..0)
            .error("every row of this table is a comment")
            .help(LAYOUT));
    }
    let mut header = above
        .iter()
        .rposition(|row| columns::is_header(row, &rows[0]))
        .map(|index| above.remove(index));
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
        return Err(file
            .of(damaged.line)
            .error("this line looks like a row, but too few of its cells are numbers")
            .help(LAYOUT));
    }
    write_rows(file, header.as_ref(), &rows, draft)?;
    if header.is_none()
        && let Some(title) = above.last().filter(|title| title.filled() == rows[0].filled())
    {
        draft.warn(format!(
            "`{}` is read as a title, not as the names of the columns; {LAYOUT}",
            title.excerpt()
        ));
    }
    draft.title = above.first().map(Row::as_title);
    if let Some(note) = below {
        draft.warn(format!("the text below the table is left out, from `{}`", note.excerpt()));
    }
    Ok(())
}
