//! What shows the pictures: a wgpu device, or else egui's own painter.
//!
//! A page without WebGPU takes the second. wgpu could drive WebGL2 too, but that would add its
//! validator and its shader compiler to every visitor's download.

use std::sync::Arc;

use egui::epaint::Vertex;
use egui::{
    Color32, ColorImage, Context, Mesh, Pos2, Rect, Shape, TextureHandle, TextureOptions, pos2,
};

use super::projector::{PictureTexture, Projector};
use crate::error::Result;
use crate::render::renderer::Renderer;

#[derive(Clone)]
pub enum Display {
    Wgpu(Arc<Projector>),
    #[cfg_attr(not(any(test, target_family = "wasm")), expect(dead_code))]
    Egui(Context),
}

/// A picture that is ready to show.
#[derive(Clone)]
pub enum Texture {
    Wgpu(Arc<PictureTexture>, Arc<Projector>),
    Egui(TextureHandle),
}

impl Display {
    /// Paints the picture so far.
    pub async fn texture(&self, renderer: &mut Renderer) -> Result<Texture> {
        match self {
            Self::Wgpu(projector) => {
                let picture = PictureTexture(renderer.texture(&projector.gpu).await?);
                Ok(Texture::Wgpu(Arc::new(picture), projector.clone()))
            }
            Self::Egui(context) => {
                let picture = renderer.paint_picture().await?;
                let size = [picture.width(), picture.height()].map(|side| side as usize);
                // The window's scene has an opaque background.
                let image =
                    ColorImage::from_rgba_premultiplied(size, picture.pixels().as_flattened());
                Ok(Texture::Egui(context.load_texture("picture", image, TextureOptions::LINEAR)))
            }
        }
    }

    /// Runs `work`, which may panic if a wgpu device is lost under it.
    pub async fn guarded<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        match self {
            Self::Wgpu(projector) => projector.gpu.guarded_future(work).await,
            Self::Egui(_) => work.await,
        }
    }
}

impl Texture {
    /// Returns a shape that shows as much of it as lies in `rect`, which is the painter's clip. Its
    /// `corners` go clockwise from its top left.
    pub fn shape(&self, corners: [Pos2; 4], rect: Rect, opacity: f32) -> Shape {
        match self {
            Self::Wgpu(picture, projector) => projector.picture(picture, corners, rect, opacity),
            Self::Egui(texture) => {
                let places = [pos2(0.0, 0.0), pos2(1.0, 0.0), pos2(1.0, 1.0), pos2(0.0, 1.0)];
                let color = Color32::WHITE.gamma_multiply(opacity);
                let vertex = |(pos, uv): (Pos2, Pos2)| Vertex { pos, uv, color };
                Shape::mesh(Mesh {
                    vertices: corners.into_iter().zip(places).map(vertex).collect(),
                    indices: vec![0, 1, 2, 0, 2, 3],
                    texture_id: texture.id(),
                })
            }
        }
    }
}

impl PartialEq for Texture {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Wgpu(one, _), Self::Wgpu(other, _)) => Arc::ptr_eq(one, other),
            (Self::Egui(one), Self::Egui(other)) => one == other,
            _ => false,
        }
    }
}
