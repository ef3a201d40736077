//! A picture as it is panned: the pixels that it had, and strips round them.
//!
//! Places are in the pixels of the view that the panning began from.

use egui::{Pos2, Rect, Vec2, pos2};

use super::mailbox::{Layer, Request};
use crate::document::scene::Scene;
use crate::error::Result;
use crate::render::preview::SIDE_STEP;
use crate::viewer::camera::Camera;
use crate::viewer::projector::outside;

/// With more strips than this, showing them would cost more than drawing afresh.
const MAX_STRIPS: usize = 200;

/// Further from the first view than this, an f32 no longer tells parts of a pixel.
const FARTHEST: f32 = 1e5;

pub struct Mosaic {
    base: Layer,
    camera: Camera,
    content: u64,
    /// The strips with their areas, the oldest first.
    strips: Vec<(Rect, Layer)>,
    covered: Rect,
}

fn camera_of(scene: &Scene, [width, height]: [u32; 2]) -> Option<Camera> {
    Camera::of(scene, Rect::from_min_max(Pos2::ZERO, pos2(width as f32, height as f32)))
}

/// Returns the least rectangle round `area` that has its edges on the grid.
fn on_the_grid(area: Rect) -> Rect {
    let step = SIDE_STEP as f32;
    Rect::from_min_max((area.min / step).floor() * step, (area.max / step).ceil() * step)
}

impl Mosaic {
    /// Starts from `base`, which answered `request`. Returns `None` unless each of its pixels
    /// depends on its own place alone.
    pub fn new(base: &Layer, request: &Request) -> Option<Self> {
        let scene = &base.scene;
        let camera = camera_of(&base.scene, request.size)?;
        let is_local = scene.figure.description().is_pointwise
            && scene.figure.halo(&scene.settings, None) == 0
            && scene.settings.style.axes.is_none();
        let base = base.clone();
        let content = request.revision.content;
        let covered = camera.rect;
        is_local.then_some(Self { base, camera, content, strips: Vec::new(), covered })
    }

    /// Returns where the view of `request` lies, if nothing but a pan has led there.
    pub fn window(&self, request: &Request) -> Option<Rect> {
        let own = &self.base.scene.settings.view;
        let other = &request.scene.settings.view;
        let camera = camera_of(&request.scene, request.size)?;
        let corners = self.camera.corners_of(&camera, camera.rect.aspect_ratio().into());
        let window = Rect::from_points(&corners).shrink(0.01);
        let is_panned = request.revision.content == self.content
            && own.turn() == other.turn()
            && camera.rect == self.camera.rect
            && (window.size() - camera.rect.size()).length() < 0.1;
        let is_near = window.intersects(self.covered) && window.min.to_vec2().length() < FARTHEST;
        (is_panned && is_near && self.strips.len() < MAX_STRIPS).then_some(window)
    }

    /// Lets go of what `window` has left behind, and says what must be drawn to fill it.
    pub fn move_to(&mut self, window: Rect) -> Vec<Rect> {
        if self.covered.contains_rect(window) {
            return Vec::new();
        }
        let wanted = on_the_grid(window);
        self.strips.retain(|(area, _)| area.intersect(wanted).is_positive());
        let missing = outside(wanted, std::mem::replace(&mut self.covered, wanted));
        let has = |area: &Rect| {
            let mut held = self.strips.iter().map(|strip| &strip.0).chain([&self.camera.rect]);
            held.any(|held| held.contains_rect(*area))
        };
        missing.filter(|area| !has(area)).map(on_the_grid).collect()
    }

    /// Returns the scene of just this `area`, in the base's colours and with its iteration limit.
    pub fn scene_of(&self, area: Rect) -> Result<Scene> {
        let whole = self.camera.rect;
        let zoom = self.camera.rect.height() / area.height();
        let centered = self.camera.moved(whole.center() - area.center(), 1.0, whole.center());
        let mut settings = centered.moved(Vec2::ZERO, zoom.into(), whole.center()).settings();
        settings.push(("render.size".into(), [area.width(), area.height()].map(f64::from).into()));
        if let Some(levels) = &self.base.levels {
            settings.push(("color.levels".into(), levels.to_node()));
        }
        self.base.scene.with_values(settings)
    }

    /// Adds a strip, in place of any of the same `area`.
    pub fn put(&mut self, area: Rect, layer: Layer) {
        match self.strips.iter_mut().find(|(known, _)| *known == area) {
            Some(strip) => strip.1 = layer,
            None => self.strips.push((area, layer)),
        }
    }

    /// Lists the strips that are not at full size. Returns `None` if the base is not either.
    pub fn coarse_strips(&self) -> Option<Vec<Rect>> {
        let is_coarse = |area: &Rect, layer: &Layer| (layer.scene.size()[1] as f32) < area.height();
        let coarse = self.strips.iter().filter(|(area, layer)| is_coarse(area, layer));
        (!is_coarse(&self.camera.rect, &self.base)).then(|| coarse.map(|strip| strip.0).collect())
    }

    /// Returns the layers from the bottom up. Older ones lie on top, since they have had time to be
    /// refined.
    pub fn layers(&self) -> Vec<Layer> {
        self.strips.iter().rev().map(|strip| &strip.1).chain([&self.base]).cloned().collect()
    }

    /// Returns the base's scene, with the view of `request`.
    pub fn scene(&self, request: &Request) -> Result<Scene> {
        let camera = camera_of(&request.scene, request.size);
        self.base.scene.with_values(camera.map(|camera| camera.settings()).unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::progress::unobserved;
    use crate::viewer::canvas::mailbox::Revision;
    use crate::viewer::display::Texture;
    use crate::{Backend, Device, Job};

    #[test]
    fn strips_fill_a_panned_view_with_the_pixels_of_the_whole() {
        let cpu = Device::new(Backend::Cpu).unwrap();
        let unused = egui::Context::default().load_texture(
            "",
            egui::ColorImage::example(),
            Default::default(),
        );
        let picture = |scene: &Scene| Job::new(scene, &cpu).unwrap().picture().unwrap();
        // Strips are previews, which have one cell for each pixel.
        let settings =
            [("render.size", "200x130"), ("render.supersample", "1"), ("view.rotate", "30")];
        let scene = Scene::preset("zoom-star").unwrap().with_all(settings).unwrap();
        let scene = scene.resolved(&cpu, &mut unobserved).unwrap();
        let layer = |scene: &Scene| {
            let texture = Texture::Egui(unused.clone());
            Layer { texture, scene: scene.clone(), levels: None }
        };
        let mut request = Request { scene, size: [200, 130], revision: Revision::default() };
        let mut mosaic = Mosaic::new(&layer(&request.scene), &request).unwrap();
        let mut drawn = 0.0;
        for [x, y] in [[3.0, 0.0], [20.0, -9.0], [70.0, -50.0], [-120.0, 10.0], [-1.0, 1.0]] {
            let camera = camera_of(&request.scene, request.size).unwrap();
            let moved = camera.moved(Vec2::new(x, y), 1.0, Pos2::ZERO);
            request.scene = request.scene.with_values(moved.settings()).unwrap();
            let window = mosaic.window(&request).unwrap();
            for area in mosaic.move_to(window) {
                mosaic.put(area, layer(&mosaic.scene_of(area).unwrap()));
                drawn += area.area();
            }
            let pieces = mosaic.strips.iter().map(|(area, layer)| (*area, picture(&layer.scene)));
            let pieces = Vec::from_iter(pieces.chain([(camera.rect, picture(&mosaic.base.scene))]));
            let truth = picture(&request.scene);
            let is_unlike = |(index, pixel): &(usize, &[u8; 4])| {
                let place = window.min + Vec2::new((index % 200) as f32, (index / 200) as f32);
                let (area, piece) =
                    pieces.iter().find(|it| it.0.contains(place + Vec2::splat(0.5))).unwrap();
                let within = (place - area.min).round();
                let own = piece.pixels()[(within.y * area.width() + within.x) as usize];
                own.iter().zip(*pixel).any(|(own, theirs)| own.abs_diff(*theirs) > 8)
            };
            let unlike = truth.pixels().iter().enumerate().filter(is_unlike).count();
            assert!(unlike < 200 * 130 / 100, "{x}, {y}: {unlike}");
        }
        assert!(drawn < 5.0 * 200.0 * 130.0, "{drawn}");
        request.scene = request.scene.with("view.height", "4.6e-102").unwrap();
        assert_eq!(mosaic.window(&request), None);
    }
}
