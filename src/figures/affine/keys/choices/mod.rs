//! `choices`: throws that are given, as numbers or as the bases of a sequence.

mod bases;
pub mod genome;
pub mod source;
mod spool;
pub mod throws;

use std::path::{Path, PathBuf};

use crate::error::{Place, Result};
use crate::platform;
use crate::scene::files::locate;
use crate::scene::reader::Reader;
use crate::scene::tree::{Item, Node};
use crate::warning::{WarningKind, Warnings};
use bases::{BASES, UNKNOWN};
use genome::Genome;
use source::{Content, is_gap};
use throws::Throws;

/// Whether `text` is throws as a scene stores them. No file can stand in for those.
fn is_bare(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit() || b", ".contains(&byte))
        || text.bytes().all(|byte| BASES.contains(&byte) || byte == UNKNOWN)
}

/// Whether `text` may be throws as they are typed, if no file has that name.
fn is_typed(text: &str) -> bool {
    let is_throw = |letter: char| letter.is_ascii_digit() || "acgtunACGTUN".contains(letter);
    text.contains('\n') || text.chars().all(|letter| is_throw(letter) || is_gap(letter))
}

/// Replaces a file's name or content under `key` by the bare throws, so that the scene stands alone,
/// or else by the table of a [`Genome`]. Returns the file that they come from.
pub fn inline(tree: &mut Node, key: &str, folder: &Path) -> Result<Option<PathBuf>> {
    let Some(node) = tree.given(key) else { return Ok(None) };
    let text = match &node.item {
        Item::Text(text) if !is_bare(text) => text.clone(),
        Item::Table(_) => {
            let (genome, _) = Genome::of(&Reader::named(node, key), folder)?;
            return Ok(genome.path().map(Path::to_owned));
        }
        _ => return Ok(None),
    };
    let path = locate(tree, node, folder, &text);
    if is_typed(&text) && !platform::has_file(&path) {
        tree.put(key, source::read_text(&Place::whole(key, &text))?)?;
        return Ok(None);
    }
    let origin = path.display().to_string();
    let file = platform::open(&path).map_err(|cause| {
        node.error(format!("cannot read {origin}: {cause}"))
            .help("choices are numbers such as 2,1,3, bases such as GATTACA, or a file of either")
    })?;
    match source::read(&origin, file)? {
        Content::Short(throws) => tree.put(key, throws)?,
        Content::Long(spool) => Genome::store(tree, key, Some(Path::new(&text)), spool)?,
    }
    Ok(Some(path))
}

/// The throws among so many `maps`.
pub fn read(reader: &Reader<'_>, maps: usize, warnings: &mut Warnings) -> Result<Throws> {
    if reader.is_table() {
        let (genome, skipped) = Genome::of(reader, Path::new(""))?;
        check_bases(reader, maps, [genome.bases, skipped], warnings)?;
        return Ok(Throws::Genome(genome));
    }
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
        let text = reader.text()?;
        let map = |byte: u8| BASES.iter().position(|base| *base == byte).map(|map| map as u16);
        throws = text.bytes().filter_map(map).collect();
        let counts = [throws.len(), text.len() - throws.len()].map(|count| count as u64);
        check_bases(reader, maps, counts, warnings)?;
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
    Ok(Throws::Listed(throws.into()))
}

fn check_bases(
    reader: &Reader<'_>,
    maps: usize,
    [played, skipped]: [u64; 2],
    warnings: &mut Warnings,
) -> Result<()> {
    if maps < BASES.len() {
        let error = reader.fault(format!("has bases, which need 4 maps, and there are {maps}"));
        return Err(error.help("the preset `dna` has a corner for each base"));
    }
    if skipped > 0 {
        let all = played + skipped;
        let message = format!("{skipped} of the {all} bases are not A, C, G or T, and are skipped");
        warnings.push(WarningKind::Doubt, message);
    }
    Ok(())
}
