//! Decides how each cell of an escape-time picture is iterated: directly, by perturbation, or as a
//! typed formula.

use std::sync::Arc;

use glam::DVec2;

use super::bla::BlaBuilder;
use super::builder::{Ending, Request};
use super::lattice::{Lattice, reference_offset};
use super::reference::{ReferenceOrbit, ReferenceSet};
use super::stepper::Varies;
use crate::device::Device;
use crate::error::Result;
use crate::figures::escape::film::{Planes, SHORT_LIMIT};
use crate::figures::escape::keys::{Escape, Rule};
use crate::figures::escape::recurrence::Recurrence;
use crate::figures::escape::roundoff::cancellation;
use crate::figures::escape::tint::Tint;
use crate::limits;
use crate::math::big::Big;
use crate::math::bounds::short;
use crate::math::complex_exp::ComplexExp;
use crate::math::expr::Value;
use crate::math::power_map::PowerMap;
use crate::progress::Observer;
use crate::scene::Settings;

/// Direct iteration in f32 serves while a cell is at least 2 to this power, a thousand times its
/// rounding, and while the limit is too low for rounding to change a slow escape.
const DIRECT_CELL: i32 = -12;
const DIRECT_LIMIT: u64 = 2048;

/// A pixel that outlasts its reference orbit starts again from an f32, which needs cells of at
/// least 2 to this power. A view of such cells takes at most `SHALLOW_STEPS` of the orbit.
const RESTART_CELL: i32 = -16;
const SHALLOW_STEPS: u64 = 10_000_000;

/// A typed formula needs cells of at least this share of the coordinates: 32 steps of an f32 in a
/// shader, and 4 of an f64 on the CPU.
const TYPED_SHADER_CELL: f64 = 1.0 / (1 << 18) as f64;
const TYPED_CELL: f64 = 4.0 * f64::EPSILON;

/// A step that spoils more last digits than this needs larger cells in proportion.
const HARMLESS_CANCELLATION: f64 = 4.0;

/// The longest reference that a GPU is given. Its table then takes 512 MB.
const SHADER_STEPS: usize = 1 << 25;

/// An escaped point gets this many steps to get far away. Next to -2 it can linger for thousands.
pub const TAIL: u64 = 1 << 14;

#[derive(Clone, Debug)]
pub enum Method {
    Direct,
    Perturbed(Arc<ReferenceSet>),
    Typed(Arc<Recurrence>),
}

/// What is iterated, and where.
#[derive(Clone)]
pub struct Site<'a> {
    pub escape: &'a Escape,
    pub settings: &'a Settings,
    pub device: &'a Device,
    /// The point that the lattice's offsets are from.
    pub point: &'a Value,
    pub lattice: Lattice,
    /// The reference orbit must serve cells down to 2^-`depth`.
    pub depth: u32,
}

impl<'a> Site<'a> {
    /// Returns the site of a scene whose view is settled.
    pub fn of_view(escape: &'a Escape, settings: &'a Settings, device: &'a Device) -> Result<Self> {
        let (center, height) = settings.resolved_view()?;
        let own = escape.reference.as_ref();
        let own = own.and_then(|point| Some((point, reference_offset(point, center, height)?)));
        let (point, offset) = own.unwrap_or((center, DVec2::ZERO));
        let lattice = Lattice::of_view(settings, height, offset);
        let depth = (-lattice.cell.exponent).max(0) as u32;
        Ok(Self { escape, settings, device, point, lattice, depth })
    }

    async fn orbit(
        &self,
        map: PowerMap,
        varies: Varies,
        limit: u64,
        observer: &mut Observer<'_>,
    ) -> Result<ReferenceOrbit> {
        let Self { escape, lattice, .. } = self;
        let is_deep = lattice.cell.exponent < RESTART_CELL;
        let most = (limit + TAIL).min(if is_deep { limits::REFERENCE } else { SHALLOW_STEPS });
        let zero = Value::real(Big::ZERO);
        let power = map.power;
        let (point, depth, reach) = match varies {
            Varies::SecondPoint => {
                (&zero, power * self.depth, power as i32 * lattice.cell.exponent)
            }
            _ => (self.point, self.depth, lattice.reach().exponent),
        };
        let julia = escape.julia.as_ref();
        let max_steps = most as usize;
        let request = Request { map, point, julia, varies, depth, reach, max_steps };
        let orbit = ReferenceOrbit::new(request, self.device, observer).await?;
        if orbit.ending == Ending::Open && limit > most && is_deep {
            let message = format!(
                "the reference orbit neither escapes nor repeats within the limit of {most} steps"
            );
            let help = "lower the iterations to that limit, or move the centre a little";
            return Err(self.settings.fault(escape.iterations_key(), message).help(help));
        }
        Ok(orbit)
    }
}

#[derive(Clone, Debug)]
pub struct Iteration {
    pub lattice: Lattice,
    /// The point that the lattice's offsets are from.
    pub center: DVec2,
    /// The built-in formula. It means nothing for a typed one.
    pub map: PowerMap,
    pub julia: Option<DVec2>,
    pub limit: u64,
    /// The square of the escape radius.
    pub bailout: f64,
    /// The square of a radius so large that c no longer matters, where counts are made smooth.
    pub far: f64,
    /// A point is interior once the square of its derivative falls below 2 to this power.
    pub interior: Option<i32>,
    pub planes: Planes,
    pub tint: Option<Tint>,
    /// Whether a point that stays notes how near it came to 0.
    pub has_inside: bool,
    pub method: Method,
    /// How many times the usual rounding a typed formula suffers in f32, and at least 1.
    pub cancellation: f64,
}

impl Iteration {
    /// Returns a plan with no reference, whether or not it [needs one](Self::needs_reference).
    pub fn direct(site: &Site<'_>, limit: u64) -> Self {
        let Site { escape, lattice, .. } = site;
        let julia = escape.julia.as_ref().map(Value::to_point);
        let bailout = julia.map_or(4.0, |c| c.length_squared().max(4.0));
        // An escaping point that squeezes past a parabolic one for n steps has its derivative fall
        // to about 1 / n^2 on the way. A million times less than that means an attracting cycle.
        let interior = -40 - 4 * (limit.ilog2() as i32 + 1);
        Self {
            lattice: lattice.clone(),
            center: site.point.to_point(),
            map: escape.map().unwrap_or(PowerMap::QUADRATIC),
            julia,
            limit,
            bailout,
            far: bailout * 4096.0,
            interior: Some(interior),
            planes: Planes { is_long: limit > SHORT_LIMIT, ..escape.planes() },
            tint: escape.coloring.tint(),
            has_inside: escape.coloring.has_inside,
            method: Method::Direct,
            cancellation: 1.0,
        }
    }

    /// Returns whether a built-in formula needs perturbation.
    pub fn needs_reference(&self) -> bool {
        !self.is_plain() || self.lattice.cell.exponent < DIRECT_CELL || self.limit > DIRECT_LIMIT
    }

    /// Plans the iteration of `site`. It reuses the reference of an `earlier` plan for the same
    /// view, if that was complete.
    pub async fn new(
        site: &Site<'_>,
        limit: u64,
        earlier: Option<&Self>,
        observer: &mut Observer<'_>,
    ) -> Result<Self> {
        let Site { escape, lattice, .. } = site;
        let mut plan = Self::direct(site, limit);
        let Self { julia, bailout, .. } = plan;
        if let Rule::Typed(recurrence) = &escape.rule {
            plan.check_typed_depth(site.settings)?;
            // Newton's method corrects its own rounding, or else a shader defers the cell.
            if site.device.gpu.is_some() && !recurrence.seeks_root {
                let radius = lattice.reach().in_units(0).x / 2.0;
                let measure =
                    || cancellation(recurrence, plan.center, radius) / HARMLESS_CANCELLATION;
                plan.cancellation = earlier.map_or_else(measure, |it| it.cancellation).max(1.0);
            }
            return Ok(Self { method: Method::Typed(recurrence.clone()), ..plan });
        }
        if let Some(Self { method: Method::Perturbed(reference), interior, .. }) = earlier
            && !reference.is_open()
        {
            let method = Method::Perturbed(reference.clone());
            return Ok(Self { interior: interior.and(plan.interior), method, ..plan });
        }

        let map = plan.map;
        let mut orbits = Vec::new();
        if julia.is_some() {
            orbits.push(site.orbit(map, Varies::SecondPoint, limit, observer).await?);
            // Passing near 0 shrinks a derivative too, which proves nothing unless 0 is interior.
            plan.interior = plan.interior.filter(|depth| orbits[0].is_attracted(map, depth / 2));
        }
        if !plan.needs_reference() {
            return Ok(plan);
        }
        let varies = if julia.is_some() { Varies::Start } else { Varies::Parameter };
        orbits.push(site.orbit(map, varies, limit, observer).await?);
        let builder = BlaBuilder {
            map,
            escape_radius: bailout.sqrt(),
            largest_dc: if julia.is_some() { ComplexExp::ZERO } else { lattice.reach() },
            tint: plan.tint,
            has_inside: plan.has_inside,
            near_enough: plan.near_enough(),
        };
        plan.method = Method::Perturbed(Arc::new(ReferenceSet::new(orbits, builder)));
        Ok(plan)
    }

    /// Returns a cell's side, as a share of the numbers that a typed formula works with.
    fn relative_cell(&self) -> f64 {
        self.lattice.cell.in_units(0).x / self.center.abs().max_element().max(1.0)
    }

    fn check_typed_depth(&self, settings: &Settings) -> Result<()> {
        // The innermost rings of a dive are finer than its pixels.
        if self.relative_cell() >= TYPED_CELL || self.lattice.rings.is_some() {
            return Ok(());
        }
        let reach = self.center.abs().max_element().max(1.0);
        let least = short(TYPED_CELL * reach * f64::from(settings.sampling.cells()[1]) * 1.00001);
        let message = format!(
            "this view is too deep for a typed formula: at this size and place, the limit is a \
             height of {least}"
        );
        Err(settings
            .fault("view.height", message)
            .help("a typed formula is iterated in f64; only the built-in formulas go to any depth"))
    }

    /// Returns why a shader cannot do this, or `None` if it can.
    pub fn needs_cpu(&self) -> Option<String> {
        match &self.method {
            Method::Typed(_) if self.relative_cell() < TYPED_SHADER_CELL => {
                Some("this view is too deep for a typed formula in f32".to_owned())
            }
            Method::Typed(_) if self.relative_cell() < TYPED_SHADER_CELL * self.cancellation => {
                Some("this formula subtracts numbers that are too nearly equal for f32".to_owned())
            }
            Method::Perturbed(reference) if reference.ends[1] > SHADER_STEPS => Some(format!(
                "the reference orbit has over {SHADER_STEPS} steps, too many for a GPU"
            )),
            _ => None,
        }
    }

    /// Returns whether it is z^2 + c with nothing noted along the way, which has kernels of its
    /// own.
    pub fn is_plain(&self) -> bool {
        self.map == PowerMap::QUADRATIC && self.tint.is_none() && !self.has_inside
    }

    /// Returns the log2 |z|^2 below which the inside's colour is settled. All of a Julia set may be
    /// drawn to 0, and would then show only where each cell happened to be stopped.
    pub fn near_enough(&self) -> f32 {
        if self.julia.is_some() { -12.0 } else { -1e9 }
    }

    /// Returns whether cells in the cardioid and the largest bulb can be passed over.
    pub fn skips_main_body(&self) -> bool {
        let is_typed = matches!(self.method, Method::Typed(_));
        !is_typed && self.julia.is_none() && self.map == PowerMap::QUADRATIC && !self.has_inside
    }

    /// Returns the same view in at most `rows` rows of larger cells, for a probe.
    pub fn coarse(&self, rows: u32) -> Self {
        let planes = Planes { has_distance: false, ..self.planes };
        Self { lattice: self.lattice.coarse(rows), planes, ..self.clone() }
    }

    /// Returns the count of a pixel's first point: the Mandelbrot set skips z_0 = 0.
    pub fn first_count(&self) -> u32 {
        match &self.method {
            Method::Typed(recurrence) => recurrence.first_count,
            _ => u32::from(self.julia.is_none()),
        }
    }
}
