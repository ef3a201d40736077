//! The frames of an animated scene.

use super::scene::Scene;
use crate::error::{Error, Result};

impl Scene {
    /// How many frames the scene has, if it is an animation.
    pub fn frames(&self) -> Option<u32> {
        self.settings.animation.map(|animation| animation.frames)
    }

    /// The frames in a second of its movie, if it is an animation.
    pub fn fps(&self) -> Option<f64> {
        self.settings.animation.map(|animation| animation.fps)
    }

    /// The frame that the scene stands at: `animation.frame`, or else 1.
    pub fn frame(&self) -> u32 {
        self.settings.animation.map_or(1, |animation| animation.frame)
    }

    /// The animation at one of its frames, counted from 1.
    ///
    /// Take frames from [`Scene::resolved`], or else each is framed and exposed on its own.
    pub fn at_frame(&self, frame: u32) -> Result<Self> {
        match self.frames() {
            Some(last) if frame > last => {
                let message = format!("there is no frame {frame}: the last is {last}");
                Err(self.settings.fault("animation.frames", message))
            }
            Some(_) => self
                .edited(|tree| tree.put("animation.frame", frame))
                .map_err(|error| error.in_frame(frame)),
            None if frame == 1 => Ok(self.clone()),
            None => Err(Error::input(format!("there is no frame {frame}: this scene is a still"))
                .help("add [animation] with frames = 240, and use `t` in its numbers")),
        }
    }
}
