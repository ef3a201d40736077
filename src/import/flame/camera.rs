//! A flame file's view, its 3D camera, its size and its samples.

use glam::{DVec2, dvec2};

use super::element::{Element, Unsupported};
use crate::error::Result;
use crate::figures::flame::dialect::{Dialect, FRACTORIUM_MARGIN, MAX_JWILDFIRE_OVERSAMPLE};
use crate::figures::flame::genome::Tilt;
use crate::import::draft::Draft;
use crate::limits;
use crate::math::affine;

/// A file with a lower quality than this has that of its editor's preview.
const MIN_FINISHED_QUALITY: f64 = 10.0;

/// Such a file is given this many samples for each pixel.
const FINISHED_QUALITY: f64 = 200.0;

pub struct Camera {
    pub size: [f64; 2],
    /// Pixels for each unit, before the zoom.
    pub scale: f64,
    /// The zoom is 2 to this power.
    zoom: f64,
    center: DVec2,
    /// The turn is in degrees, clockwise.
    rotate: f64,
    pub tilt: Option<Tilt>,
    pub supersample: f64,
    /// Whether frond wrote the file, and left its supersample to the default.
    is_smoothed_by_default: bool,
    /// This is the quality as the file has it.
    pub quality: f64,
}

impl Camera {
    pub fn read(
        flame: &Element<'_>,
        dialect: Dialect,
        unsupported: &mut Unsupported,
    ) -> Result<Self> {
        let (size, scale, quality) = match dialect {
            Dialect::Flam3 | Dialect::Apophysis => ([100.0; 2], 50.0, 1.0),
            Dialect::Fractorium => ([1920.0, 1080.0], 240.0, 100.0),
            Dialect::Jwildfire => ([800.0, 600.0], 50.0, 100.0),
        };
        let is_own = flame.get("version").is_some_and(|version| version.starts_with("frond"));
        let gives_supersample = flame.get("supersample").or(flame.get("oversample")).is_some();
        let mut camera = Self {
            size: flame.array_or("size", size)?,
            scale: flame.number_or("scale", scale)?,
            zoom: 0.0,
            center: flame.array_or("center", [0.0; 2])?.into(),
            rotate: flame.number_or("rotate", 0.0)?,
            tilt: None,
            supersample: flame.number_or("oversample", 1.0)?.round().max(1.0),
            is_smoothed_by_default: is_own && !gives_supersample,
            quality: flame.number_or("quality", quality)?,
        };
        let distance = flame.number("cam_dist")?.filter(|distance| *distance != 0.0);
        let perspective = flame.number_or("cam_perspective", distance.map_or(0.0, f64::recip))?;
        let tilt = Tilt {
            pitch: flame.number_or("cam_pitch", 0.0)?.to_degrees(),
            yaw: flame.number_or("cam_yaw", 0.0)?.to_degrees(),
            perspective: flame.number_or("cam_persp", perspective)?,
            ..Tilt::default()
        };
        if dialect == Dialect::Jwildfire {
            camera.read_jwildfire(flame, tilt, unsupported)?;
        } else {
            camera.read_flam3(flame, tilt, dialect)?;
        }
        let scale = camera.scale * libm::exp2(camera.zoom);
        if !camera.size.iter().all(|side| (side / scale).is_normal() && *side > 0.0 && scale > 0.0)
        {
            return Err(flame.error("this flame's `size` and `scale` must be more than 0"));
        }
        Ok(camera)
    }

    fn read_flam3(&mut self, flame: &Element<'_>, tilt: Tilt, dialect: Dialect) -> Result<()> {
        self.zoom = flame.number_or("zoom", 0.0)?;
        if dialect == Dialect::Fractorium {
            self.zoom = self.zoom.max(0.0);
        }
        self.rotate = flame.number_or("rotate", -flame.number_or("angle", 0.0)?.to_degrees())?;
        self.supersample = flame.number_or("supersample", self.supersample)?.round().max(1.0);
        let tilt = Tilt { blur: flame.number_or("cam_dof", 0.0)?, ..tilt };
        let height = flame.number_or("cam_zpos", 0.0)?;
        self.tilt = (tilt != Tilt::default()).then_some(Tilt { height, ..tilt });
        if tilt.blur == 0.0 || dialect == Dialect::Fractorium {
            self.read_blur_curve(flame)?;
        }
        Ok(())
    }

    /// Fractorium's depth of field may grow with the square of the way to its histogram's edge.
    fn read_blur_curve(&mut self, flame: &Element<'_>) -> Result<()> {
        let curve = flame.number_or("blur_curve", 0.0)?;
        if let Some(tilt) = self.tilt.as_mut().filter(|tilt| tilt.blur != 0.0 && curve != 0.0) {
            let scale = self.scale * libm::exp2(self.zoom);
            let reach = |side: f64| (side / 2.0 + FRACTORIUM_MARGIN) / scale;
            tilt.edge_blur = self.size.map(|side| 25.0 / (curve * reach(side).powi(2)));
        }
        Ok(())
    }

    fn read_jwildfire(
        &mut self,
        flame: &Element<'_>,
        tilt: Tilt,
        unsupported: &mut Unsupported,
    ) -> Result<()> {
        self.scale *= flame.number_or("cam_zoom", 1.0)?;
        self.supersample = self.supersample.min(MAX_JWILDFIRE_OVERSAMPLE);
        // Its 3D camera turns about the origin, and moves after that. A view turns last.
        let back = affine::rotation(-self.rotate);
        let shift = dvec2(flame.number_or("cam_pos_x", 0.0)?, flame.number_or("cam_pos_y", 0.0)?);
        let mut tilt = Tilt {
            bank: flame.number_or("cam_roll", 0.0)?.to_degrees(),
            shift: (back * shift).extend(flame.number_or("cam_pos_z", 0.0)?).to_array(),
            ..tilt
        };
        let blur = flame.number_or("cam_dof", 0.0)?;
        let focus = flame.number_or("cam_zpos", 0.0)?;
        if blur != 0.0 {
            tilt.far_blur = blur * flame.number_or("cam_dof_scale", 1.0)?;
            tilt.rim = 1.0 - flame.number_or("cam_dof_fade", 1.0)?;
            tilt.focus = focus;
            if flame.get("new_dof") == Some("1") {
                unsupported.add("new_dof");
            }
            if let Some(shape) = flame.get("cam_dof_shape").filter(|shape| *shape != "BUBBLE") {
                unsupported.add_value("cam_dof_shape", shape);
            }
        }
        if blur != 0.0 || tilt != Tilt::default() {
            self.tilt = Some(tilt);
            self.center = back * self.center;
        }
        Ok(())
    }

    /// Returns the scene's quality. A file that frond wrote `is_final`, so a low quality in it is
    /// meant.
    pub fn samples_per_pixel(&self, dialect: Dialect, is_final: bool) -> f64 {
        let more = match dialect {
            Dialect::Jwildfire => self.supersample,
            _ => libm::pow(4.0, self.zoom),
        };
        if self.quality < MIN_FINISHED_QUALITY && !is_final {
            return FINISHED_QUALITY.max(self.quality * more);
        }
        self.quality * more
    }

    /// Writes the view and the size. The picture's whole box is kept, so that another size rescales
    /// the flame.
    pub fn write(&self, flame: &Element<'_>, draft: &mut Draft) {
        let [width, height] = self.size.map(|side| flame.located("scale", side / self.scale));
        draft
            .table("view")
            .set("center", flame.located("center", self.center))
            .set("width", width)
            .set("height", height)
            .maybe("zoom", (self.zoom != 0.0).then(|| flame.located("zoom", libm::exp2(self.zoom))))
            .maybe("rotate", (self.rotate != 0.0).then(|| flame.located("rotate", -self.rotate)))
            .set("mirror", true);
        let supersample = self.supersample.min(limits::SUPERSAMPLE.into());
        if self.supersample > supersample {
            let asked = self.supersample;
            let warning =
                format!("the supersampling of {asked} is lowered to the limit of {supersample}");
            draft.warn(warning);
        }
        draft.table("render").set("size", flame.located("size", self.size.map(f64::round)));
        // A flame's brightness depends a little on its cells, so it keeps those of its own program.
        draft.maybe("supersample", (!self.is_smoothed_by_default).then_some(supersample));
    }
}
