//! From a file or a stream of choices to the throws that it has.

use std::io::{BufRead, BufReader, Cursor, Read};

use flate2::read::MultiGzDecoder;

use super::bases::{self, FORMS};
use super::spool::{Spool, SpoolWriter};
use crate::error::{Error, Place, Result};
use crate::limits;
use crate::text::{self, unreadable};

const GZIP: &[u8] = b"\x1f\x8b";

/// So many bytes are read at a time. The first of them show what a file is.
const BUFFER_BYTES: usize = 1 << 16;

pub enum Content {
    /// The throws on one line, without any headers and comments.
    Short(String),
    /// More bases than a scene holds.
    Long(Spool),
}

/// Reads numbers, FASTA, FASTQ or bare bases, with or without gzip. Errors call them `origin`.
pub fn read(origin: &str, stream: impl Read) -> Result<Content> {
    let stream = peeked(origin, stream)?;
    if stream.get_ref().0.get_ref().starts_with(GZIP) {
        // bgzip writes a series of gzip files.
        read_plain(origin, peeked(origin, MultiGzDecoder::new(stream))?)
    } else {
        read_plain(origin, stream)
    }
}

/// A stream whose first bytes can be seen.
type Peeked<R> = std::io::Chain<Cursor<Vec<u8>>, R>;

fn peeked<R: Read>(origin: &str, mut stream: R) -> Result<Peeked<R>> {
    let mut head = Vec::new();
    let read = (&mut stream).take(BUFFER_BYTES as u64).read_to_end(&mut head);
    read.map_err(|cause| unreadable(origin, &cause))?;
    Ok(Cursor::new(head).chain(stream))
}

/// Reads a stream that is not compressed. A sequence is ASCII and may be of any length, so it does
/// not go through [`text::read`].
fn read_plain(origin: &str, stream: Peeked<impl Read>) -> Result<Content> {
    let head = stream.get_ref().0.get_ref();
    let first = head.iter().find(|byte| byte.is_ascii_graphic());
    let is_sequence = match first {
        Some(b'#' | b';') => head.windows(2).any(|pair| pair == b"\n>"),
        Some(first) => b">@".contains(first) || first.is_ascii_alphabetic(),
        None => false,
    };
    if is_sequence && !head.contains(&0) {
        sequence(origin, BufReader::with_capacity(BUFFER_BYTES, stream))
    } else {
        read_text(&Place::whole(origin, &text::read(origin, stream)?)).map(Content::Short)
    }
}

/// Returns the throws of a text that is held whole, on one line.
pub fn read_text(file: &Place) -> Result<String> {
    let origin = &file.source.name;
    let lines = || file.text().lines().map(uncommented);
    let is_significant = |letter: &char| letter.is_alphanumeric() || ">@".contains(*letter);
    let mut throws = String::new();
    if lines().flat_map(str::chars).find(is_significant).is_some_and(|first| first.is_ascii_digit())
    {
        throws = numbers(file, lines())?;
    } else {
        bases::read(origin, file.text().as_bytes(), &mut |bases| {
            throws.extend(bases.iter().copied().map(char::from));
            Ok(())
        })?;
    }
    let limit = limits::CHOICES;
    match throws.len() {
        0 => Err(no_choices(origin)),
        1..=limits::CHOICES => Ok(throws),
        _ => {
            Err(Error::input(format!("{origin} has choices past the limit of {limit} characters")))
        }
    }
}

fn no_choices(origin: &str) -> Error {
    Error::input(format!("{origin} has no choices"))
}

/// Reads bases into memory, and moves them to a spool once they are too many.
fn sequence(origin: &str, stream: impl BufRead) -> Result<Content> {
    let mut held: Vec<u8> = Vec::new();
    let mut writer: Option<SpoolWriter> = None;
    bases::read(origin, stream, &mut |bases| {
        if writer.is_none() && held.len() + bases.len() <= limits::CHOICES {
            held.extend_from_slice(bases);
            return Ok(());
        }
        let writer = match &mut writer {
            Some(writer) => writer,
            None => writer.insert(SpoolWriter::new()?),
        };
        std::mem::take(&mut held)
            .chunks(BUFFER_BYTES)
            .chain([bases])
            .try_for_each(|it| writer.write(it))
    })?;
    match writer.map(SpoolWriter::finish).transpose()? {
        Some(spool) if spool.len() > 0 => Ok(Content::Long(spool)),
        None if !held.is_empty() => Ok(Content::Short(String::from_utf8_lossy(&held).into_owned())),
        _ => Err(no_choices(origin)),
    }
}

/// Cuts a comment off. A spreadsheet's error, such as #N/A, is no comment: it stands where a throw
/// was meant to be.
fn uncommented(line: &str) -> &str {
    let is_comment = |rest: &str| {
        let word = rest.split(is_gap).next().unwrap_or_default();
        word != "#N/A" && !(word.ends_with(['!', '?']) && word == word.to_uppercase())
    };
    line.find('#').filter(|at| is_comment(&line[*at..])).map_or(line, |at| &line[..at])
}

pub fn is_gap(letter: char) -> bool {
    letter.is_whitespace() || ",;[]\"".contains(letter)
}

/// Joins the numbers of a text. Commas between them say that each is whole. Spaces let each digit
/// be a throw, among few maps.
fn numbers<'a>(file: &Place, lines: impl Iterator<Item = &'a str> + Clone) -> Result<String> {
    let gap = if lines.clone().any(|line| line.contains([',', ';', '.'])) { ',' } else { ' ' };
    let mut throws = String::new();
    for word in lines.flat_map(|line| line.split(is_gap)).filter(|word| !word.is_empty()) {
        if !throws.is_empty() {
            throws.push(gap);
        }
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
