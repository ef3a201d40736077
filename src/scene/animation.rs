//! `[animation]`: a scene whose numbers depend on the time.

use super::Scene;
use super::reader::{Reader, Table};
use crate::error::{Error, Result};
use crate::limits;
use crate::math::expr::Moment;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Animation {
    pub frames: u32,
    /// The one that the rest of the scene is read for, from 1.
    pub frame: u32,
    pub fps: f64,
    pub is_loop: bool,
}

impl Animation {
    pub(super) fn read(reader: &Reader<'_>) -> Result<Self> {
        let table: Table<'_> = reader.table(&["frames", "frame", "fps", "loop"])?;
        let frames = table.require("frames", "240")?.count(1..=limits::FRAMES.into())?;
        Ok(Self {
            frames: frames as u32,
            frame: table.read("frame", |reader| reader.count(1..=frames))?.unwrap_or(1) as u32,
            fps: table.read("fps", |reader| reader.number_in(0.1..=1000.0))?.unwrap_or(30.0),
            is_loop: table.read("loop", Reader::flag)?.unwrap_or(false),
        })
    }

    /// A loop stops one frame short of t = 1, which would show its first frame twice.
    pub fn moment(&self) -> Moment {
        Moment { frame: self.frame, span: (self.frames - u32::from(!self.is_loop)).max(1) }
    }
}

impl Scene {
    /// How many frames the scene has, if it is an animation.
    pub fn frames(&self) -> Option<u32> {
        self.animation.map(|animation| animation.frames)
    }

    /// The frame that the scene stands at: `animation.frame`, or else 1.
    pub fn frame(&self) -> u32 {
        self.animation.map_or(1, |animation| animation.frame)
    }

    /// The animation at one of its frames, counted from 1.
    ///
    /// Take frames from [`Scene::resolved`], or else each is framed and exposed on its own.
    pub fn at_frame(&self, frame: u32) -> Result<Self> {
        match self.animation {
            Some(animation) if frame > animation.frames => {
                let message =
                    format!("there is no frame {frame}: the last is {}", animation.frames);
                Err(self.fault("animation.frames", message))
            }
            Some(_) => self
                .with("animation.frame", &frame.to_string())
                .map_err(|error| error.in_frame(frame)),
            None if frame == 1 => Ok(self.clone()),
            None => Err(Error::input(format!("there is no frame {frame}: this scene is a still"))
                .help("add [animation] with frames = 240, and use `t` in its numbers")),
        }
    }

    /// Writes out a value that planning settled on. An animation keeps its own expression.
    pub(crate) fn with_settled(&self, key: &str, value: &str) -> Result<Self> {
        if self.animation.is_some() && self.gives(key) {
            Ok(self.clone())
        } else {
            self.with(key, value)
        }
    }
}
