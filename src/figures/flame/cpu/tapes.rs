//! One instant of a flame, ready for the CPU.

use super::word::{Word, pack};
use crate::figures::flame::genome::{Play, SHADES};
use crate::figures::flame::plan::choices::Choices;
use crate::figures::flame::plan::flame::Instant;
use crate::figures::flame::plan::rules::INPUTS;
use crate::formula::graph::Numbers;
use crate::formula::tape::{Registers, Tape};

pub struct Tapes {
    pub xforms: Vec<Tape>,
    pub strengths: Vec<f32>,
    pub projection: Tape,
    pub has_depth: bool,
    pub choices: Choices,
    /// Each of a cell's words, for each shade.
    pub shades: [[Word; SHADES]; 2],
}

impl Tapes {
    pub fn new(instant: &Instant, play: &Play) -> Self {
        let mut rules = instant.rules(play, Numbers::Folded);
        let strengths = rules.strengths().map(|strength| strength as f32).collect();
        let kept = if rules.has_depth { INPUTS } else { INPUTS - 1 };
        rules.xforms.iter_mut().for_each(|xform| xform.outputs.truncate(kept));
        let mut shades = [[0; SHADES]; 2];
        for (index, shade) in instant.shades().enumerate() {
            [shades[0][index], shades[1][index]] = [pack(&shade[..4]), pack(&shade[4..])];
        }
        Self {
            xforms: rules.xforms.iter().map(|xform| Tape::new(xform, INPUTS)).collect(),
            strengths,
            projection: Tape::new(&rules.projection, INPUTS),
            has_depth: rules.has_depth,
            choices: instant.choices(),
            shades,
        }
    }

    pub fn registers(&self) -> Registers {
        Registers::new(self.xforms.iter().chain([&self.projection]))
    }
}
