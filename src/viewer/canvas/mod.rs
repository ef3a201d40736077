//! The picture in the window: asking for it, and showing it.
//!
//! A render thread draws whatever was last asked for, so that input never waits. Its pictures lag
//! behind the view, so each is painted where its own view lies in the present one.

pub mod mailbox;
mod mosaic;
mod render_thread;

use std::sync::Arc;
use std::time::Duration;

use egui::{Color32, Painter, Pos2, Rect};

use super::camera::{Camera, smoothstep};
use super::colors::background;
use super::display::{Display, Texture};
use super::projector::outside;
use super::runner::{Pending, Runner};
use super::session::Session;
use crate::device::Device;
use crate::document::scene::Scene;
use crate::math::big;
use crate::platform::Instant;
use mailbox::{DisplayFrame, Layer, Mailbox, Request, Revision, Status};
use render_thread::RenderThread;

pub struct Canvas {
    pub device: Device,
    mailbox: Arc<Mailbox>,
    render_thread: Pending<()>,
    /// Where the picture is in the window, and its size in the screen's own pixels.
    pub rect: Rect,
    pub size: [u32; 2],
    /// A tool may set this view, to be shown in place of the one that framing finds.
    pub close_up: Option<Camera>,
    /// A tool may set these samples, to be drawn in place of the scene's own.
    pub samples: Option<u64>,
    /// A tool may set this to have nothing drawn yet.
    pub is_paused: bool,
    asked: Option<(Revision, [u32; 2], Option<u64>)>,
    pub latest: Option<DisplayFrame>,
    /// The last exact picture. While only the view changes, it is laid over the previews.
    exact: Option<DisplayFrame>,
    fade: Option<CrossFade>,
    pub status: Status,
    /// The last failure that the user was told of.
    reported: Option<(Revision, String)>,
    /// Counts the pictures that have arrived.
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
    pub fn new(device: &Device, display: &Display, runner: &Runner) -> Self {
        let mailbox = Arc::new(Mailbox::new(runner));
        let mut thread = RenderThread::new(&mailbox, device, display);
        let render_thread = runner.start(async move |_| {
            thread.serve().await;
            Ok(())
        });
        Self {
            device: device.clone(),
            mailbox,
            render_thread,
            rect: Rect::ZERO,
            size: [1, 1],
            close_up: None,
            samples: None,
            is_paused: false,
            asked: None,
            latest: None,
            exact: None,
            fade: None,
            status: Status::default(),
            reported: None,
            pictures: 0,
        }
    }

    pub fn place(&mut self, rect: Rect, pixels_per_point: f32) {
        let size = rect.size() * pixels_per_point;
        self.rect = rect;
        self.size = [size.x, size.y].map(|side| (side.round() as u32).max(1));
    }

    /// Asks for a picture of `scene`, unless that is already asked for.
    pub fn ask(&mut self, scene: &Scene, revision: Revision) {
        let Self { size, samples, .. } = *self;
        if self.is_paused || self.asked == Some((revision, size, samples)) {
            return;
        }
        if let Some((.., before)) = self.asked.replace((revision, size, samples))
            && before != samples
        {
            self.exact = None;
        }
        let limited = samples.and_then(|samples| scene.with_value("render.samples", samples).ok());
        let scene = limited.unwrap_or_else(|| scene.clone());
        self.mailbox.request(Request { scene, size, revision });
        self.status.is_busy = true;
    }

    /// Has the picture on show fade into that of the next document.
    pub fn cross_fade(&mut self, seconds: f32) {
        let began = Instant::now();
        self.fade = self.latest.clone().map(|leaving| CrossFade { leaving, seconds, began });
    }

    /// Takes any new picture, and the status, from the render thread.
    pub fn collect(&mut self) {
        let (frame, status) = self.mailbox.collect();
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

    /// Returns the latest picture, unless it is of a scene that was open before.
    pub fn drawn(&self, session: &Session) -> Option<&DisplayFrame> {
        self.latest.as_ref().filter(|frame| frame.revision.document == session.revision.document)
    }

    /// Returns the scene's own view, or else the close-up, or else the one that framing last found.
    pub fn camera(&self, session: &Session) -> Option<Camera> {
        let own = Camera::of(session.scene(), self.rect);
        own.or_else(|| self.close_up.clone())
            .or_else(|| Camera::of(&self.drawn(session)?.scene, self.rect))
    }

    /// Returns the renderer's first warning, unless the scene has changed since.
    pub fn warning(&self, session: &Session) -> Option<&String> {
        self.latest
            .as_ref()
            .filter(|frame| frame.is_exact && frame.revision == session.revision)?;
        self.status.warnings.first()
    }

    /// Reports a failure to draw. A view that went past a limit returns to the last one drawn.
    pub fn handle_failure(&mut self, session: &mut Session) {
        // A picture that failed at one size of the window may be drawn at another.
        if self.status.failure.is_none()
            && let Some((revision, error)) = self.reported.take()
            && revision == session.revision
        {
            session.notice.take_if(|notice| notice.as_ref().err() == Some(&error));
        }
        let Some((revision, error)) = &self.status.failure else { return };
        if *revision != session.revision {
            return;
        }
        let drawn = self.latest.iter().chain(&self.exact).find(|frame| {
            frame.revision.content == revision.content && frame.revision != *revision
        });
        if let Some(camera) = drawn.and_then(|frame| Camera::of(&frame.scene, self.rect))
            && let Ok(scene) = session.scene().with_values(camera.settings())
        {
            session.show_edited(scene);
        }
        session.fail(error);
        self.reported = Some((*revision, error.to_string()));
    }

    /// Shows the pictures where their views lie in the present one.
    pub fn paint(&self, painter: &Painter, camera: Option<&Camera>, document: u64) {
        let rect = self.rect;
        let Some(latest) = &self.latest else { return };
        let Some(own) = Camera::of(&latest.scene, rect) else { return };
        let fills_the_view = latest.scene.figure.description().fills_the_view;
        // While the view widens, a preview that is a frame late is better than one with a border.
        let is_just_behind = |camera: &Camera| {
            let zoom = big::to_f64(&(&camera.height / &own.height));
            fills_the_view && !latest.is_exact && (1.001..1.5).contains(&zoom)
        };
        let camera =
            camera.filter(|it| latest.revision.document == document && !is_just_behind(it));
        let camera = camera.unwrap_or(&own);
        let mut placed =
            Vec::from_iter(latest.layers.iter().filter_map(|it| Placed::new(it, camera)));
        // Axes belong to the view that they were drawn for, and other colours would show as a
        // patch.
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
                painter.add(layer.texture.shape(layer.corners, rect, 1.0));
            }
        }
        painter.extend(top.map(|top| top.texture.shape(top.corners, rect, 1.0)));

        if let Some(CrossFade { leaving, seconds, began }) = &self.fade
            && let Some(camera) = Camera::of(&leaving.scene, rect)
        {
            let left = (1.0 - began.elapsed().as_secs_f32() / seconds).max(0.0);
            let opacity = smoothstep(left.into()) as f32;
            let layers = leaving.layers.iter().filter_map(|layer| Placed::new(layer, &camera));
            painter.extend(layers.map(|it| it.texture.shape(it.corners, rect, opacity)));
            painter.ctx().request_repaint();
        }
    }
}

impl Drop for Canvas {
    /// Waits until the render thread has let go of the device.
    fn drop(&mut self) {
        self.mailbox.close();
        self.render_thread.wait(Duration::MAX);
    }
}

/// A layer, where it lies in the window.
struct Placed<'a> {
    texture: &'a Texture,
    /// Its corners, clockwise from its top left.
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

    /// Returns the whole pixels of the screen that it is sure to cover.
    fn inside(&self, pixels_per_point: f32) -> Rect {
        let [top_left, top_right, bottom_right, _] = self.corners.map(|it| it * pixels_per_point);
        if (top_left.y - top_right.y).abs() > 0.01 {
            return Rect::NOTHING;
        }
        let Rect { min, max } = Rect::from_min_max(top_left, bottom_right).expand(0.1);
        Rect::from_min_max(min.ceil(), max.floor()) / pixels_per_point
    }
}
