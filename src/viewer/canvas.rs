//! The picture in the window: asking for it, moving it with the cursor, and showing it.

use egui::epaint::Vertex;
use egui::{Color32, Mesh, Painter, Pos2, Rect, Response, Ui, pos2};

use super::camera::Camera;
use super::colors::background;
use super::graphics::Textures;
use super::session::Session;
use super::worker::{Frame, Request, Revision, Status, Worker};
use crate::document::scene::Scene;

/// The zoom for each point that the wheel scrolls: about a fifth for a notch.
const WHEEL: f32 = 0.005;

pub struct Canvas {
    worker: Worker,
    asked: Option<(Revision, [u32; 2], Option<u64>)>,
    pub latest: Option<Frame>,
    /// The last picture at full size, which is laid over a newer, coarser one.
    sharp: Option<Frame>,
    /// Whether the device can afford to show both.
    has_layers: bool,
    pub status: Status,
    pub pictures: u64,
}

impl Canvas {
    pub fn new(worker: Worker, has_layers: bool) -> Self {
        Self {
            worker,
            has_layers,
            asked: None,
            latest: None,
            sharp: None,
            status: Status::default(),
            pictures: 0,
        }
    }

    /// Asks for `scene`, with these `samples` in place of its own, unless that is already asked for.
    pub fn ask(&mut self, scene: &Scene, revision: Revision, size: [u32; 2], samples: Option<u64>) {
        if self.asked.replace((revision, size, samples)) != Some((revision, size, samples)) {
            let limited =
                samples.and_then(|samples| scene.with("render.samples", &samples.to_string()).ok());
            self.worker.request(Request {
                scene: limited.unwrap_or_else(|| scene.clone()),
                size,
                revision,
            });
            self.status.is_busy = true;
        }
    }

    pub fn collect(&mut self) {
        let (frame, status) = self.worker.collect();
        self.status = status;
        if let Some(frame) = frame {
            self.sharp = if frame.is_sharp { Some(frame.clone()) } else { self.sharp.take() };
            (self.latest, self.pictures) = (Some(frame), self.pictures + 1);
        }
    }

    /// The scene's own view, or else the one that framing last found for it, unless a lesson has a better.
    pub fn camera(&self, session: &Session, rect: Rect) -> Option<Camera> {
        let framed = || {
            self.latest
                .as_ref()
                .filter(|frame| frame.revision.document == session.revision.document)
        };
        Camera::of(session.scene(), rect).or_else(|| {
            let framed = framed().and_then(|frame| Camera::of(&frame.scene, rect));
            let lesson = session.lesson.as_ref();
            lesson.and_then(|it| it.camera(session.scene(), framed.as_ref(), rect)).or(framed)
        })
    }

    /// Whether an edit has left most of the figure outside a view that the user chose.
    pub fn has_lost_the_figure(&self, session: &Session, rect: Rect) -> bool {
        let latest = self.latest.as_ref().filter(|frame| {
            session.is_reshaped && frame.revision.document == session.revision.document
        });
        let both = Camera::of(session.scene(), rect).zip(latest.and_then(|frame| frame.extent));
        both.is_some_and(|(camera, extent)| camera.share_shown(extent) < 0.5)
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
            session.edit("view", session.scene().with_all(settings));
        }
    }

    /// Tells of a failure. A view that went past a limit returns to the last one drawn.
    pub fn handle_failure(&self, session: &mut Session, rect: Rect) {
        let Some((revision, error)) =
            self.status.failure.as_ref().filter(|(revision, _)| *revision == session.revision)
        else {
            return;
        };
        let drawn = self.latest.as_ref().filter(|frame| {
            frame.revision.content == revision.content && frame.revision != *revision
        });
        if let Some(Ok(scene)) = drawn
            .and_then(|frame| Camera::of(&frame.scene, rect))
            .map(|camera| session.scene().with_all(camera.settings()))
        {
            session.show(scene);
        }
        session.notice = Some(Err(error.to_string()));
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
        let sharp = self.sharp.as_ref().filter(|sharp| {
            self.has_layers && !latest.is_sharp && sharp.revision.content == latest.revision.content
        });
        for (layer, frame) in [Some(latest), sharp].into_iter().flatten().enumerate() {
            let Some(own) = Camera::of(&frame.scene, rect) else { continue };
            let [width, height] = frame.scene.size().map(f64::from);
            let corners = camera
                .filter(|_| frame.revision.document == document)
                .unwrap_or(&own)
                .corners_of(&own, width / height);
            let shown_height = corners[0].distance(corners[3]);
            let is_coarser =
                shown_height / height as f32 > rect.height() / latest.scene.size()[1] as f32;
            // The window is cleared to black already.
            let is_covered = Rect::from_points(&corners).expand(0.5).contains_rect(rect);
            if layer == 0 && !is_covered && background(&frame.scene) != Color32::BLACK {
                painter.rect_filled(rect, 0.0, background(&frame.scene));
            }
            if shown_height.is_finite() && (layer == 0 || !is_coarser) {
                let mut mesh = Mesh::with_texture(textures.lend(&frame.texture));
                let places = [pos2(0.0, 0.0), pos2(1.0, 0.0), pos2(1.0, 1.0), pos2(0.0, 1.0)];
                mesh.vertices.extend(corners.into_iter().zip(places).map(|(pos, uv)| Vertex {
                    pos,
                    uv,
                    color: Color32::WHITE,
                }));
                mesh.indices.extend([0, 1, 2, 0, 2, 3]);
                painter.add(mesh);
            }
        }
    }
}

/// The size of `rect` in the screen's own pixels.
pub fn pixels(ui: &Ui, rect: Rect) -> [u32; 2] {
    let size = rect.size() * ui.pixels_per_point();
    [size.x, size.y].map(|side| (side.round() as u32).max(1))
}
