//! `render.filter`: how much the cells around a pixel's centre count towards it.

use std::f64::consts::PI;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    Box,
    Tent,
    Gaussian,
    Mitchell,
    Lanczos,
}

/// The mean of a pixel's own cells is the least that a picture can have, so `none` means that too.
pub const FILTERS: [(&str, Filter); 6] = [
    ("box", Filter::Box),
    ("tent", Filter::Tent),
    ("gaussian", Filter::Gaussian),
    ("mitchell", Filter::Mitchell),
    ("lanczos", Filter::Lanczos),
    ("none", Filter::Box),
];

impl Filter {
    /// Returns the radius in pixels.
    pub fn radius(self) -> f64 {
        match self {
            Self::Box => 0.5,
            Self::Tent => 1.0,
            Self::Gaussian => 1.5,
            Self::Mitchell | Self::Lanczos => 2.0,
        }
    }

    /// Returns the weight at `offset` pixels from the centre. The weights are not normalised.
    pub fn weight(self, offset: f64) -> f64 {
        let x = offset.abs();
        match self {
            _ if x >= self.radius() => 0.0,
            Self::Box => 1.0,
            Self::Tent => 1.0 - x,
            Self::Gaussian => libm::exp(-2.0 * x * x),
            // Mitchell and Netravali's cubic (1988), with B = C = 1/3.
            Self::Mitchell if x < 1.0 => (21.0 * x - 36.0) * x * x + 16.0,
            Self::Mitchell => ((36.0 - 7.0 * x) * x - 60.0) * x + 32.0,
            Self::Lanczos => sinc(x) * sinc(x / 2.0),
        }
    }
}

pub fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { libm::sin(PI * x) / (PI * x) }
}
