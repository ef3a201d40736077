//! The part of the plane that a location shows, and the `[view]` that shows the same.
//!
//! A scene's view is a rectangle with square pixels, but other programs also stretch and skew
//! theirs. A typed formula can undo the difference, by moving each `pixel` before its orbit begins.
//! A built-in formula cannot. Its picture takes the shape of a stretched view, and a skewed one is
//! refused.

use glam::{DMat2, DVec2, dvec2};

use super::{Draft, Feature};
use crate::error::Result;
use crate::import::decimal::Decimal;
use crate::import::settings::KeyedNumbers;
use crate::math::affine::rotation;
use crate::math::big;
use crate::scene::Node;

/// A smaller stretch or skew moves no point by more than a pixel or two.
const TOLERANCE: f64 = 2e-3;

/// A picture's shape is changed by at most this factor, in place of a stretch.
const MAX_RESHAPE: f64 = 4.0;

/// Shaders draw a typed formula at 1080p down to this height, as a share of the coordinates.
const MIN_SHALLOW_HEIGHT: f64 = 4e-3;

/// Below this height, not even the CPU draws a thumbnail of a typed formula.
const MIN_TYPED_HEIGHT: f64 = 1e-14;

pub struct Viewport {
    pub center: [Decimal; 2],
    pub height: Decimal,
    /// The least width, for a box that is fitted inside the picture.
    pub width: Option<Decimal>,
    /// The columns are the steps in the plane, in units of `height`, that move a point one
    /// picture's height to the right, and up.
    pub axes: DMat2,
    /// The picture's size, if the file has one.
    pub size: Option<[Decimal; 2]>,
    /// What makes `axes` more than a turn and a mirror, if anything can.
    pub distortion: Option<Feature>,
}

/// The axes of a picture whose imaginary axis points down.
pub const FLIP: DMat2 = DMat2::from_diagonal(dvec2(1.0, -1.0));

impl Viewport {
    pub fn new(center: [Decimal; 2], height: Decimal, axes: DMat2) -> Self {
        Self { center, height, width: None, axes, size: None, distortion: None }
    }

    /// Reads the view of a program whose keys give a centre, and the zoom of a view that is 4 high.
    pub fn read(
        file: &impl KeyedNumbers,
        [re, im, zoom]: [&str; 3],
        default_re: f64,
        axes: DMat2,
    ) -> Result<Self> {
        let center = [file.decimal_or(re, default_re)?, file.decimal_or(im, 0.0)?];
        Ok(Self::new(center, file.decimal_or(zoom, 1.0)?.divides(4)?, axes))
    }

    /// Returns the height as a share of the coordinates or of 1, which is what limits a typed
    /// formula.
    fn relative_height(&self) -> f64 {
        self.height.value() / self.point().abs().max_element().max(1.0)
    }

    pub fn point(&self) -> DVec2 {
        dvec2(self.center[0].value(), self.center[1].value())
    }

    /// Returns whether a typed formula is about as quick here as a built-in one.
    pub fn is_shallow(&self) -> bool {
        self.relative_height() >= MIN_SHALLOW_HEIGHT
    }

    /// Returns whether a formula that is built in should be typed all the same, for the sake of
    /// this view.
    pub fn prefers_typed(&self) -> bool {
        self.is_distorted() && (self.is_shallow() || self.stretch().is_none())
    }

    fn is_distorted(&self) -> bool {
        self.stretch().is_none_or(|stretch| (stretch - 1.0).abs() > TOLERANCE)
    }

    /// Returns how much wider the view is than its picture, if another shape of picture can make up
    /// for that.
    fn stretch(&self) -> Option<f64> {
        let across = self.axes.x_axis;
        let up = self.axes.y_axis;
        let stretch = across.length() / up.length();
        let is_square = across.normalize().dot(up.normalize()).abs() <= TOLERANCE;
        (is_square && stretch.max(1.0 / stretch) <= MAX_RESHAPE).then_some(stretch)
    }

    /// Returns the view's turn in degrees, and whether the picture is then mirrored.
    fn orientation(&self) -> (f64, bool) {
        let degrees = libm::atan2(self.axes.x_axis.y, self.axes.x_axis.x).to_degrees();
        ((degrees * 1e9).round() / 1e9, self.axes.determinant() < 0.0)
    }

    /// Returns the scale of the scene's view against `height`. It keeps the view's width, unless
    /// the formula would then have to shrink distances so much that it lost precision.
    fn scale(&self) -> f64 {
        let across = self.axes.x_axis.length();
        across.min(2.0 * self.axes.determinant().abs() / across)
    }

    /// Returns the statement that moves `pixel` to where the stretched or skewed view has it, in
    /// either dialect. It is empty for any other view.
    pub fn warp(&self) -> String {
        if !self.is_distorted() {
            return String::new();
        }
        let (degrees, is_mirrored) = self.orientation();
        let shown = rotation(degrees) * if is_mirrored { FLIP } else { DMat2::IDENTITY };
        let [a, b, c, d] = (self.axes * shown.transpose() / self.scale()).to_cols_array();
        let direct = pair(dvec2(a + d, b - c) / 2.0);
        let mirrored = pair(dvec2(a - d, b + c) / 2.0);
        let center = pair(self.point());
        format!(
            "pixel = {center} + {direct} * (pixel - {center}) + {mirrored} * conj(pixel - {center})\n"
        )
    }

    /// Writes the view for a typed formula that begins with [`Self::warp`]. `cause` is why the
    /// formula is typed, if not for the view's sake.
    pub fn write_typed(self, draft: &mut Draft, cause: Option<&Feature>) -> Result<()> {
        if let Some(cause) = cause.or(self.distortion.as_ref())
            && self.relative_height() < MIN_TYPED_HEIGHT
        {
            let error = cause.place.error(format!("{} is not supported at this depth", cause.name));
            return Err(error.help(
                "it needs a typed formula, whose view can be no smaller than about 1e-12 of its coordinates",
            ));
        }
        let scale = if self.is_distorted() { self.scale() } else { self.axes.y_axis.length() };
        self.write(draft, scale);
        Ok(())
    }

    /// Writes the view for a built-in formula, unless [`Self::prefers_typed`].
    pub fn write_built_in(mut self, draft: &mut Draft) {
        let scale = self.axes.y_axis.length();
        if let Some((stretch, feature)) = self.stretch().zip(self.distortion.as_ref())
            && self.is_distorted()
        {
            let [columns, rows] = self.size.take().unwrap_or([1920.0, 1080.0].map(Decimal::near));
            let [width, height] = [&columns, &rows].map(Decimal::value);
            let name = &feature.name;
            draft.warn(format!(
                "{name} stretches the picture, which frond cannot do at this depth. It shows the same part of the plane with square pixels, so resize it to {width}x{height} for the original's shape"
            ));
            let across = &self.height.exact * big::from_f64(width * stretch / height);
            self.width = Some(Decimal::new(across, &feature.place));
            self.size = Some([columns.derived((width * stretch).round()), rows]);
        }
        self.write(draft, scale);
    }

    fn write(self, draft: &mut Draft, scale: f64) {
        let (degrees, is_mirrored) = self.orientation();
        // A turn leaves the scale at 1, but for rounding.
        let scale = big::from_f64(if (scale - 1.0).abs() < 1e-12 { 1.0 } else { scale });
        let length =
            |own: Decimal| Decimal { exact: big::with_digits(own.exact * &scale, 15), ..own };
        draft.table("view").set("center", self.center);
        draft.set("height", length(self.height));
        draft.maybe("rotate", (degrees != 0.0).then(|| Node::float(degrees)));
        draft.maybe("mirror", is_mirrored.then_some(true));
        draft.maybe("width", self.width.map(length));
        if let Some(size) = self.size {
            let sides = size.map(|side| Node::number(side.value()).at(&side.place));
            draft.table("render").set("size", sides);
        }
    }
}

/// Writes a complex number as formulas have it.
pub fn pair(point: DVec2) -> String {
    format!("({:?}, {:?})", point.x + 0.0, point.y + 0.0)
}
