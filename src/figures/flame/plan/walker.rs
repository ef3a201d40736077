//! Plays one run, a step at a time in f64.

use super::rules::{FARTHEST, INPUTS, Rules};
use super::runs::{ATTEMPTS, Choices, PLOTTING, Stream, fresh_point};
use crate::figures::flame::genome::Play;
use crate::formula::plain::Plain;
use crate::math::stream::{draw, mix};

/// x, y, the colour and z.
pub type Point = [f64; INPUTS];

pub struct Walker<'a> {
    xforms: Vec<Plain<'a>>,
    projection: Plain<'a>,
    choices: &'a Choices,
    play: &'a Play,
    stream: Stream,
    /// The key of its random numbers.
    pub key: u32,
    pub point: Point,
    /// The row of choices for its next step.
    row: usize,
    /// The strength of the last step's hit.
    pub strength: f64,
    pub attempts: u64,
    /// The attempts whose result was bad.
    pub bad_attempts: u64,
}

impl<'a> Walker<'a> {
    pub fn new(rules: &'a Rules, play: &'a Play, stream: Stream) -> Self {
        Self {
            xforms: rules.xforms.iter().map(Plain::new).collect(),
            projection: Plain::new(&rules.projection),
            choices: &rules.choices,
            play,
            stream,
            key: 0,
            point: Point::default(),
            row: 0,
            strength: 0.0,
            attempts: 0,
            bad_attempts: 0,
        }
    }

    /// Goes to the start of a run.
    pub fn begin(&mut self, run: u64) {
        self.key = self.stream.key(run);
        let [x, y, color] = self.stream.start(self.key, self.play);
        self.point = [x, y, color, 0.0];
        self.row = 0;
    }

    #[inline]
    pub fn step(&mut self, step: u32) {
        for attempt in 0..ATTEMPTS {
            let state = self.key ^ self.stream.salt(step, attempt);
            let choice = self.choices.choose(self.row, mix(state));
            let [x, y, color, z, strength] =
                self.xforms[choice].evaluate(&self.point, |index| draw(state, index));
            let is_good = [x, y, z].iter().all(|part| part.abs() <= FARTHEST.into());
            self.strength = strength;
            self.attempts += 1;
            if is_good {
                self.point = [x, y, color, z];
            } else {
                let [x, y] = fresh_point(state, self.play);
                self.point = [x, y, color, 0.0];
                self.bad_attempts += 1;
            }
            if is_good || attempt + 1 == ATTEMPTS {
                self.row = self.choices.row_after(choice);
                return;
            }
        }
    }

    /// Returns where the camera sees it after a `step`, and its place in the palette.
    pub fn project(&mut self, step: u32) -> [f64; 3] {
        let state = self.key ^ self.stream.salt(step, PLOTTING);
        self.projection.evaluate(&self.point, |index| draw(state, index))
    }
}
