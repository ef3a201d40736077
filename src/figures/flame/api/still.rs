//! All that decides one picture of a flame, with nothing left automatic or keyed.

use glam::DVec2;

use crate::document::scene::Scene;
use crate::error::Result;
use crate::figures::flame::genome::{FLIP, Genome, Play};
use crate::figures::flame::look::Look;
use crate::math::big;
use crate::warning::Warnings;

#[derive(Clone)]
pub struct Still {
    /// Its camera has been folded into the view.
    pub genome: Genome,
    pub play: Play,
    /// Its brightness includes the scene's exposure.
    pub look: Look,
    pub quality: f64,
    pub center: DVec2,
    pub height: f64,
    /// The picture's width divided by its height.
    pub aspect: f64,
    /// This is in degrees, as in `[view]`.
    pub rotate: f64,
    pub is_mirrored: bool,
}

impl Still {
    pub fn of(scene: &Scene) -> Result<Self> {
        let flame = scene.flame()?;
        let mut settings = scene.settings.clone();
        flame.frame(&mut settings, &mut Warnings::default())?;
        let (center, height) = settings.resolved_view()?;
        let mut genome = flame.genome();
        let camera = genome.camera.take().unwrap_or_default();
        let [columns, rows] = scene.size().map(f64::from);
        let brightness = flame.look.brightness * settings.style.exposure.exp2();
        Ok(Self {
            genome,
            play: flame.play,
            look: Look { brightness, ..flame.look.clone() },
            quality: flame.quality,
            center: camera.map().inverse().transform_point2(center.to_point()),
            height: big::to_f64(height) / camera.enlargement(),
            aspect: columns / rows,
            rotate: settings.view.rotate - camera.rotate,
            is_mirrored: settings.view.is_mirrored,
        })
    }

    /// Gives the same picture with y pointing the other way, by the flame's mirror image.
    pub fn turn_over(&mut self) {
        self.genome.mirror();
        self.flip_view();
    }

    /// Makes the view show a mirror image of the flame as it showed the flame.
    pub fn flip_view(&mut self) {
        self.center = FLIP.transform_point2(self.center);
        self.rotate = -self.rotate;
        self.is_mirrored = !self.is_mirrored;
    }
}
