//! Small pictures of scenes, as buttons.

use egui::{Button, ColorImage, Context, Image, TextureHandle, TextureOptions, Vec2};

use crate::device::Device;
use crate::document::scene::Scene;
use crate::error::Result;
use crate::progress::Observer;
use crate::render::job::Job;

/// `size` is in pixels.
pub fn draw(
    scene: &Scene,
    size: Vec2,
    samples: u64,
    device: &Device,
    observer: &mut Observer<'_>,
) -> Result<ColorImage> {
    let size = size.round().max(Vec2::splat(1.0));
    let settings = [
        ("render.size", format!("{}x{}", size.x, size.y)),
        ("render.supersample", "2".to_owned()),
        ("render.samples", samples.to_string()),
    ];
    let job = Job::observed(&scene.with_all(settings)?, device, observer)?;
    let (picture, _) = job.observed_picture(observer)?;
    let size = [picture.width() as usize, picture.height() as usize];
    Ok(ColorImage::from_rgba_unmultiplied(size, picture.pixels().as_flattened()))
}

pub fn load(context: &Context, image: ColorImage) -> TextureHandle {
    context.load_texture("thumbnail", image, TextureOptions::LINEAR)
}

/// `size` is the picture's, in points. Until there is one, the button is blank and as large.
pub fn button(texture: Option<&TextureHandle>, size: Vec2) -> Button<'static> {
    match texture {
        Some(texture) => Button::image(Image::new((texture.id(), size))),
        None => Button::new("…").min_size(size + Vec2::new(8.0, 2.0)),
    }
}
