//! The twin of `shaders/escape/step.wgsl`: what one step of any built-in map does to an offset.

use fearless_simd::{f64x8, prelude::*};
use glam::{DVec2, dvec2};

use super::lanes::Lanes;
use crate::math::complex_exp::complex_product;
use crate::math::power_map::{Fold, PowerMap};

/// |`crease` + `offset`| - |`crease`|, without cancelling.
#[inline(always)]
fn folded<S: Simd>(crease: f64, offset: f64x8<S>) -> f64x8<S> {
    let size = crease.abs();
    let outward = offset * 1f64.copysign(crease);
    outward.simd_ge(-size).select(outward, -outward - 2.0 * size)
}

/// f(Z + d) - f(Z), for Z = `center` and d = `delta` times `unit`. The result is in the units of
/// `delta` times those of Z to one less than the power. Each crease is in the units of what it folds.
#[inline(always)]
pub fn change<S: Simd>(
    simd: S,
    map: PowerMap,
    center: DVec2,
    (delta, unit): (Lanes<S>, f64),
    creases: DVec2,
) -> Lanes<S> {
    let (center, delta) = match map.fold {
        Fold::BurningShip => {
            (center.abs(), Lanes { x: folded(creases.x, delta.x), y: folded(creases.y, delta.y) })
        }
        Fold::Tricorn => (dvec2(center.x, -center.y), delta.conj()),
        Fold::None | Fold::Celtic => (center, delta),
    };
    // z^p - Z^p is d times the sum of every z^k Z^(p - 1 - k).
    let z = Lanes::splat(simd, center) + delta * unit;
    let mut sum = z + Lanes::splat(simd, center);
    let mut power = center;
    for _ in 2..map.power {
        power = complex_product(power, center);
        sum = sum * z + Lanes::splat(simd, power);
    }
    let change = sum * delta;
    if map.fold == Fold::Celtic {
        Lanes { x: folded(creases.x, change.x), ..change }
    } else {
        change
    }
}

/// The derivative of z^`power`. A fold does not change its size.
#[inline(always)]
pub fn derivative_at<S: Simd>(power: u32, z: Lanes<S>) -> Lanes<S> {
    let mut product = z;
    for _ in 2..power {
        product = product * z;
    }
    product * f64::from(power)
}
