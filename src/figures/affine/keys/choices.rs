//! `choices`: throws that are given, as numbers or as the bases of a FASTA sequence.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::{Place, Result};
use crate::scene::files::locate;
use crate::scene::reader::Reader;
use crate::scene::tree::{Item, Node};
use crate::warning::{WarningKind, Warnings};
use crate::{limits, text};

/// The maps that they stand for are numbered in this order.
const BASES: &[u8] = b"ACGT";

/// What any other base is stored as.
const UNKNOWN: u8 = b'N';

/// IUPAC's letters for a base that is in doubt, and the marks for a gap or an end.
const DOUBTFUL: &str = "NRYKMSWBDHVX-.*";

const FORMS: &str =
    "choices are the maps' numbers, as in 2 1 3, or the letters A, C, G and T; # begins a comment";

/// Whether `text` is throws as [`bare`] gives them. No file can stand in for those.
fn is_bare(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit() || b", ".contains(&byte))
        || text.bytes().all(|byte| BASES.contains(&byte) || byte == UNKNOWN)
}

/// Whether `text` may be throws as they are typed, if no file has that name.
fn is_typed(text: &str) -> bool {
    let is_throw = |letter: char| letter.is_ascii_digit() || "acgtunACGTUN".contains(letter);
    text.contains('\n') || text.chars().all(|letter| is_throw(letter) || is_gap(letter))
}

/// Replaces a file's name or content under `key` by the bare throws, so that the scene stands alone.
/// Returns the file that was read.
pub fn inline(tree: &mut Node, key: &str, folder: &Path) -> Result<Option<PathBuf>> {
    let Some(node @ Node { item: Item::Text(text), .. }) = tree.given(key) else { return Ok(None) };
    if is_bare(text) {
        return Ok(None);
    }
    let path = locate(tree, node, folder, text);
    let (file, path) = if is_typed(text) && !path.is_file() {
        (Place::whole(key, text), None)
    } else {
        let origin = path.display().to_string();
        let file = File::open(&path).map_err(|cause| {
            node.error(format!("cannot read {origin}: {cause}")).help(
                "choices are numbers such as 2,1,3, bases such as GATTACA, or a file of either",
            )
        })?;
        (Place::whole(&origin, &text::read(&origin, file)?), Some(path))
    };
    tree.put(key, Item::Text(bare(&file)?))?;
    Ok(path)
}

/// The throws of a file on one line, without its headers and comments.
pub fn bare(file: &Place) -> Result<String> {
    let lines = || file.text().lines().map(uncommented);
    let first =
        lines().flat_map(str::chars).find(|letter| letter.is_alphanumeric() || *letter == '>');
    let throws = match first {
        Some('0'..='9') => numbers(file, lines())?,
        // In FASTA, these begin a record's name and a remark.
        _ => bases(file, lines().filter(|line| !line.trim_start().starts_with(['>', ';'])))?,
    };
    let origin = &file.source.name;
    match throws.len() {
        0 => Err(file.with_span(0..0).error(format!("{origin} has no choices"))),
        1..=limits::CHOICES => Ok(throws),
        _ => Err(file.with_span(0..0).error(format!(
            "{origin} has choices past the limit of {} characters",
            limits::CHOICES
        ))),
    }
}

/// A spreadsheet's error, such as #N/A, is no comment: it stands where a throw was meant to be.
fn uncommented(line: &str) -> &str {
    let is_comment = |rest: &str| {
        let word = rest.split(is_gap).next().unwrap_or_default();
        word != "#N/A" && !(word.ends_with(['!', '?']) && word == word.to_uppercase())
    };
    line.find('#').filter(|at| is_comment(&line[*at..])).map_or(line, |at| &line[..at])
}

fn is_gap(letter: char) -> bool {
    letter.is_whitespace() || ",;[]\"".contains(letter)
}

/// Commas between them say that each is whole. Spaces let each digit be a throw, among few maps.
fn numbers<'a>(file: &Place, lines: impl Iterator<Item = &'a str> + Clone) -> Result<String> {
    let gap = if lines.clone().any(|line| line.contains([',', ';', '.'])) { ',' } else { ' ' };
    let mut throws = String::new();
    for word in lines.flat_map(|line| line.split(is_gap)).filter(|word| !word.is_empty()) {
        throws.extend((!throws.is_empty()).then_some(gap));
        if word.bytes().all(|byte| byte.is_ascii_digit()) {
            throws.push_str(word);
            continue;
        }
        // numpy writes 2 as 2.000e+00.
        let whole =
            word.parse().ok().filter(|it: &f64| it.fract() == 0.0 && (0.0..1e9).contains(it));
        let fault = || file.of(word).error("this choice is not a whole number").help(FORMS);
        throws.push_str(&whole.ok_or_else(fault)?.to_string());
    }
    Ok(throws)
}

fn bases<'a>(file: &Place, lines: impl Iterator<Item = &'a str>) -> Result<String> {
    let mut throws = String::new();
    for word in lines.flat_map(|line| line.split(is_gap)) {
        for (at, letter) in word.char_indices() {
            throws.push(match letter.to_ascii_uppercase() {
                'U' => 'T',
                base @ ('A' | 'C' | 'G' | 'T') => base,
                other if DOUBTFUL.contains(other) => UNKNOWN.into(),
                _ => {
                    let place = file.of(&word[at..at + letter.len_utf8()]);
                    return Err(place.error(format!("`{letter}` is not a base")).help(FORMS));
                }
            });
        }
    }
    Ok(throws)
}

/// Each throw, from 0, among so many `maps`.
pub fn read(reader: &Reader<'_>, maps: usize, warnings: &mut Warnings) -> Result<Arc<[u16]>> {
    let mut throws: Vec<u16> = Vec::new();
    let mut throw = |number: &str| match number.parse::<usize>() {
        Ok(number) if (1..=maps).contains(&number) => {
            throws.push(number as u16 - 1);
            Ok(())
        }
        _ => {
            let number = &number[..number.floor_char_boundary(20)];
            let place = throws.len() + 1;
            Err(reader
                .fault(format!("has {number} as throw {place}, but there is no map {number}"))
                .help(format!("the maps are numbered 1 to {maps}")))
        }
    };
    if reader.is_list() {
        reader.list("")?.iter().try_for_each(|item| throw(item.text()?))?;
    } else if reader.text()?.starts_with(char::is_alphabetic) {
        throws = read_bases(reader, maps, warnings)?;
    } else {
        let text = reader.text()?;
        let are_digits = maps < 10 && !text.contains(',');
        for word in text.split(is_gap).filter(|word| !word.is_empty()) {
            if are_digits && word.bytes().all(|byte| byte.is_ascii_digit()) {
                (0..word.len()).try_for_each(|at| throw(&word[at..=at]))?;
            } else {
                throw(word)?;
            }
        }
    }
    if throws.is_empty() {
        return Err(reader.fault("has no throws").help("write them as 2,1,3, or name a file"));
    }
    Ok(throws.into())
}

fn read_bases(reader: &Reader<'_>, maps: usize, warnings: &mut Warnings) -> Result<Vec<u16>> {
    if maps < BASES.len() {
        let error = reader.fault(format!("has bases, which need 4 maps, and there are {maps}"));
        return Err(error.help("the preset `dna` has a corner for each base"));
    }
    let text = reader.text()?;
    let number = |byte: u8| BASES.iter().position(|base| *base == byte).map(|map| map as u16);
    let throws: Vec<u16> = text.bytes().filter_map(number).collect();
    if throws.len() < text.len() {
        let (skipped, all) = (text.len() - throws.len(), text.len());
        let message = format!("{skipped} of the {all} bases are not A, C, G or T, and are skipped");
        warnings.push(WarningKind::Doubt, message);
    }
    Ok(throws)
}
