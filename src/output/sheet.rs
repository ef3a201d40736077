//! Contact sheets: several scenes side by side, with captions.

use std::path::Path;

use glam::{Vec2, Vec4, vec2};
use image::RgbaImage;

use super::picture::{PICTURE_FORMATS, PictureFormat};
use super::raster::Raster;
use super::staged::Staged;
use super::writer::{Strip, format_of};
use crate::device::Device;
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::film::{Overlay, Pixels};
use crate::limits;
use crate::math::srgb;
use crate::progress::{Observer, Progress, Stage};
use crate::render::job::Job;
use crate::render::lettering;
use crate::scene::style::is_light;
use crate::warning::Warning;

/// Pictures to lay out in rows. Each is framed and drawn as it would be alone.
#[derive(Clone, Debug, Default)]
pub struct Sheet {
    panels: Vec<(String, Scene)>,
}

/// Where the pictures go, in pixels.
struct Layout {
    columns: u32,
    /// The room for each picture.
    panel: [u32; 2],
    /// The height of the caption under it.
    band: u32,
    size: [u32; 2],
}

impl Sheet {
    /// Adds a picture, with the words that go under it.
    pub fn add(&mut self, caption: &str, scene: Scene) {
        self.panels.push((caption.replace(char::is_control, " "), scene));
    }

    /// Returns the width and height in pixels of what [`Sheet::save`] writes with these `columns`.
    pub fn size(&self, columns: Option<u32>) -> Result<[u32; 2]> {
        self.layout(columns).map(|layout| layout.size)
    }

    /// Draws the sheet into a PNG, JPEG, WebP or TIFF, in `columns` or else about square. Returns
    /// the pictures' warnings.
    pub fn save(
        &self,
        path: impl AsRef<Path>,
        columns: Option<u32>,
        device: &Device,
        observer: &mut Observer<'_>,
    ) -> Result<Vec<Warning>> {
        let Layout { columns, panel: [width, height], band, size } = self.layout(columns)?;
        let format = format_of(path.as_ref(), &PICTURE_FORMATS)?;
        let has_alpha = format == PictureFormat::Png
            || self.panels.iter().any(|(_, scene)| Raster::of(scene).has_alpha);
        let raster =
            Raster { size, has_alpha, is_deep: false, dpi: self.panels[0].1.dpi(), scene: None };
        format.check(&raster, path.as_ref())?;
        let staged = Staged::create(path.as_ref())?;

        let background = self.panels[0].1.settings.style.background;
        let ink = Vec4::splat(if is_light(background) { 0.02 } else { 0.7 }).with_w(1.0);
        let mut sheet = RgbaImage::from_pixel(size[0], size[1], srgb::to_bytes(background).into());
        let mut captions = Vec::new();
        let mut warnings = Vec::new();
        for (index, (caption, scene)) in (0..).zip(&self.panels) {
            let total = self.panels.len() as u64;
            let progress =
                Progress { stage: Stage::Drawing, done: index.into(), total, unit: "pictures" };
            let mut observer = |_: Progress| observer(progress);
            let (picture, report) =
                Job::observed(scene, device, &mut observer)?.observed_picture(&mut observer)?;
            for warning in report.warnings {
                warnings.push(Warning::new(warning.kind, format!("{caption}: {warning}")));
            }
            let left = index % columns * width;
            let top = index / columns * (height + band);
            image::imageops::replace(&mut sheet, &picture.into_image(), left.into(), top.into());
            let font =
                (0.5 * band as f32).min(0.95 * width as f32 / lettering::measure(caption, 1.0).x);
            let middle =
                vec2(left as f32 + width as f32 / 2.0, (top + height) as f32 + 0.4 * band as f32);
            let corner: Vec2 = middle - lettering::measure(caption, font) / 2.0;
            captions.extend(lettering::outline(caption, font, corner).map(|path| (path, ink)));
        }
        let overlay = Overlay { width: size[0], shapes: captions, rims: 0 };
        for mark in overlay.marks(&(0..size[1])) {
            let pixel = &mut sheet[(mark.column, mark.row)].0;
            *pixel = srgb::light_to_bytes(mark.over(srgb::to_light(srgb::from_bytes(*pixel))));
        }
        let pixels = Pixels::Bytes(sheet.as_raw().as_chunks().0.to_vec());
        let mut writer = staged.check(staged.file().and_then(|file| format.open(file, &raster)))?;
        staged.check(writer.write(Strip::Pixels(pixels)).and_then(|()| writer.finish()))?;
        staged.commit().map(|()| warnings)
    }

    fn layout(&self, columns: Option<u32>) -> Result<Layout> {
        let count = self.panels.len() as u32;
        let (max_pictures, max_pixels) = limits::SHEET;
        if !(1..=max_pictures).contains(&self.panels.len()) {
            let message = format!("a sheet holds from 1 picture up to the limit of {max_pictures}");
            return Err(Error::input(message));
        }
        let square = if count <= 4 { count } else { f64::from(count).sqrt().ceil() as u32 };
        let columns = columns.unwrap_or(square).clamp(1, count);
        let [width, height] = [0, 1]
            .map(|axis| self.panels.iter().map(|(_, scene)| scene.size()[axis]).max().unwrap_or(1));
        let band = (width / 12).max(16);
        let size = [columns * width, count.div_ceil(columns) * (height + band)];
        if u64::from(size[0]) * u64::from(size[1]) > max_pixels {
            let message = format!("the sheet is past the limit of {max_pixels} pixels");
            return Err(Error::input(message).help("--size is that of each picture"));
        }
        Ok(Layout { columns, panel: [width, height], band, size })
    }
}
