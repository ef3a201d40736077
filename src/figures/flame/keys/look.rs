//! Reads a flame's keys in `[color]`, and its motion blur.

use glam::{DVec2, DVec3, Vec4};

use super::Layers;
use crate::error::Result;
use crate::figures::flame::develop::filter::{FILTERS, Filter};
use crate::figures::flame::develop::kernels::Estimator;
use crate::figures::flame::genome::{Colors, SHADES};
use crate::figures::flame::look::{Backdrop, CURVE_KEYS, Curves, Look};
use crate::scene::palette::read_color;
use crate::scene::{Palette, Reader, Table};

/// One tone curve has at most this many points.
const MAX_CURVE_POINTS: usize = 256;

/// The colours that hits are given. They are summed in the histogram.
#[derive(Clone, Debug, PartialEq)]
pub struct Shading {
    /// `color.palette`, or else the usual one.
    pub colors: Colors,
    pub is_given: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Blur {
    /// The time that the shutter is open, in frames.
    pub width: f64,
    instants: u32,
    /// The power of the time by which light rises. A Gaussian has none.
    power: Option<f64>,
}

pub(super) fn read_look(colors: Layers<'_, '_>, default_gamma: f64) -> Result<Look> {
    let estimator = Estimator {
        radius: colors.number("estimator_radius")?,
        minimum: colors.number("estimator_minimum")?,
        curve: colors.number("estimator_curve")?,
    };
    if let Some(minimum) = colors.get("estimator_minimum")
        && estimator.radius > 0.0
        && estimator.minimum > estimator.radius
    {
        return Err(minimum.fault("is more than `color.estimator_radius`"));
    }
    let shapes = FILTERS.each_ref().map(|shape| (shape.name, shape));
    let shape = colors.read("filter_shape", |reader| reader.option(&shapes))?;
    let modes = [("step", false), ("linear", true)];
    let backdrop = colors.read("backdrop", read_backdrop)?;
    let background = colors.read("background", read_color)?;
    Ok(Look {
        brightness: colors.number("brightness")?,
        gamma: colors.table_of("gamma").given_number("gamma")?.unwrap_or(default_gamma),
        gamma_threshold: colors.number("gamma_threshold")?,
        vibrancy: colors.number("vibrancy")?,
        highlight_power: colors.number("highlight_power")?,
        filter: Filter { radius: colors.number("filter")?, shape: shape.unwrap_or(&FILTERS[0]) },
        estimator,
        is_linear: colors.read("palette_mode", |reader| reader.option(&modes))?.unwrap_or(false),
        density_scale: colors.number("density_scale")?,
        low_density_brightness: colors.number("low_density_brightness")?,
        balance: colors.read("balance", read_balance)?.unwrap_or(DVec3::ONE),
        coverage: colors.number("coverage")?,
        saturation: colors.number("saturation")?,
        curves: colors.read("curves", read_curves)?.unwrap_or_default(),
        backdrop: background.map(Backdrop::plain).or(backdrop).unwrap_or(Backdrop::plain(Vec4::W)),
    })
}

fn read_balance(reader: &Reader<'_>) -> Result<DVec3> {
    let items = reader.list("[1, 0.9, 1.2]")?;
    let [red, green, blue] = &items[..] else {
        return Err(reader.fault(format!("needs 3 items, not {}", items.len())));
    };
    let [red, green, blue] = [red, green, blue].map(|factor| factor.number_in(0.0..=1e6));
    Ok(DVec3::new(red?, green?, blue?))
}

fn read_backdrop(reader: &Reader<'_>) -> Result<Backdrop> {
    const EXAMPLE: &str = r#"[["navy", "navy"], ["black", "teal"]]"#;
    let rows = reader.list(EXAMPLE)?;
    let mut colors = Vec::new();
    for row in &rows {
        let row = row.list(EXAMPLE)?;
        if row.len() == rows.len() {
            colors.extend(row.iter().map(read_color).collect::<Result<Vec<Vec4>>>()?);
        }
    }
    match Backdrop::through(&colors) {
        Some(backdrop) if colors.len() == rows.len().pow(2) => Ok(backdrop),
        _ => Err(reader
            .fault("needs 2 or 3 rows of as many colours")
            .help(format!("write it as {EXAMPLE}"))),
    }
}

fn read_curves(reader: &Reader<'_>) -> Result<Curves> {
    let read_curve = |reader: &Reader<'_>| {
        let items = reader.list("[[0, 0], [0.5, 0.6], [1, 1]]")?;
        if !(2..=MAX_CURVE_POINTS).contains(&items.len()) {
            return Err(reader.fault(format!("needs from 2 to {MAX_CURVE_POINTS} points")));
        }
        let points = items.iter().map(Reader::point).collect::<Result<Vec<DVec2>>>()?;
        if !points.is_sorted_by(|a, b| a.x < b.x) {
            return Err(reader.fault("needs its points from left to right"));
        }
        Ok(points)
    };
    let table = reader.table(&CURVE_KEYS)?;
    let mut curves = Curves::default();
    for (curve, key) in curves.0.iter_mut().zip(CURVE_KEYS) {
        *curve = table.read(key, read_curve)?.unwrap_or_default();
    }
    Ok(curves)
}

impl Shading {
    pub fn read(table: &Table<'_>) -> Result<Self> {
        let given = table.read("palette", Palette::read)?;
        let is_given = given.is_some();
        let palette = given.or_else(|| Palette::named("aurora"));
        let mut colors = palette.map_or_else(|| vec![Vec4::ONE; SHADES], |own| own.levels(SHADES));
        if table.read("reverse", Reader::flag)?.unwrap_or(false) {
            colors.reverse();
        }
        Ok(Self { colors: colors.into(), is_given })
    }
}

impl Blur {
    pub fn read(table: &Table<'_>) -> Result<Self> {
        let power = table.read("blur_shape", |reader| {
            let named = reader.option(&[("box", Some(0.0)), ("gaussian", None)]);
            named.or_else(|error| reader.number_in(-100.0..=100.0).map(Some).map_err(|_| error))
        })?;
        let width = table.number("blur")?;
        let instants = table.whole_number("blur_instants")?;
        Ok(Self { width, instants, power: power.unwrap_or(Some(0.0)) })
    }

    /// Returns the time of each subframe, in frames from the frame's own. They crowd where the
    /// shutter lets in more light, so that all can count alike.
    pub fn shifts(&self) -> Vec<f64> {
        const SLICES: usize = 4096;
        let light = |slice: usize| {
            let time = (slice as f64 + 0.5) / SLICES as f64;
            match self.power {
                Some(power) => libm::pow(if power < 0.0 { 1.0 - time } else { time }, power.abs()),
                None => libm::exp(-4.5 * (2.0 * time - 1.0).powi(2)),
            }
        };
        let mut sums: Vec<f64> = (0..SLICES).map(light).collect();
        (1..SLICES).for_each(|slice| sums[slice] += sums[slice - 1]);
        let shift = |instant: u32| {
            let share = (f64::from(instant) + 0.5) / f64::from(self.instants) * sums[SLICES - 1];
            (sums.partition_point(|sum| *sum <= share) as f64 / SLICES as f64 - 0.5) * self.width
        };
        (0..self.instants).map(shift).collect()
    }
}
