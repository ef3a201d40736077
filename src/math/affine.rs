//! What `glam` lacks for affine maps of the plane.
//!
//! Trigonometry comes from `libm`, so that unlike machines build the same maps to the last bit.

use glam::{DAffine2, DMat2, DVec2, dvec2};

/// Makes the map x' = a x + b y + e, y' = c x + d y + f.
pub fn from_row([a, b, c, d, e, f]: [f64; 6]) -> DAffine2 {
    DAffine2::from_cols_array(&[a, c, b, d, e, f])
}

/// Returns the coefficients a to f of [`from_row`].
pub fn to_row(map: &DAffine2) -> [f64; 6] {
    let [a, c, b, d, e, f] = map.to_cols_array();
    [a, b, c, d, e, f]
}

/// Returns the unit vector at an angle, exact at multiples of 90 degrees.
pub fn direction(degrees: f64) -> DVec2 {
    let degrees = degrees % 360.0;
    let quarters = (degrees / 90.0).round();
    let (sin, cos) = libm::sincos((degrees - 90.0 * quarters).to_radians());
    match (quarters as i32).rem_euclid(4) {
        0 => dvec2(cos, sin),
        1 => dvec2(0.0 - sin, cos),
        2 => dvec2(-cos, 0.0 - sin),
        _ => dvec2(sin, -cos),
    }
}

/// Returns an anticlockwise turn.
pub fn rotation(degrees: f64) -> DMat2 {
    let x_axis = direction(degrees);
    DMat2::from_cols(x_axis, x_axis.perp())
}

/// Returns the mirror in the line through the origin at an angle.
pub fn reflection(degrees: f64) -> DMat2 {
    let x_axis = direction(2.0 * (degrees % 180.0));
    DMat2::from_cols(x_axis, -x_axis.perp())
}

/// Returns the length of a vector whose square may overflow.
pub fn length(vector: DVec2) -> f64 {
    let squared = vector.length_squared();
    if (1e-290..1e290).contains(&squared) {
        squared.sqrt()
    } else {
        libm::hypot(vector.x, vector.y)
    }
}

/// Returns the most and the least that `linear` stretches a vector: its singular values.
pub fn stretches(linear: &DMat2) -> (f64, f64) {
    let [a, c, b, d] = linear.to_cols_array().map(|entry| entry / 2.0);
    let turning = length(dvec2(a + d, c - b));
    let mirroring = length(dvec2(a - d, c + b));
    (turning + mirroring, (turning - mirroring).abs())
}

/// Returns the most that `linear` stretches a vector.
pub fn norm(linear: &DMat2) -> f64 {
    stretches(linear).0
}

/// Returns the direction in which `linear` stretches the plane most.
pub fn long_axis(linear: &DMat2) -> DVec2 {
    let linear = *linear * (1.0 / norm(linear));
    let [xx, xy, _, yy] = (linear * linear.transpose()).to_cols_array();
    let axis = if xx >= yy { DVec2::new(1.0 - yy, xy) } else { DVec2::new(xy, 1.0 - xx) };
    axis.try_normalize().unwrap_or(DVec2::X)
}

/// Returns the modulus of the larger eigenvalue: the growth per step of repeating `linear`.
pub fn spectral_radius(linear: &DMat2) -> f64 {
    let scale = norm(linear);
    if scale == 0.0 {
        return 0.0;
    }
    let unit = linear.to_cols_array().map(|entry| entry / scale);
    let half_trace = (unit[0] + unit[3]) / 2.0;
    let determinant = unit[0] * unit[3] - unit[1] * unit[2];
    let discriminant = half_trace * half_trace - determinant;
    // A root would blow rounding up to 1e-8 and make a shear look divergent.
    let is_real_pair = discriminant > 8.0 * f64::EPSILON * determinant.abs();
    let radius = if is_real_pair {
        half_trace.abs() + discriminant.sqrt()
    } else {
        determinant.abs().sqrt()
    };
    scale * radius
}

/// Returns the one point that `map` leaves in place.
pub fn fixed_point(map: &DAffine2) -> Option<DVec2> {
    let rest = DMat2::IDENTITY - map.matrix2;
    let t = map.translation;
    let determinant = rest.determinant();
    let point = dvec2(t.perp_dot(rest.y_axis), rest.x_axis.perp_dot(t)) / determinant;
    point.is_finite().then_some(point + 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quarter_turns_are_exact() {
        assert_eq!(direction(90.0), DVec2::Y);
        assert_eq!(direction(-180.0), DVec2::NEG_X);
        assert_eq!(direction(630.0), DVec2::NEG_Y);
        assert!((direction(120.0) - dvec2(-0.5, 0.75f64.sqrt())).length() < 1e-15);
    }

    #[test]
    fn a_unit_shear_stretches_by_the_golden_ratio_and_does_not_grow() {
        let shear = from_row([1.0, 1.0, 0.0, 1.0, 0.0, 0.0]).matrix2;
        let golden = (1.0 + 5f64.sqrt()) / 2.0;
        let (most, least) = stretches(&shear);
        assert!((most - golden).abs() < 1e-15 && (least - 1.0 / golden).abs() < 1e-15);
        let turned = rotation(33.0) * shear * rotation(-33.0);
        assert!((spectral_radius(&turned) - 1.0).abs() < 1e-14);
    }
}
