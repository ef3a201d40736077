//! One task's share of a scan, as a file. `docs/formats.md` describes the format.

use std::path::Path;

use sha2::{Digest, Sha256};

use crate::error::{Error, Result};
use crate::figures::shared_scan::ScanPass;
use crate::output::staged::Staged;
use crate::state::part::Part;

const MAGIC: &[u8; 12] = b"frond scan\r\n";
const VERSION: u32 = 1;

fn prefix(pass: ScanPass) -> &'static str {
    match pass {
        ScanPass::Maps => "maps-",
        ScanPass::Bounds => "bounds-",
    }
}

pub fn name(pass: ScanPass, part: Part) -> String {
    format!("{}{}-of-{}.scan", prefix(pass), part.number(), part.count())
}

/// Returns the share of `pass` that a file of this name holds, if any.
pub fn part_named(pass: ScanPass, name: &str) -> Option<Part> {
    name.strip_prefix(prefix(pass))?.strip_suffix(".scan")?.replace("-of-", "/").parse().ok()
}

/// What a file is for: a share of a pass over one orbit.
pub struct Label([u8; 32]);

impl Label {
    pub fn new(identity: &[u8], pass: ScanPass, part: Part) -> Self {
        Self(Sha256::new().chain_update(name(pass, part)).chain_update(identity).finalize().into())
    }
}

pub fn write(file: Staged, label: &Label, content: &[u8]) -> Result<()> {
    let mut bytes = [MAGIC, &VERSION.to_le_bytes()[..], &label.0, content].concat();
    bytes.extend(Sha256::digest(&bytes));
    file.commit_bytes(&bytes)
}

pub fn read(path: &Path, label: &Label) -> Result<Vec<u8>> {
    let fault = |what: &str| Error::input(format!("{} {what}", path.display()));
    let damaged = || fault("is damaged").help("`frond scan` makes it again");
    let bytes = std::fs::read(path).map_err(|cause| fault(&format!("cannot be read: {cause}")))?;
    let rest = bytes.strip_prefix(MAGIC).ok_or_else(damaged)?;
    let (version, rest) = rest.split_first_chunk().ok_or_else(damaged)?;
    let version = u32::from_le_bytes(*version);
    if version > VERSION {
        return Err(fault(&format!("is a scan of version {version}")).help("use a newer frond"));
    }
    let (rest, sum) = rest.split_last_chunk::<32>().ok_or_else(damaged)?;
    let (own, content) = rest.split_first_chunk::<32>().ok_or_else(damaged)?;
    if Sha256::digest(&bytes[..bytes.len() - sum.len()])[..] != sum[..] {
        return Err(damaged());
    }
    if *own != label.0 {
        return Err(fault("is from another orbit or `view.rotate`, or was renamed")
            .help("give `frond scan` the same scene, frame, seed and samples as the render"));
    }
    Ok(content.to_vec())
}
