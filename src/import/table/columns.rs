//! Which columns hold a to f and the weight.
//!
//! A header decides by its names. Without one, the number of columns and their values do: a first
//! column that counts is row numbers, and a last one that adds up to 1 is probabilities. Where that
//! leaves a doubt, the table is refused.

use super::cells::{Cell, LAYOUT, Row, Separator};
use super::roles::{self, SCHEMES, Scheme, WEIGHT, plain};
use crate::error::{Place, Result};
use crate::import::draft::Draft;
use crate::math::affine;

/// Names of columns that only number the rows.
const LABELS: [&str; 12] =
    ["", "i", "j", "k", "n", "no", "nr", "id", "row", "index", "map", "name"];

const ADD_HEADER: &str = "add a header such as a,b,c,d,e,f,p or n,a,b,c,d,e,f";

fn role(text: &str) -> Option<usize> {
    Scheme::Matrix.role(text)
}

/// Returns the scheme that a header names in full, or else the one that it comes nearest to.
pub fn scheme(header: &Row<'_>) -> Scheme {
    let names = || header.cells.iter().map(|cell| cell.text.as_str());
    let known = |scheme: &Scheme| names().filter(|name| scheme.role(name).is_some()).count();
    Scheme::of(names()).or(SCHEMES.into_iter().rev().max_by_key(known)).unwrap_or(Scheme::Matrix)
}

/// Returns whether `row` names the columns of `data`. Spaces cut a title into words too, so with
/// that separator a header's names must be known, or mostly symbols.
pub fn is_header(row: &Row<'_>, data: &Row<'_>) -> bool {
    let is_symbol = |cell: &&Cell| cell.text.chars().count() <= 2 && cell.number.is_err();
    let symbols = row.cells.iter().filter(is_symbol).count();
    let fills_the_columns = (row.separator != Separator::Space || 2 * symbols > row.filled())
        && row.filled() >= 6
        && row.filled().abs_diff(data.filled()) <= 1;
    row.cells.iter().filter(|cell| role(&cell.text).is_some()).count() >= 3
        || Scheme::of(row.cells.iter().map(|cell| cell.text.as_str())).is_some()
        || fills_the_columns && !row.could_be(data)
}

/// One column of numbers.
struct Column {
    index: usize,
    values: Vec<f64>,
}

impl Column {
    /// Returns whether it runs 1, 2, 3 or 0, 1, 2.
    fn counts(&self) -> bool {
        [0.0, 1.0].iter().any(|first| {
            (0..).zip(&self.values).all(|(row, value)| *value == first + f64::from(row))
        })
    }

    /// Returns whether it could be row numbers with gaps or out of order. As coefficients they
    /// would hardly contract.
    fn could_count(&self) -> bool {
        let mut values = self.values.clone();
        values.sort_by(f64::total_cmp);
        let are_apart = values.windows(2).all(|pair| pair[0] < pair[1]);
        are_apart
            && values.iter().all(|value| *value >= 0.0 && value.fract() == 0.0)
            && values.last().is_some_and(|most| *most >= 1.0)
    }

    fn could_weigh(&self) -> bool {
        self.values.iter().all(|value| *value >= 0.0)
            && self.values.iter().any(|value| *value > 0.0)
    }

    /// Returns whether these are chances, or percentages.
    fn are_probabilities(&self) -> bool {
        roles::are_probabilities(&self.values)
    }
}

/// Returns whether the maps contract on the whole, if the first four of `columns` are their
/// matrices.
fn contract(columns: &[Column]) -> bool {
    let stretch = |row: usize| {
        let [a, b, c, d] = [0, 1, 2, 3].map(|column| columns[column].values[row]);
        affine::norm(&affine::from_row([a, b, c, d, 0.0, 0.0]).matrix2).ln()
    };
    (0..columns[0].values.len()).map(stretch).sum::<f64>() < 0.0
}

pub fn check_not_transposed(
    file: &Place,
    header: Option<&Row<'_>>,
    rows: &[Row<'_>],
) -> Result<()> {
    let is_named = |index: &usize| {
        rows.len() >= 6
            && (0..6).all(|name| rows.iter().any(|row| role(row.text(*index)) == Some(name)))
    };
    if header.is_none_or(|header| header.cells.iter().all(|cell| role(&cell.text) != Some(0)))
        && (0..rows[0].cells.len()).any(|index| is_named(&index))
    {
        let error =
            file.of(rows[0].line).error("the rows are called a to f, so each map may be a column");
        return Err(error.help(format!(
            "if so, put map numbers above the columns; if each map is a row, {ADD_HEADER}"
        )));
    }
    Ok(())
}

/// Returns the columns of a to f, and of the weight if there is one.
pub fn choose(
    file: &Place,
    header: Option<&Row<'_>>,
    rows: &[Row<'_>],
    draft: &mut Draft,
) -> Result<Vec<usize>> {
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let column = |index: usize| Column {
        index,
        values: rows.iter().filter_map(|row| row.value(index)).collect(),
    };
    let columns: Vec<Column> =
        (0..width).map(column).filter(|column| !column.values.is_empty()).collect();
    match header {
        Some(header) => by_header(file, header, rows, &columns, draft),
        None => by_position(file, rows, &columns),
    }
}

fn by_header(
    file: &Place,
    header: &Row<'_>,
    rows: &[Row<'_>],
    columns: &[Column],
    draft: &mut Draft,
) -> Result<Vec<usize>> {
    let first = &rows[0];
    let scheme = scheme(header);
    let fault = |message: String| {
        file.of(header.line).error(message).help(
            "name the columns a, b, c, d, e, f or r, s, theta, phi, e, f, and p for any weights",
        )
    };
    // R and pandas write no name over the row numbers.
    let is_unnamed = |column: &Column| {
        column.index == header.cells.len() && (columns[0].index > 0 || columns[0].counts())
    };
    let shift = usize::from(
        first.cells.len() == header.cells.len() + 1 && columns.last().is_some_and(is_unnamed),
    );
    let mut chosen: [Option<usize>; 7] = [None; 7];
    for (index, cell) in (shift..).zip(&header.cells) {
        // A first column of names such as f1 may itself be called f.
        let is_repeated = |other: &Cell| scheme.role(&other.text) == scheme.role(&cell.text);
        if index == 0 && columns[0].index > 0 && header.cells[1..].iter().any(is_repeated) {
            continue;
        }
        if scheme.role(&cell.text).is_some_and(|role| chosen[role].replace(index).is_some()) {
            return Err(fault(format!("two columns stand for `{}`", cell.text)));
        }
    }
    if let Some(missing) = chosen[..WEIGHT].iter().position(Option::is_none) {
        return Err(fault(format!("this header has no column `{}`", scheme.names()[missing][0])));
    }
    let named = chosen;
    for column in columns.iter().filter(|column| !named.contains(&Some(column.index))) {
        let Some(name) = column.index.checked_sub(shift).map(|index| header.text(index)) else {
            continue;
        };
        let plain = plain(name);
        let is_first = column.index == columns[0].index;
        // A stray separator inside a number pushes the rest of its row to the right.
        let is_spaced = !matches!(first.separator, Separator::Sign(_));
        if !is_first
            && (name.is_empty() || is_spaced)
            && column.values.len() < rows.len()
            && let Some(long) = rows.iter().find(|row| row.value(column.index).is_some())
        {
            let error = file.of(long.line).error("this row has more numbers than the others");
            return Err(error.help("is there a space or a separator inside one of them?"));
        }
        // In Barnsley's tables w numbers the maps, and elsewhere it weighs them.
        let is_called_weight = matches!(plain.as_str(), "w" | "wi");
        if (is_called_weight && !(is_first && column.counts())
            || column.are_probabilities() && !(is_first && column.could_count()))
            && chosen[WEIGHT].is_none()
        {
            chosen[WEIGHT] = Some(column.index);
        } else if !(is_first && column.could_count()
            || LABELS[1..].contains(&plain.as_str())
            || LABELS.contains(&plain.as_str()) && column.counts())
        {
            return Err(fault(format!(
                "column {} has numbers, but its name, `{name}`, does not say what they are",
                column.index + 1
            )));
        }
    }
    let is_blank = |index: &usize| {
        columns.iter().all(|column| column.index != *index) && first.text(*index).is_empty()
    };
    if chosen[WEIGHT].take_if(|index| is_blank(index)).is_some() {
        roles::warn_of_blank_weights(draft);
    }
    Ok(chosen.into_iter().flatten().collect())
}

fn by_position(file: &Place, rows: &[Row<'_>], columns: &[Column]) -> Result<Vec<usize>> {
    let doubt = |message: &str| file.of(rows[0].line).error(message).help(ADD_HEADER);
    let first = &columns[0];
    let last = &columns[columns.len() - 1];
    let is_stray = |index: &usize| {
        columns.iter().all(|column| column.index != *index) && !rows[0].text(*index).is_empty()
    };
    // Text at either end labels the rows, unless it is a number that cannot be read.
    let is_mistyped = |index: &usize| {
        (first.index..last.index).contains(index)
            || rows[0].text(*index).starts_with(|letter: char| "-−+.√(".contains(letter))
            || *index > last.index && rows[0].text(*index).starts_with(char::is_numeric)
    };
    if let Some(index) = (0..rows[0].cells.len()).filter(is_stray).find(is_mistyped) {
        rows[0].node(file, index)?;
    }
    // Reading a cell that is no number gives the error for it.
    for row in rows {
        if let Some(column) = columns.iter().find(|column| row.value(column.index).is_none()) {
            row.node(file, column.index)?;
        }
    }
    let is_long_count =
        rows.len() > 1 && first.values.last() >= Some(&2.0) && !last.are_probabilities();
    let skipped = match columns.len() {
        6 if first.counts() && rows.len() > 2 => {
            return Err(doubt(
                "the first of these six columns counts the rows, which would leave only five coefficients",
            ));
        }
        6 => 0,
        7 if first.counts() && (is_long_count || !last.could_weigh()) => 1,
        7 if first.could_count() => {
            return Err(doubt(
                "seven columns could be six coefficients and a weight, or a row number and six coefficients",
            ));
        }
        7 if !last.could_weigh() => {
            return Err(doubt(
                "the last of seven columns cannot be weights, and the first is not row numbers",
            ));
        }
        7 if last.are_probabilities() => 0,
        7 if first.are_probabilities()
            && first.values.iter().any(|value| *value != first.values[0]) =>
        {
            return Err(doubt(
                "of seven columns, the first adds up as weights do, and the last does not",
            ));
        }
        7 if first.could_weigh() && !contract(columns) && contract(&columns[1..]) => {
            return Err(doubt(
                "of seven columns, the first could be weights, and the maps contract only if it is",
            ));
        }
        7 => 0,
        8 if first.counts() || first.could_count() => 1,
        count => {
            let mut help = LAYOUT.to_owned();
            if count > 8 && rows[0].separator == Separator::Sign(b',') {
                help += "; with decimal commas, separate the cells by semicolons";
            }
            let message = format!("this table has {count} columns of numbers");
            return Err(doubt(&message).help(help));
        }
    };
    Ok(columns[skipped..].iter().map(|column| column.index).collect())
}
