//! `choices`: throws that the scene gives, as numbers or as the bases of a sequence.
//!
//! [`inline`] replaces a file's name by its throws when a scene is opened, and [`read`] then parses
//! those. A sequence that is too long to inline is kept in a temporary file: see [`Genome`].

mod bases;
pub mod genome;
pub mod source;
mod spool;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::{Place, Result};
use crate::scene::files::{locate, required_folder};
use crate::scene::{Item, Node, Reader};
use crate::warning::{WarningKind, Warnings};
use crate::{limits, platform};
use bases::{BASES, UNKNOWN};
use genome::Genome;
use source::{Content, is_gap};

/// A list of more choices than this takes much of a scene's tokens.
const MAX_LISTED: usize = limits::TOKENS / 10;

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

/// Replaces a file's name or content under `key` by the bare throws, so that the scene stands
/// alone, or else by the table of a [`Genome`]. Returns the file that they come from.
pub fn inline(tree: &mut Node, key: &str, folder: Option<&Path>) -> Result<Option<PathBuf>> {
    let Some(node) = tree.given(key) else { return Ok(None) };
    let text = match &node.item {
        Item::Text(text) if !is_bare(text) => text.clone(),
        Item::Table(_) => {
            let (genome, _) =
                Genome::of(&Reader::named(node, key), required_folder(node, folder)?)?;
            return Ok(genome.path().map(Path::to_owned));
        }
        _ => return Ok(None),
    };
    let path = locate(tree, node, folder, &text);
    if is_typed(&text) && !path.as_deref().is_ok_and(platform::has_file) {
        tree.put(key, source::read_text(&Place::whole(key, &text))?)?;
        return Ok(None);
    }
    let path = path?;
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

/// Reads the throws among so many `maps`.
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

/// The map of each step, counted from 0.
#[derive(Clone, Debug, PartialEq)]
pub enum Throws {
    Listed(Arc<[u16]>),
    Genome(Arc<Genome>),
}

impl Throws {
    pub fn len(&self) -> usize {
        match self {
            Self::Listed(maps) => maps.len(),
            Self::Genome(genome) => genome.bases as usize,
        }
    }

    /// Refuses a genome whose file is gone, or has changed. It must be called before they are read.
    pub fn check(&self) -> Result<()> {
        match self {
            Self::Listed(_) => Ok(()),
            Self::Genome(genome) => genome.spool().map(drop),
        }
    }

    /// Returns the throws from the index `first` on, as many of them as fit in `room`.
    pub fn read<'a>(&'a self, first: u64, room: &'a mut [u16]) -> &'a [u16] {
        let first = self.len().min(first as usize);
        let count = room.len().min(self.len() - first);
        match self {
            Self::Listed(maps) => &maps[first..first + count],
            Self::Genome(genome) => genome.spool().map_or(&[], |spool| {
                spool.read(first as u64, &mut room[..count]);
                &room[..count]
            }),
        }
    }

    /// Yields the throws from the index `first` on.
    pub fn iter_from(self, first: u64) -> impl Iterator<Item = u16> {
        const CHUNK: usize = 1024;
        let chunk = move |first: u64| self.read(first, &mut [0; CHUNK]).to_vec();
        (first..).step_by(CHUNK).map(chunk).take_while(|maps| !maps.is_empty()).flatten()
    }

    /// Counts how often each of so many `maps` is thrown.
    pub fn counts(&self, maps: usize) -> Vec<f64> {
        let mut counts = vec![0.0; maps];
        match self {
            Self::Listed(maps) => maps.iter().for_each(|map| counts[usize::from(*map)] += 1.0),
            Self::Genome(genome) => {
                let bases = genome.spool().map_or([0; 4], |spool| spool.counts);
                counts[..4].copy_from_slice(&bases.map(|count| count as f64));
            }
        }
        counts
    }
}

/// Rewrites a long list of choices as one string, since version 1 had no limit on tokens.
pub fn migrate(tree: &mut Node) -> Result<()> {
    for key in ["ifs.choices", "game.choices"] {
        let Some(Node { item, .. }) = tree.get_mut(key) else { continue };
        let Item::List(choices) = item else { continue };
        let numbers = choices.iter().map(|choice| match &choice.item {
            Item::Number(number) => Some(number.as_str()),
            _ => None,
        });
        if choices.len() > MAX_LISTED
            && let Some(numbers) = numbers.collect::<Option<Vec<&str>>>()
        {
            *item = Item::Text(numbers.join(","));
        }
    }
    Ok(())
}
