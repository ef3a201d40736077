//! How a flame's histogram becomes a picture.

use glam::{DVec2, DVec3, Vec2, Vec4, dvec2};

use super::develop::filter::Filter;
use super::develop::kernels::Estimator;

pub const CURVE_KEYS: [&str; 4] = ["all", "red", "green", "blue"];

/// A blend of unlike curves has this many points.
const BLENDED_POINTS: u32 = 65;

/// A flame's tone settings. Only `is_linear` changes the histogram.
#[derive(Clone, Debug)]
pub struct Look {
    pub brightness: f64,
    pub gamma: f64,
    pub gamma_threshold: f64,
    pub vibrancy: f64,
    pub highlight_power: f64,
    pub filter: Filter,
    pub estimator: Estimator,
    /// Whether neighbours in the palette are blended.
    pub is_linear: bool,
    pub density_scale: f64,
    pub low_density_brightness: f64,
    pub balance: DVec3,
    pub coverage: f64,
    pub saturation: f64,
    pub curves: Curves,
    pub backdrop: Backdrop,
}

/// The points of each of [`CURVE_KEYS`], from left to right. A curve without any changes nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Curves(pub [Vec<DVec2>; 4]);

/// The background's colours in sRGB levels, at the picture's corners, the middles of its edges and
/// its centre, row by row from the top.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Backdrop(pub [Vec4; 9]);

impl Look {
    /// Returns the density estimator, unless it is off.
    pub fn active_estimator(&self) -> Option<Estimator> {
        (self.estimator.radius > self.estimator.minimum).then_some(self.estimator)
    }

    /// Returns the numbers that flam3 has, each by its key in `[color]`, which is its name in a
    /// file too.
    pub fn flam3_numbers(&self) -> [(&'static str, f64); 9] {
        let off = Estimator { radius: 0.0, minimum: 0.0, ..self.estimator };
        let estimator = self.active_estimator().unwrap_or(off);
        [
            ("brightness", self.brightness),
            ("gamma", self.gamma),
            ("gamma_threshold", self.gamma_threshold),
            ("vibrancy", self.vibrancy),
            ("highlight_power", self.highlight_power),
            ("filter", self.filter.radius),
            ("estimator_radius", estimator.radius),
            ("estimator_minimum", estimator.minimum),
            ("estimator_curve", estimator.curve),
        ]
    }

    /// Returns the numbers that only JWildfire has, each with its key and the value that does
    /// nothing.
    pub fn jwildfire_numbers(&self) -> [(&'static str, f64, f64); 4] {
        [
            ("density_scale", self.density_scale, 1.0),
            ("low_density_brightness", self.low_density_brightness, 0.0),
            ("coverage", self.coverage, 1.0),
            ("saturation", self.saturation, 1.0),
        ]
    }

    /// Blends the `looks`, one number at a time with `mix`. What cannot be interpolated is this
    /// one's.
    pub fn blended(&self, looks: &[Self], mix: impl Fn(Vec<f64>) -> f64) -> Self {
        let of = |number: &dyn Fn(&Self) -> f64| mix(looks.iter().map(number).collect());
        // A spline may overshoot.
        let at_least = |min: f64, number: &dyn Fn(&Self) -> f64| of(number).max(min);
        let color = |place: usize| {
            let level = |channel: usize| of(&|look| look.backdrop.0[place][channel].into()) as f32;
            Vec4::from_array(std::array::from_fn(level)).clamp(Vec4::ZERO, Vec4::ONE)
        };
        let curve = |index: usize| {
            if looks.iter().all(|look| look.curves.0[index] == self.curves.0[index]) {
                return self.curves.0[index].clone();
            }
            let places = (0..BLENDED_POINTS).map(|k| f64::from(k) / f64::from(BLENDED_POINTS - 1));
            places.map(|x| dvec2(x, of(&|look| spline(&look.curves.0[index], x)))).collect()
        };
        let balance = |channel: usize| at_least(0.0, &|look| look.balance[channel]);
        Self {
            brightness: at_least(0.0, &|look| look.brightness),
            gamma: at_least(0.05, &|look| look.gamma),
            gamma_threshold: at_least(0.0, &|look| look.gamma_threshold),
            vibrancy: of(&|look| look.vibrancy),
            highlight_power: of(&|look| look.highlight_power),
            filter: Filter { radius: at_least(0.0, &|look| look.filter.radius), ..self.filter },
            estimator: Estimator {
                radius: at_least(0.0, &|look| look.estimator.radius),
                minimum: at_least(0.0, &|look| look.estimator.minimum),
                curve: at_least(0.01, &|look| look.estimator.curve),
            },
            is_linear: self.is_linear,
            density_scale: at_least(1e-12, &|look| look.density_scale),
            low_density_brightness: of(&|look| look.low_density_brightness),
            balance: DVec3::from_array(std::array::from_fn(balance)),
            coverage: at_least(0.0, &|look| look.coverage),
            saturation: of(&|look| look.saturation),
            curves: Curves(std::array::from_fn(curve)),
            backdrop: Backdrop(std::array::from_fn(color)),
        }
    }
}

impl Curves {
    pub fn is_empty(&self) -> bool {
        self.0.iter().all(Vec::is_empty)
    }

    /// Returns what becomes of a `level` from 0 to 1 in red, in green and in blue.
    pub fn at(&self, level: f64) -> DVec3 {
        let [all, own @ ..] = &self.0;
        DVec3::from_array(own.each_ref().map(|points| spline(points, spline(all, level))))
    }
}

/// Evaluates Fractorium's cubic through the points. Its second derivative at a point follows from
/// the two neighbours alone. It is level beyond the ends, and is kept from 0 to 1.
fn spline(points: &[DVec2], x: f64) -> f64 {
    let [first, .., last] = points else { return x };
    let x = x.clamp(first.x, last.x);
    let index = points.partition_point(|point| point.x <= x).min(points.len() - 1) - 1;
    let step = |index: usize| points[index + 1] - points[index];
    let bend = |index: usize| {
        if index == 0 || index == points.len() - 1 {
            return 0.0;
        }
        let before = step(index - 1);
        let after = step(index);
        3.0 * (after.y / after.x - before.y / before.x) / (after.x + before.x)
    };
    let step = step(index);
    let u = (x - points[index].x) / step.x;
    let bends = (2.0 - u) * bend(index) + (1.0 + u) * bend(index + 1);
    (points[index].y + u * step.y - step.x * step.x * u * (1.0 - u) * bends / 6.0).clamp(0.0, 1.0)
}

impl Backdrop {
    pub fn plain(color: Vec4) -> Self {
        Self([color; 9])
    }

    /// Makes a gradient from a square of four or of nine colours, row by row.
    pub fn through(colors: &[Vec4]) -> Option<Self> {
        let [a, b, c, d] = *colors else { return colors.try_into().ok().map(Self) };
        let top = a.midpoint(b);
        let bottom = c.midpoint(d);
        Some(Self([a, top, b, a.midpoint(c), top.midpoint(bottom), b.midpoint(d), c, bottom, d]))
    }

    /// Returns its one colour, if it is no gradient.
    pub fn as_plain(&self) -> Option<Vec4> {
        self.0.iter().all(|color| *color == self.0[0]).then_some(self.0[0])
    }

    /// Returns the colour at a `place` from (0, 0) at the top left to (1, 1).
    pub fn at(&self, place: Vec2) -> Vec4 {
        let cell = (2.0 * place).floor().min(Vec2::ONE);
        let within = 2.0 * place - cell;
        let first = 3 * cell.y as usize + cell.x as usize;
        let along = |first: usize| self.0[first].lerp(self.0[first + 1], within.x);
        along(first).lerp(along(first + 3), within.y)
    }
}
