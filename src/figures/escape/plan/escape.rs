//! The whole plan for a picture of escape times.

use std::sync::Arc;

use glam::{DVec2, dvec2};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::iteration::{Iteration, Site};
use super::limit::{self, PROBE_ROWS};
use super::preview::{self, PreviewBase};
use crate::device::Device;
use crate::device::shader::Shader;
use crate::error::Result;
use crate::figures::engine::{Engine, Work};
use crate::figures::escape::adaptive::plan::{Adaptive, Passes};
use crate::figures::escape::coloring::By;
use crate::figures::escape::engines;
use crate::figures::escape::gpu::iterate::nearby_variants;
use crate::figures::escape::keys::Escape;
use crate::figures::escape::look::Look;
use crate::figures::escape::tone::LEVEL_KEYS;
use crate::figures::plan::{CPU_TILE_BYTES, Plan, Planner};
use crate::film::framing;
use crate::limits;
use crate::math::big;
use crate::math::bounds::Bounds;
use crate::math::expr::Value;
use crate::math::power_map::PowerMap;
use crate::scene::Settings;
use crate::warning::{WarningKind, Warnings};

#[derive(Debug)]
pub struct EscapePlan {
    pub iteration: Arc<Iteration>,
    /// The low counts in view, and how far above them the median is.
    pub low_count: f64,
    pub count_spread: f64,
    /// The two passes, unless every cell is simply drawn.
    adaptive: Option<Arc<Adaptive>>,
    /// Whether the whole view is one smooth count, far from the set.
    is_featureless: bool,
    is_typed: bool,
    key: &'static str,
    /// The next preview frame is planned from this.
    preview_base: PreviewBase,
}

impl EscapePlan {
    /// Plans the picture, and settles the view in `settings`.
    pub async fn new(
        settings: &mut Settings,
        escape: &Escape,
        planner: Planner<'_, '_>,
    ) -> Result<Self> {
        let Planner { device, observer, levels, preview_budget, .. } = planner;
        frame(settings, escape)?;
        // The default picture is planned on its pixels, so that they get the counts that they would
        // have alone.
        let sampling = &settings.sampling;
        let planned = if sampling.is_automatic { &settings.per_pixel() } else { &*settings };
        let site = Site::of_view(escape, planned, device)?;
        let earlier = preview_budget.and_then(|preview_budget| preview_budget.earlier::<Self>());
        let earlier = earlier.filter(|earlier| earlier.is_typed == escape.map().is_none());
        let given = earlier.and(levels).and_then(|levels| levels.values_for(&LEVEL_KEYS));
        let (iteration, preview_base, escapes) = if let Some(earlier) = earlier {
            earlier.preview_base.next(&site, given.is_some(), observer).await?
        } else {
            let (iteration, escapes) = limit::choose(&site, observer).await?;
            (iteration.clone(), PreviewBase::new(&site, iteration), escapes)
        };
        let quantile = |share: f64| {
            escapes.get((share * escapes.len() as f64) as usize).copied().unwrap_or(0.0)
        };
        let measured = [quantile(0.02).trunc(), quantile(0.5) - quantile(0.02)];
        let before = earlier.map(|earlier| [earlier.low_count, earlier.count_spread]);
        let [low_count, count_spread] =
            given.unwrap_or(before.map_or(measured, |before| preview::steadied(before, measured)));
        let cells = iteration.coarse(PROBE_ROWS).lattice.cells.element_product() as usize;
        // The fractions of a typed formula may vary within one count, and still show nothing.
        let flat = if escape.map().is_some() { 0.05 } else { 1.0 };
        let is_featureless = escape.coloring.by != By::Root
            && cells > 100
            && escapes.len() == cells
            && escapes[cells - 1] - escapes[0] < flat;
        // It goes by the measured levels, so that a Field serves any that a scene may give.
        let look = Look::new(planned, escape, [low_count, count_spread]);
        let iteration = Arc::new(iteration);
        Ok(Self {
            adaptive: Adaptive::new(sampling, &iteration, look).map(Arc::new),
            iteration,
            low_count,
            count_spread,
            is_featureless,
            is_typed: escape.map().is_none(),
            key: escape.iterations_key(),
            preview_base,
        })
    }
}

impl Plan for EscapePlan {
    fn cells_per_tile(&self, device: &Device) -> u64 {
        let bytes = 4 * self.iteration.planes.words() as u64;
        let gpu = engines::device_for(&self.iteration, device).gpu;
        match (gpu, self.adaptive.as_ref().map(|adaptive| adaptive.pattern)) {
            // No buffer has all its cells, and a window that holds its pixels must hold it too.
            (Some(gpu), Some(pattern)) if pattern.is_centered => {
                gpu.cells_per_tile(bytes) * u64::from(pattern.samples())
            }
            (Some(gpu), _) => gpu.cells_per_tile(bytes),
            // Each cell may have a sample, beside its share of a centre and of the chosen columns.
            (None, Some(_)) => CPU_TILE_BYTES as u64 / (bytes + bytes / 2),
            (None, None) => CPU_TILE_BYTES as u64 / bytes,
        }
    }

    fn engine(&self, device: &Device, Work { tile, .. }: Work) -> Box<dyn Engine> {
        let device = engines::device_for(&self.iteration, device);
        match &self.adaptive {
            Some(adaptive) => engines::adaptive_engine(&device, Passes::new(adaptive, tile)),
            None => engines::engine(&device, &self.iteration, &tile),
        }
    }

    fn nearby_shaders(&self) -> Vec<Shader> {
        nearby_variants(&self.iteration)
    }

    fn explain(&self, _: u64, escaped: u64) -> Warnings {
        let limit = self.iteration.limit;
        let key = self.key;
        let message = match escaped {
            0 => format!(
                "no point escaped within {limit} iterations, so the picture is blank: the view is \
                 inside the set, or {key} is too low"
            ),
            _ if !self.is_featureless => return Warnings::default(),
            _ if self.is_typed => String::from(
                "every point ends at about the same count, so the picture is one colour. Try other \
                 parameters or another view",
            ),
            _ => String::from(
                "the view misses the set, so the picture is one colour. A deep view needs a centre \
                 with as many digits as its depth",
            ),
        };
        Warnings::one(WarningKind::Blank, message)
    }
}

/// Settles the view, and checks it.
pub fn frame(settings: &mut Settings, escape: &Escape) -> Result<()> {
    let turn = settings.view.turn();
    let is_framed = settings.view.center.is_some() && settings.view.height.is_some();
    let points = if is_framed { Vec::new() } else { outline(escape) };
    framing::resolve(settings, Bounds::around(points.into_iter().map(|point| turn * point)), &[])?;
    let (center, height) = settings.resolved_view()?;
    // A Julia set takes as many times the digits as its power.
    let power = escape.julia.as_ref().and(escape.map()).map_or(2, |map| map.power);
    let depth = 2 * limits::DEPTH / power as isize;
    if big::magnitude(height) < -depth {
        return Err(settings
            .fault("view.height", format!("this view is deeper than the limit of 1e-{depth}")));
    }
    let numbers = [&center.re, &center.im, height];
    if numbers.iter().any(|number| big::to_f64(number).abs() > limits::ESCAPE_VIEW) {
        let message =
            format!("this view's height or centre is past the limit of {:e}", limits::ESCAPE_VIEW);
        return Err(settings
            .fault("view", message)
            .help("the set lies near the origin; view.height = 3 shows it"));
    }
    Ok(())
}

/// The grid that is tried has this many points along each side.
const SIDE: u32 = 129;

/// A point that lasts this long is near the set.
const NEAR: usize = 8;

/// Returns points that reach as far as the set does, for a scene that leaves its view to framing.
fn outline(escape: &Escape) -> Vec<DVec2> {
    match escape.map() {
        Some(PowerMap::QUADRATIC) => {}
        Some(map) => return slowest(map, escape.julia.as_ref().map(Value::to_point)),
        None => return vec![dvec2(-2.0, -1.5), dvec2(2.0, 1.5)],
    }
    let Some(c) = &escape.julia else {
        let tips = [(-2.05, 0.0), (-0.2, 1.15), (-0.2, -1.15), (0.55, 0.6), (0.55, -0.6)];
        return tips.map(DVec2::from).into();
    };
    // Running the map backwards, by either root, lands on the Julia set and favours its tips.
    let c = c.to_point();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let preimage = |z: &DVec2| {
        let square = *z - c;
        let [x, y] = [square.x, -square.x].map(|part| ((square.length() + part) / 2.0).sqrt());
        let root = dvec2(x, y.copysign(square.y));
        Some(if random.random() { root } else { -root })
    };
    let orbit = std::iter::successors(Some(DVec2::ONE), preimage);
    orbit.skip(64).take(8192).flat_map(|z| [z, -z]).collect()
}

/// Returns the points of a grid that take long to escape, with a margin of one step of the grid.
fn slowest(map: PowerMap, julia: Option<DVec2>) -> Vec<DVec2> {
    let radius = julia.map_or(2.0, |c| c.length().max(2.0));
    let step = 2.0 * radius / f64::from(SIDE - 1);
    let counted = |index: u32| {
        let point = dvec2((index % SIDE).into(), (index / SIDE).into()) * step - radius;
        let orbit =
            std::iter::successors(Some(point), |z| Some(map.apply(*z).0 + julia.unwrap_or(point)));
        (point, orbit.take(NEAR).take_while(|z| z.length() <= radius).count())
    };
    let counts: Vec<(DVec2, usize)> = (0..SIDE * SIDE).map(counted).collect();
    // Dust may have no point on the grid that lasts.
    let longest = counts.iter().map(|(_, count)| *count).max().unwrap_or(0);
    let enough = if longest == NEAR { NEAR } else { longest.min(2) };
    let slow = counts.into_iter().filter(|(_, count)| *count >= enough);
    slow.flat_map(|(point, _)| [point - step, point + step]).collect()
}
