//! The picture in the window: asking for it, moving it with the cursor, and showing it.

use std::time::Instant;

use egui::{Color32, Painter, Pos2, Rect, Response, Ui};

use super::camera::Camera;
use super::colors::background;
use super::graphics::Textures;
use super::motion::eased;
use super::projector::outside;
use super::session::Session;
use super::worker::{DisplayFrame, Layer, Request, Revision, Status, Worker};
use crate::document::scene::Scene;
use crate::math::big;

/// The zoom for each point that the wheel scrolls: about a fifth for a notch.
const WHEEL: f32 = 0.005;

pub struct Canvas {
    worker: Worker,
    asked: Option<(Revision, [u32; 2], Option<u64>)>,
    pub latest: Option<DisplayFrame>,
    /// The last exact picture. While only the view changes, it is laid over the sketches.
    exact: Option<DisplayFrame>,
    fade: Option<CrossFade>,
    pub status: Status,
    /// The last failure that the user was told of.
    reported: Option<(Revision, String)>,
    pub pictures: u64,
}

/// A picture that gives way to the next scene's.
struct CrossFade {
    leaving: DisplayFrame,
    seconds: f32,
    /// When the next scene first had a picture.
    began: Instant,
}

impl Canvas {
    pub fn new(worker: Worker) -> Self {
        Self {
            worker,
            asked: None,
            latest: None,
            exact: None,
            fade: None,
            status: Status::default(),
            reported: None,
            pictures: 0,
        }
    }

    /// Asks for `scene`, with these `samples` in place of its own, unless that is already asked for.
    pub fn ask(&mut self, scene: &Scene, revision: Revision, size: [u32; 2], samples: Option<u64>) {
        let before = self.asked.replace((revision, size, samples));
        if before != self.asked {
            self.exact.take_if(|_| before.is_some_and(|before| before.2 != samples));
            let limited =
                samples.and_then(|samples| scene.with_value("render.samples", samples).ok());
            self.worker.request(Request {
                scene: limited.unwrap_or_else(|| scene.clone()),
                size,
                revision,
            });
            self.status.is_busy = true;
        }
    }

    /// The picture on show will fade into that of the next document.
    pub fn cross_fade(&mut self, seconds: f32) {
        self.fade = self.latest.clone().map(|leaving| CrossFade {
            leaving,
            seconds,
            began: Instant::now(),
        });
    }

    pub fn collect(&mut self) {
        let (frame, status) = self.worker.collect();
        self.status = status;
        if let Some((fade, latest)) = self.fade.as_mut().zip(self.latest.as_ref())
            && fade.leaving.revision.document == latest.revision.document
        {
            fade.began = Instant::now();
        }
        self.fade.take_if(|fade| fade.began.elapsed().as_secs_f32() >= fade.seconds);
        if let Some(frame) = frame {
            let is_of_use = |exact: &DisplayFrame| exact.revision.content == frame.revision.content;
            self.exact =
                frame.is_exact.then(|| frame.clone()).or(self.exact.take().filter(is_of_use));
            self.latest = Some(frame);
            self.pictures += 1;
        }
    }

    /// The latest picture, unless it is of a scene that was open before.
    pub fn drawn(&self, session: &Session) -> Option<&DisplayFrame> {
        self.latest.as_ref().filter(|frame| frame.revision.document == session.revision.document)
    }

    /// The scene's own view, or else the one that framing last found for it, unless a lesson has a better.
    pub fn camera(&self, session: &Session, rect: Rect) -> Option<Camera> {
        Camera::of(session.scene(), rect).or_else(|| {
            let framed = self.drawn(session).and_then(|frame| Camera::of(&frame.scene, rect));
            let lesson = session.lesson.as_ref();
            lesson.and_then(|it| it.camera(session.scene(), framed.as_ref(), rect)).or(framed)
        })
    }

    /// What the renderer has to say of the picture, unless the scene has changed since.
    pub fn warning(&self, session: &Session) -> Option<&String> {
        self.latest
            .as_ref()
            .filter(|frame| frame.is_exact && frame.revision == session.revision)?;
        self.status.warnings.first()
    }

    /// Drags and zooms the view.
    pub fn steer(&self, ui: &Ui, response: &Response, session: &mut Session) {
        let (wheel, pinch) = ui.input(|input| (input.smooth_scroll_delta().y, input.zoom_delta()));
        let zoom = if response.contains_pointer() { (wheel * WHEEL).exp() * pinch } else { 1.0 };
        let zoom = zoom * if response.double_clicked() { 2.0 } else { 1.0 };
        let pivot = ui.input(|input| input.pointer.latest_pos()).unwrap_or(response.rect.center());
        if zoom != 1.0 || response.drag_delta() != egui::Vec2::ZERO {
            self.shift(session, response.rect, response.drag_delta(), zoom.into(), pivot);
        }
    }

    pub fn shift(
        &self,
        session: &mut Session,
        rect: Rect,
        drag: egui::Vec2,
        zoom: f64,
        pivot: Pos2,
    ) {
        if let Some(camera) = self.camera(session, rect) {
            let moved = camera.moved(drag, zoom.clamp(1e-3, 1e3), pivot);
            let settings =
                moved.settings().into_iter().chain(camera.kept_reference(session.scene(), &moved));
            session.edit("view", session.scene().with_values(settings));
        }
    }

    /// Tells of a failure. A view that went past a limit returns to the last one drawn.
    pub fn handle_failure(&mut self, session: &mut Session, rect: Rect) {
        // A picture that failed at one size of the window may be drawn at another.
        if self.status.failure.is_none()
            && let Some((revision, error)) = self.reported.take()
            && revision == session.revision
        {
            session.notice.take_if(|notice| notice.as_ref().err() == Some(&error));
        }
        let Some((revision, error)) =
            self.status.failure.as_ref().filter(|(revision, _)| *revision == session.revision)
        else {
            return;
        };
        let drawn = self.latest.iter().chain(&self.exact).find(|frame| {
            frame.revision.content == revision.content && frame.revision != *revision
        });
        if let Some(Ok(scene)) = drawn
            .and_then(|frame| Camera::of(&frame.scene, rect))
            .map(|camera| session.scene().with_values(camera.settings()))
        {
            session.show_edited(scene);
        }
        session.notice = Some(Err(error.to_string()));
        self.reported = Some((*revision, error.to_string()));
    }

    /// Shows the pictures where their views lie in the present one.
    pub fn paint(
        &self,
        painter: &Painter,
        textures: &mut Textures<'_>,
        camera: Option<&Camera>,
        rect: Rect,
        document: u64,
    ) {
        let Some(latest) = &self.latest else { return };
        let Some(own) = Camera::of(&latest.scene, rect) else { return };
        let fills_the_view = latest.scene.figure.description().fills_the_view;
        // While the view widens, a sketch that is a frame late is better than one with a border.
        let is_just_behind = |camera: &Camera| {
            let zoom = big::to_f64(&(&camera.height / &own.height));
            fills_the_view && !latest.is_exact && (1.001..1.5).contains(&zoom)
        };
        let camera =
            camera.filter(|it| latest.revision.document == document && !is_just_behind(it));
        let camera = camera.unwrap_or(&own);
        let mut placed =
            Vec::from_iter(latest.layers.iter().filter_map(|it| Placed::new(it, camera)));
        // Axes belong to the view that they were drawn for, and other colours would show as a patch.
        let exact = self.exact.as_ref().filter(|exact| {
            exact.scene.settings.style.axes.is_none()
                && (!fills_the_view || exact.layers[0].levels == latest.layers[0].levels)
        });
        let exact = exact.and_then(|exact| Placed::new(&exact.layers[0], camera));
        let is_finer = |exact: &Placed<'_>| {
            placed
                .iter()
                .all(|other| other.texture != exact.texture && exact.pixel < 1.01 * other.pixel)
        };
        placed.extend(exact.filter(is_finer));

        // No pixel is painted twice under the top layer, which would cost a software adapter dear.
        let scale = painter.pixels_per_point();
        let hidden = placed.last().map_or(Rect::NOTHING, |top| top.inside(scale));
        let top = placed.pop();
        let color = background(&latest.scene);
        for part in outside(rect, hidden) {
            let painter = painter.with_clip_rect(part);
            // The window is cleared to black already.
            if color != Color32::BLACK {
                painter.rect_filled(part, 0.0, color);
            }
            for layer in placed.iter().filter(|it| Rect::from_points(&it.corners).intersects(part))
            {
                painter.add(textures.shape(layer.texture, layer.corners, rect, 1.0));
            }
        }
        painter.extend(top.map(|top| textures.shape(top.texture, top.corners, rect, 1.0)));

        if let Some(CrossFade { leaving, seconds, began }) = &self.fade
            && let Some(camera) = Camera::of(&leaving.scene, rect)
        {
            let left = (1.0 - began.elapsed().as_secs_f32() / seconds).max(0.0);
            let opacity = eased(left.into()) as f32;
            let layers = leaving.layers.iter().filter_map(|layer| Placed::new(layer, &camera));
            painter.extend(layers.map(|it| textures.shape(it.texture, it.corners, rect, opacity)));
            painter.ctx().request_repaint();
        }
    }
}

/// A layer, where it lies in the window.
struct Placed<'a> {
    texture: &'a wgpu::Texture,
    /// Clockwise from its top left.
    corners: [Pos2; 4],
    /// The side of one of its pixels.
    pixel: f32,
}

impl<'a> Placed<'a> {
    fn new(layer: &'a Layer, camera: &Camera) -> Option<Self> {
        let [width, height] = layer.scene.size().map(f64::from);
        let corners = camera.corners_of(&Camera::of(&layer.scene, camera.rect)?, width / height);
        let pixel = corners[0].distance(corners[3]) / height as f32;
        pixel.is_finite().then_some(Self { texture: &layer.texture, corners, pixel })
    }

    /// Whole pixels of the screen that it is sure to cover.
    fn inside(&self, pixels_per_point: f32) -> Rect {
        let [top_left, top_right, bottom_right, _] = self.corners.map(|it| it * pixels_per_point);
        if (top_left.y - top_right.y).abs() > 0.01 {
            return Rect::NOTHING;
        }
        let Rect { min, max } = Rect::from_min_max(top_left, bottom_right).expand(0.1);
        Rect::from_min_max(min.ceil(), max.floor()) / pixels_per_point
    }
}

/// The size of `rect` in the screen's own pixels.
pub fn pixels(ui: &Ui, rect: Rect) -> [u32; 2] {
    let size = rect.size() * ui.pixels_per_point();
    [size.x, size.y].map(|side| (side.round() as u32).max(1))
}
