//! Given throws, wherever they are kept.

use std::sync::Arc;

use super::genome::Genome;
use crate::error::Result;

/// Each step's map, from 0.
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

    /// The throws from the index `first` on, as many of them as fit in `room`.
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

    /// The throws from the index `first` on, one at a time.
    pub fn iter_from(self, first: u64) -> impl Iterator<Item = u16> {
        const CHUNK: usize = 1024;
        let chunk = move |first: u64| self.read(first, &mut [0; CHUNK]).to_vec();
        (first..).step_by(CHUNK).map(chunk).take_while(|maps| !maps.is_empty()).flatten()
    }

    /// How often each of so many `maps` is thrown.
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
