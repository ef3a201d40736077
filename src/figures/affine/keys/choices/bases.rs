//! The bases of FASTA, of FASTQ or of bare letters, read as a stream.
//!
//! One record may be a whole chromosome on one line, so neither a record nor a line is ever held.

use std::io::{BufRead, ErrorKind};

use crate::error::{Error, Result};
use crate::text::unreadable;

/// The bases, in the order of the maps that they stand for.
pub const BASES: &[u8] = b"ACGT";

/// Any other base is passed on as this.
pub const UNKNOWN: u8 = b'N';

pub const FORMS: &str =
    "choices are the maps' numbers, as in 2 1 3, or the letters A, C, G and T; # begins a comment";

/// IUPAC's letters for a base that is in doubt, and the marks for a gap or an end.
const AMBIGUOUS: &[u8] = b"NRYKMSWBDHVX-.*";

/// Spaces, separators, Ctrl-Z, and the bytes of a no-break space and of a byte-order mark.
const GAPS: &[u8] = b" \t\x0b\x0c,;[]\"\x1a\xc2\xa0\xef\xbb\xbf";

/// The base that each byte stands for, or else 0. Lower case only marks a repeat.
const LETTERS: [u8; 256] = {
    let mut letters = [0; 256];
    let mut at = 0;
    while at < AMBIGUOUS.len() + BASES.len() {
        let is_base = at < BASES.len();
        let letter = if is_base { BASES[at] } else { AMBIGUOUS[at - BASES.len()] };
        letters[letter as usize] = if is_base { letter } else { UNKNOWN };
        letters[letter.to_ascii_lowercase() as usize] = letters[letter as usize];
        at += 1;
    }
    letters[b'U' as usize] = b'T';
    letters[b'u' as usize] = b'T';
    letters
};

/// What a line holds.
#[derive(Clone, Copy, Default, PartialEq)]
enum Line {
    /// It has had nothing but gaps so far.
    #[default]
    Unknown,
    Bases,
    /// A name or a remark.
    Ignored,
    Qualities,
}

/// Where a FASTQ file is within a record. A line of qualities may begin with any sign, so only
/// their number shows where they end.
#[derive(Clone, Copy, PartialEq)]
enum Fastq {
    BeforeName,
    /// Counts the bases so far.
    InBases(u64),
    /// Counts the qualities that are still to come.
    InQualities(u64),
}

#[derive(Default)]
struct BaseReader<'a> {
    origin: &'a str,
    line: Line,
    /// Both `\n` and `\r` end a line, so the one that is commoner counts them.
    line_ends: [u64; 2],
    /// It is `None` unless the first record begins with `@`.
    fastq: Option<Fastq>,
    has_begun: bool,
}

/// Gives `take` the bases of all the records, some thousands at a time. Errors name `origin`.
pub fn read(
    origin: &str,
    mut stream: impl BufRead,
    take: &mut dyn FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let mut reader = BaseReader { origin, ..BaseReader::default() };
    let mut bases = Vec::new();
    loop {
        let bytes = match stream.fill_buf() {
            Ok([]) => break,
            Ok(bytes) => &bytes[..bytes.len().min(1 << 16)],
            Err(cause) if cause.kind() == ErrorKind::Interrupted => continue,
            Err(cause) => return Err(unreadable(origin, &cause)),
        };
        bases.clear();
        let mut rest = bytes;
        while !rest.is_empty() {
            rest = &rest[reader.advance(rest, &mut bases)?..];
        }
        take(&bases)?;
        let length = bytes.len();
        stream.consume(length);
    }
    match reader.fastq {
        Some(Fastq::InBases(_) | Fastq::InQualities(1..)) => {
            Err(reader.fault("the last FASTQ record is cut short"))
        }
        _ => Ok(()),
    }
}

impl BaseReader<'_> {
    fn fault(&self, message: &str) -> Error {
        let line = self.line_ends[0].max(self.line_ends[1]) + 1;
        Error::input(format!("{message}, in line {line} of {}", self.origin))
    }

    /// Reads some of the first `bytes`, and returns how many. It may only classify the line.
    fn advance(&mut self, bytes: &[u8], bases: &mut Vec<u8>) -> Result<usize> {
        let first = bytes[0];
        if first == b'\n' || first == b'\r' {
            self.line_ends[usize::from(first == b'\r')] += 1;
            self.line = Line::Unknown;
            return Ok(1);
        }
        let to_line_end = || bytes.iter().take_while(|byte| !b"\n\r".contains(byte)).count();
        match self.line {
            Line::Unknown => self.begin_line(first),
            Line::Ignored => Ok(to_line_end()),
            Line::Qualities => {
                let length = to_line_end();
                let count = bytes[..length].iter().filter(|byte| byte.is_ascii_graphic()).count();
                let Some(Fastq::InQualities(left)) = &mut self.fastq else { return Ok(length) };
                if count as u64 > *left {
                    return Err(self.fault("a FASTQ record has more qualities than bases"));
                }
                *left -= count as u64;
                Ok(length)
            }
            Line::Bases if GAPS.contains(&first) => Ok(1),
            // A spreadsheet's error, such as #N/A, stands where a base was meant to be.
            Line::Bases if first == b'#' && !bytes.get(1).is_some_and(u8::is_ascii_uppercase) => {
                self.line = Line::Ignored;
                Ok(1)
            }
            Line::Bases => {
                let count =
                    bytes.iter().take_while(|byte| LETTERS[usize::from(**byte)] != 0).count();
                if count == 0 {
                    let letter = String::from_utf8_lossy(bytes).chars().next().unwrap_or_default();
                    let message = format!("`{}` is not a base", letter.escape_debug());
                    return Err(self.fault(&message).help(FORMS));
                }
                bases.extend(bytes[..count].iter().map(|byte| LETTERS[usize::from(*byte)]));
                if let Some(Fastq::InBases(length)) = &mut self.fastq {
                    *length += count as u64;
                }
                Ok(count)
            }
        }
    }

    fn begin_line(&mut self, first: u8) -> Result<usize> {
        if self.fastq == Some(Fastq::InQualities(0)) {
            self.fastq = Some(Fastq::BeforeName);
        }
        self.line = match (self.fastq, first) {
            (Some(Fastq::InQualities(_)), _) => Line::Qualities,
            (None | Some(Fastq::BeforeName), b';' | b'#') => Line::Ignored,
            _ if GAPS.contains(&first) => return Ok(1),
            (Some(Fastq::InBases(length)), b'+') => {
                self.fastq = Some(Fastq::InQualities(length));
                Line::Ignored
            }
            (None | Some(Fastq::BeforeName), b'@') if self.fastq.is_some() || !self.has_begun => {
                self.fastq = Some(Fastq::InBases(0));
                Line::Ignored
            }
            (Some(Fastq::BeforeName), _) => {
                return Err(self.fault("a FASTQ record does not begin with `@`"));
            }
            (None, b'>') => Line::Ignored,
            _ => Line::Bases,
        };
        self.has_begun |= !b";#".contains(&first);
        Ok(0)
    }
}
