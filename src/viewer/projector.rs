//! The host side of `shaders/viewer/project.wgsl`, which puts pictures and large plain areas on the
//! screen. egui's own shader could, but a software adapter takes several times as long over it.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use egui::epaint::{ClippedShape, RectShape};
use egui::{CornerRadius, PaintCallbackInfo, Pos2, Rect, Shape, pos2};
use wgpu::{BindGroup, BindingResource, RenderPipeline};

use crate::device::gpu::Gpu;
use crate::device::shader::{Shader, shader};
use crate::platform::IS_BROWSER;

/// A plain rectangle of more square points than this is worth a draw call of its own.
const LARGE_AREA: f32 = 10_000.0;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Slide {
    corners: [[f32; 4]; 4],
    color: [f32; 4],
}

fn variant(surface_encodes: bool) -> Shader {
    shader!("viewer/project").flag("SURFACE_ENCODES", surface_encodes)
}

pub struct Projector {
    pub gpu: Arc<Gpu>,
    opaque: RenderPipeline,
    translucent: RenderPipeline,
    plain: RenderPipeline,
    sampler: wgpu::Sampler,
}

/// A picture on the projector's device.
pub struct PictureTexture(pub wgpu::Texture);

/// A browser would leave it to the garbage collector, and a drag makes sixty in a second.
impl Drop for PictureTexture {
    fn drop(&mut self) {
        if IS_BROWSER {
            self.0.destroy();
        }
    }
}

struct Projection {
    /// The group does not keep a picture from being destroyed.
    _picture: Option<Arc<PictureTexture>>,
    pipeline: RenderPipeline,
    group: BindGroup,
}

impl egui_wgpu::CallbackTrait for Projection {
    fn paint(
        &self,
        _: PaintCallbackInfo,
        pass: &mut wgpu::RenderPass<'static>,
        _: &egui_wgpu::CallbackResources,
    ) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.group, &[]);
        pass.draw(0..4, 0..1);
    }
}

impl Projector {
    pub fn new(gpu: &Arc<Gpu>, format: wgpu::TextureFormat) -> Self {
        let label = Some("projector");
        let shader = variant(format.is_srgb());
        let source = wgpu::ShaderSource::Wgsl(shader.source().into());
        let module =
            &gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source });
        let pipeline = |entry: &str, blend: Option<wgpu::BlendState>| {
            gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label,
                layout: None,
                vertex: wgpu::VertexState {
                    module,
                    entry_point: None,
                    buffers: &[],
                    compilation_options: Default::default(),
                },
                fragment: Some(wgpu::FragmentState {
                    module,
                    entry_point: Some(entry),
                    targets: &[Some(wgpu::ColorTargetState { blend, ..format.into() })],
                    compilation_options: Default::default(),
                }),
                primitive: wgpu::PrimitiveState {
                    topology: wgpu::PrimitiveTopology::TriangleStrip,
                    ..Default::default()
                },
                depth_stencil: None,
                multisample: Default::default(),
                multiview_mask: None,
                cache: None,
            })
        };
        let [mag_filter, min_filter] = [wgpu::FilterMode::Linear; 2];
        let sampler =
            wgpu::SamplerDescriptor { label, mag_filter, min_filter, ..Default::default() };
        Self {
            gpu: gpu.clone(),
            opaque: pipeline("pictured", None),
            translucent: pipeline("pictured", Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING)),
            plain: pipeline("plain", None),
            sampler: gpu.device.create_sampler(&sampler),
        }
    }

    /// Returns a shape that shows as much of a picture as lies in `rect`. Its `corners` go
    /// clockwise from its top left.
    pub fn picture(
        &self,
        picture: &Arc<PictureTexture>,
        corners: [Pos2; 4],
        rect: Rect,
        opacity: f32,
    ) -> Shape {
        let pipeline = if opacity < 1.0 { &self.translucent } else { &self.opaque };
        self.project(pipeline, (corners, rect), [opacity; 4], Some(picture))
    }

    /// Takes over a shape from egui if it is a large plain rectangle, such as a panel's background.
    pub fn project_if_plain(&self, clipped: &mut ClippedShape, screen: Rect) {
        let ClippedShape { clip_rect, shape, transform_after_tessellation: transform } = clipped;
        if let Shape::Rect(RectShape {
            rect, fill, stroke, corner_radius, blur_width, brush, ..
        }) = shape
            && *transform == Default::default()
            && let rect = rect.intersect(*clip_rect).intersect(screen)
            && (rect.is_positive() && rect.area() > LARGE_AREA)
            && (fill.is_opaque() && stroke.is_empty() && brush.is_none())
            && (*corner_radius, *blur_width) == (CornerRadius::ZERO, 0.0)
        {
            let corners =
                [rect.left_top(), rect.right_top(), rect.right_bottom(), rect.left_bottom()];
            let color = fill.to_normalized_gamma_f32();
            *shape = self.project(&self.plain, (corners, rect), color, None);
        }
    }

    fn project(
        &self,
        pipeline: &RenderPipeline,
        (corners, rect): ([Pos2; 4], Rect),
        color: [f32; 4],
        picture: Option<&Arc<PictureTexture>>,
    ) -> Shape {
        let gpu = &self.gpu;
        let corners = [0, 1, 3, 2].map(|corner| {
            let place = 2.0 * (corners[corner] - rect.center()) / rect.size();
            [place.x, -place.y, 0.0, 1.0]
        });
        let slide = gpu.uniform("slide", &Slide { corners, color });
        let view = picture.map(|picture| picture.0.create_view(&Default::default()));
        let more = view.iter().flat_map(|view| {
            [BindingResource::TextureView(view), BindingResource::Sampler(&self.sampler)]
        });
        let resources = (0..).zip([slide.as_entire_binding()].into_iter().chain(more));
        let entries =
            resources.map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource });
        let group = gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some("slide"),
            layout: &pipeline.get_bind_group_layout(0),
            entries: &Vec::from_iter(entries),
        });
        let projection =
            Projection { _picture: picture.cloned(), pipeline: pipeline.clone(), group };
        egui_wgpu::Callback::new_paint_callback(rect, projection).into()
    }
}

/// Yields the parts of `whole` that `hole` leaves: at most one on each side.
pub fn outside(whole: Rect, hole: Rect) -> impl Iterator<Item = Rect> {
    let Rect { min, max } =
        Some(whole.intersect(hole)).filter(Rect::is_positive).unwrap_or(Rect::from_pos(whole.max));
    let parts = [
        (whole.min, pos2(whole.max.x, min.y)),
        (pos2(whole.min.x, max.y), whole.max),
        (pos2(whole.min.x, min.y), pos2(min.x, max.y)),
        (pos2(max.x, min.y), pos2(whole.max.x, max.y)),
    ];
    parts.into_iter().map(|(min, max)| Rect { min, max }).filter(Rect::is_positive)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::shader::checks::assert_layout;

    #[test]
    fn the_shader_is_valid_and_its_struct_agrees() {
        for surface_encodes in [false, true] {
            assert_layout!(variant(surface_encodes), Slide { corners, color });
        }
    }

    #[test]
    fn each_point_outside_a_hole_is_in_just_one_part() {
        let whole = Rect::from_min_max(pos2(0.0, 0.0), pos2(6.0, 4.0));
        for place in 0..144 {
            let corner = pos2((place % 12 - 4) as f32, (place / 12 - 5) as f32);
            let hole = Rect::from_min_size(corner, egui::vec2(3.0, 2.0 + (place % 5) as f32));
            for cell in 0..24 {
                let point = pos2((cell % 6) as f32 + 0.5, (cell / 6) as f32 + 0.5);
                let parts = outside(whole, hole).filter(|part| part.contains(point));
                assert_eq!(parts.count(), usize::from(!hole.contains(point)));
            }
        }
    }
}
