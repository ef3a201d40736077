//! Tables in source code and JSON.
//!
//! The lists that `brackets` found are searched for one whose items are maps: rows of six numbers
//! or more, objects with keys, or a matrix with an offset. Lists called a to f are a transposed
//! table. A list beside the table may give its weights, and any other list of numbers gets a
//! warning.

use std::ops::Range;

use super::brackets::{List, Value};
use super::cells::{Cell, LAYOUT, ONE_TABLE, Row, Separator};
use super::maps::{too_many_cells, too_many_maps, write_rows};
use super::roles::{self, Scheme, WEIGHT};
use super::{latex, transposed};
use crate::error::{Place, Result};
use crate::formula::syntax::is_in_name;
use crate::import::draft::Draft;
use crate::limits;

/// No row is longer: a number, six coefficients, a weight and a name.
const LONGEST_ROW: usize = 9;

/// One map's values.
struct Map<'a> {
    span: Range<usize>,
    values: Vec<&'a Value>,
}

#[derive(Default)]
struct Found<'a> {
    /// Lists that hold maps, each with those maps.
    tables: Vec<(&'a List, Vec<Map<'a>>)>,
    /// Every other list of values, with its name.
    others: Vec<(&'a str, &'a List)>,
}

/// Returns the lists of a text that has its maps in brackets.
pub fn lists(text: &str) -> Option<List> {
    if latex::is_likely(text) || !text.contains(['(', '[', '{']) {
        return None;
    }
    let root = List::parse(text).filter(|root| !root.lists.is_empty())?;
    let has_bare_row = lines(&root).any(|line| is_row(&line.iter().collect::<Vec<&Value>>()));
    let mut found = Found::default();
    found.search(&root, "");
    let has_maps = !found.tables.is_empty() || named_lists(&root).is_some();
    // A plain table may have brackets in its notes, but a row among `{...},` has lost one.
    (has_maps && (!has_bare_row || text.contains("},"))).then_some(root)
}

fn lines(list: &List) -> impl Iterator<Item = &[Value]> {
    list.values.chunk_by(|_, next| !next.begins_line)
}

fn is_row(values: &[&Value]) -> bool {
    values.len() >= 6 && values.iter().filter(|value| value.cell.number.is_ok()).count() >= 4
}

impl<'a> Found<'a> {
    fn search(&mut self, list: &'a List, name: &'a str) {
        let mut maps = Vec::new();
        for inner in &list.lists {
            let name =
                if inner.name.is_empty() && list.lists.len() == 1 { name } else { &inner.name };
            let values = if inner.lists.is_empty() {
                inner.values.iter().collect()
            } else {
                gathered(inner)
            };
            if is_row(&values) {
                maps.push(Map { span: inner.span.clone(), values });
            } else if inner.lists.is_empty() {
                self.others.push((name, inner));
            } else {
                self.search(inner, name);
            }
        }
        if !maps.is_empty() {
            self.tables.push((list, maps));
        }
    }
}

/// Gathers a map that is in parts: six coefficients, or a matrix and an offset, and perhaps a
/// weight. Returns nothing for any other list.
fn gathered(list: &List) -> Vec<&Value> {
    let mut parts: Vec<Vec<&Value>> = Vec::new();
    for part in &list.lists {
        let is_pair = |row: &List| row.lists.is_empty() && row.values.len() == 2;
        parts.push(match &part.lists[..] {
            [] => part.values.iter().collect(),
            [top, bottom] if is_pair(top) && is_pair(bottom) && part.numbers() == 0 => {
                top.values.iter().chain(&bottom.values).collect()
            }
            _ => return Vec::new(),
        });
    }
    parts.sort_by_key(|part| std::cmp::Reverse(part.len()));
    let weights: Vec<&Value> =
        list.values.iter().filter(|value| value.cell.number.is_ok()).collect();
    let weighs = |value: &&Value| value.key.as_deref().is_none_or(is_weight);
    match (&parts.iter().map(Vec::len).collect::<Vec<usize>>()[..], weights.len()) {
        ([6] | [4, 2], 0 | 1) | ([7], 0) if weights.iter().all(weighs) => {
            [parts.concat(), weights].concat()
        }
        _ => Vec::new(),
    }
}

fn is_weight(name: &str) -> bool {
    Scheme::Matrix.role(name) == Some(WEIGHT)
}

/// Finds lists called a to f, which hold one number for each map.
fn named_lists(list: &List) -> Option<Vec<(&str, &List)>> {
    fn innermost(list: &List) -> &List {
        if let [only] = &list.lists[..] { innermost(only) } else { list }
    }
    let named = list.lists.iter().map(|inner| (inner.name.as_str(), innermost(inner)));
    let Some(scheme) = Scheme::of(named.clone().map(|(name, _)| name)) else {
        return list.lists.iter().find_map(named_lists);
    };
    Some(named.filter(|(name, at)| scheme.role(name).is_some() || at.numbers() > 1).collect())
}

fn row<'a>(file: &'a Place, span: &Range<usize>, cells: Vec<Cell>) -> Row<'a> {
    Row { line: &file.text()[span.clone()], cells, separator: Separator::Sign(b';'), is_cut: false }
}

pub fn read(file: &Place, root: &List, draft: &mut Draft) -> Result<()> {
    if let Some(named) = named_lists(root) {
        if let Some((_, list)) = named.iter().find(|(_, list)| list.values.len() > limits::MAPS) {
            return Err(too_many_maps(&file.with_span(list.span.clone())));
        }
        let lines = named.into_iter().map(|(name, list)| {
            let cells = list.values.iter().map(|value| value.cell.clone()).collect();
            (name.to_owned(), row(file, &list.span, cells))
        });
        return transposed::read(file, lines.collect(), draft);
    }
    let fault = |span: &Range<usize>, message: &str| file.with_span(span.clone()).error(message);
    let mut found = Found::default();
    found.search(root, "");
    let Found { mut tables, mut others } = found;
    if let Some((_, maps)) = tables.get(1) {
        let error = fault(&maps[0].span, "this row is not in the same list as the others");
        return Err(error.help(ONE_TABLE));
    }
    let Some((table, maps)) = tables.pop() else { return Err(file.error(LAYOUT)) };
    let is_bare = std::ptr::eq(table, root);
    if let Some(open) =
        table.lists.iter().chain((!is_bare).then_some(table)).find(|list| !list.is_closed)
    {
        return Err(fault(&(open.span.start - 1..open.span.start), "this bracket is never closed"));
    }
    let is_number = |value: &&Value| value.key.is_none() && value.cell.number.is_ok();
    let is_loose =
        |line: &&[Value]| line.iter().filter(is_number).count() > if is_bare { 2 } else { 0 };
    if let Some(line) = lines(table).find(is_loose) {
        return Err(fault(&line[0].span, "this stands among the rows, but not in brackets"));
    }
    let mut maps = if let [only] = &maps[..] { cut(file, only)? } else { maps };
    if let Some(map) = maps.get(limits::MAPS) {
        return Err(too_many_maps(&file.with_span(map.span.clone())));
    }
    if let Some(map) = maps.iter().find(|map| map.values.len() > limits::CELLS) {
        return Err(too_many_cells(&file.with_span(map.span.clone())));
    }
    let are_chances = |list: &List| {
        let values = Vec::from_iter(list.values.iter().filter_map(|value| value.cell.value()));
        values.len() == list.values.len() && roles::are_probabilities(&values)
    };
    // A list that is called weights goes before one that only adds up.
    others.sort_by_key(|(name, _)| !is_weight(name));
    let weights = others.iter().position(|(name, list)| {
        list.values.len() == maps.len()
            && (is_weight(name) || !name.is_empty() && are_chances(list))
            && maps.iter().all(|map| map.values.len() == 6 && map.values[0].key.is_none())
    });
    if let Some((_, weights)) = weights.map(|index| others.remove(index)) {
        maps.iter_mut().zip(&weights.values).for_each(|(map, weight)| map.values.push(weight));
    }
    for (name, other) in others.iter().filter(|(_, list)| list.numbers() > 1) {
        let is_among_rows = table.span.contains(&other.span.start) && name.is_empty();
        if is_among_rows && (!is_bare || other.numbers() >= 4) {
            return Err(fault(&other.span, "this stands among the rows, but has too few numbers")
                .help(LAYOUT));
        }
    }
    if let Some((_, other)) = others.iter().find(|(_, list)| list.numbers() > 1) {
        let excerpt = row(file, &other.span, Vec::new()).excerpt();
        draft.warn(format!("numbers outside the table are left out, from `{excerpt}`"));
    }
    for value in maps.iter().flat_map(|map| &map.values) {
        if let Value { cell: Cell { number: Err(why), .. }, is_quoted: false, key: None, .. } =
            value
        {
            return Err(fault(&value.span, &format!("this is not a usable number: {why}")));
        }
    }
    let (header, rows) = if maps[0].values.iter().all(|value| value.key.is_some()) {
        by_keys(file, &maps)?
    } else {
        let cells = |map: &Map<'_>| map.values.iter().map(|value| value.cell.clone()).collect();
        let rows = maps.iter().map(|map| row(file, &map.span, cells(map))).collect();
        (heading(&file.text()[..maps[0].values[0].span.start]), rows)
    };
    write_rows(file, header.as_ref(), &rows, draft)
}

/// Cuts a flat list into maps. It holds one on each line, or else runs on in sixes or sevens.
fn cut<'a>(file: &Place, all: &Map<'a>) -> Result<Vec<Map<'a>>> {
    let map = |values: &[&'a Value]| Map {
        span: values[0].span.start..values[values.len() - 1].span.end.max(values[0].span.end),
        values: values.to_vec(),
    };
    let lines = || all.values.chunk_by(|_, next| !next.begins_line);
    let count = all.values.len();
    match (count % 6, count % 7) {
        _ if count <= LONGEST_ROW || all.values[0].key.is_some() => Ok(vec![map(&all.values)]),
        _ if lines().count() > 1 && lines().all(|line| line.len() <= LONGEST_ROW) => {
            Ok(lines().map(map).collect())
        }
        (0, 1..) => Ok(all.values.chunks(6).map(map).collect()),
        (1.., 0) => Ok(all.values.chunks(7).map(map).collect()),
        _ => {
            let message =
                format!("it is not clear how these {count} numbers make rows of six or seven");
            Err(file
                .with_span(all.span.clone())
                .error(message)
                .help("put each map on its own line"))
        }
    }
}

/// Makes a header and rows of objects, which may have their keys in any order.
fn by_keys<'a>(file: &'a Place, maps: &[Map<'_>]) -> Result<(Option<Row<'a>>, Vec<Row<'a>>)> {
    let mut keys: Vec<&str> = Vec::new();
    for map in maps {
        for (index, value) in map.values.iter().enumerate() {
            let is_repeated = map.values[..index].iter().any(|other| other.key == value.key);
            match value.key.as_deref() {
                Some(key) if !is_repeated && keys.contains(&key) => {}
                Some(key) if !is_repeated && keys.len() < limits::CELLS => keys.push(key),
                _ => {
                    let place = file.with_span(value.span.clone());
                    return Err(place.error("this value needs a key of its own"));
                }
            }
        }
    }
    let cell = |map: &Map<'_>, key: &str| {
        let value = map.values.iter().find(|value| value.key.as_deref() == Some(key));
        value.map_or_else(|| Cell::new(""), |value| value.cell.clone())
    };
    let cells = |map: &Map<'_>| keys.iter().map(|key| cell(map, key)).collect();
    let rows = maps.iter().map(|map| row(file, &map.span, cells(map)));
    let header = row(file, &maps[0].span, keys.iter().map(|key| Cell::new(key)).collect());
    Ok((Some(header), rows.collect()))
}

/// Finds the names of the columns in a comment, a list of names or a struct above the rows.
fn heading(above: &str) -> Option<Row<'_>> {
    above.lines().rev().find_map(|line| {
        let words = line.split(|letter| !is_in_name(letter));
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        let scheme = Scheme::of(words.iter().copied())?;
        let is_name = |word: &&str| scheme.role(word).is_some();
        // Names that are spread through a formula give no order.
        let names = words.split(|word| !is_name(word)).find(|run| run.len() >= 6)?;
        let mut cells: Vec<Cell> = names.iter().map(|name| Cell::new(name)).collect();
        let is_usual = (0..WEIGHT).all(|role| Scheme::Matrix.role(names[role]) == Some(role));
        if !names.iter().any(|name| is_weight(name)) {
            cells.push(Cell::new("w"));
        }
        (!is_usual).then_some(Row { line, cells, separator: Separator::Sign(b';'), is_cut: false })
    })
}
