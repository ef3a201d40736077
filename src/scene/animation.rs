//! `[animation]`: a scene whose numbers depend on the time.

use super::parameter::{Parameter, Section};
use super::reader::Reader;
use crate::error::Result;
use crate::formula::decimal::Moment;
use crate::limits;

pub static ANIMATION: Section = Section {
    name: "animation",
    summary: "Lets any other number be [an expression in `t`](animation.md), which runs from 0 at the first frame to 1 at the last.",
    parameters: &[
        Parameter::new("frames", "How many frames there are").resetting(&["frame"]),
        Parameter::new("frame", "The frame that a single picture shows").or_else("1"),
        Parameter::new("fps", "A movie's frames in a second").or(30.0).within(0.1..=1000.0),
        Parameter::new(
            "loop",
            "Stops one frame short of `t = 1`, so that the first frame is not shown twice",
        )
        .flag()
        .or_else("`false`"),
    ],
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Animation {
    pub frames: u32,
    /// The rest of the scene is read for this frame, which is counted from 1.
    pub frame: u32,
    pub fps: f64,
    pub is_loop: bool,
}

impl Animation {
    pub fn read(reader: &Reader<'_>) -> Result<Self> {
        let table = reader.declared(&[ANIMATION.parameters])?;
        let frames = table.require("frames", "240")?.count(1..=limits::FRAMES.into())?;
        Ok(Self {
            frames: frames as u32,
            frame: table.read("frame", |reader| reader.count(1..=frames))?.unwrap_or(1) as u32,
            fps: table.number("fps")?,
            is_loop: table.read("loop", Reader::flag)?.unwrap_or(false),
        })
    }

    pub fn moment(&self) -> Moment {
        let span = (self.frames - u32::from(!self.is_loop)).max(1);
        Moment { frame: self.frame, span, shift: 0.0 }
    }

    /// Returns the moment that is so many `frames` later. A loop goes round; any other stops at its
    /// ends.
    pub fn moment_after(&self, frames: f64) -> Moment {
        let moment = self.moment();
        let now = f64::from(self.frame - 1);
        let then = now + frames;
        let span = f64::from(moment.span);
        let then = if self.is_loop { then.rem_euclid(span) } else { then.clamp(0.0, span) };
        Moment { shift: then - now, ..moment }
    }
}
