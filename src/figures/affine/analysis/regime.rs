//! Whether a system contracts, and how much a random run of its maps stretches an error.

use std::collections::BTreeMap;

use glam::{DMat2, DMat3, DVec3, dvec3};

use super::graph::Graph;
use crate::math::affine::{norm, spectral_radius, stretches};
use crate::math::stream::{BLOCK, counters};

/// A rate this near to 1, or an exponent this near to 0, differs from it only by rounding.
pub const ROUNDING: f64 = 1e-14;

/// The compositions that are tried before giving up on a proof that all of them contract.
const PROOF_BUDGET: usize = 200_000;

/// How a system's orbits behave in the long run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Regime {
    /// All long enough compositions contract.
    Contractive,
    /// Random compositions contract, though some do not.
    ContractiveOnAverage,
    /// The Lyapunov exponent is 0, to within rounding.
    Critical,
    /// The Lyapunov exponent is positive.
    Divergent,
}

impl Regime {
    /// The name that `frond info` prints.
    pub fn name(self) -> &'static str {
        match self {
            Self::Contractive => "contractive",
            Self::ContractiveOnAverage => "contractive-on-average",
            Self::Critical => "critical",
            Self::Divergent => "divergent",
        }
    }

    /// What this means for the picture.
    pub fn meaning(self) -> &'static str {
        match self {
            Self::Contractive => {
                "the orbit settles on one bounded attractor, the same for every seed"
            }
            Self::ContractiveOnAverage => {
                "the orbit settles on one distribution, but may make rare excursions far from its \
                 bulk"
            }
            Self::Critical => {
                "the orbit never forgets its past: it wanders, and each seed draws another figure"
            }
            Self::Divergent => "the orbit runs off to infinity, exponentially fast",
        }
    }

    pub(crate) fn settles(self) -> bool {
        matches!(self, Self::Contractive | Self::ContractiveOnAverage)
    }
}

/// Returns the regime. Where contraction is proved, it also returns the attractor's radius about
/// any point, in units of the longest step from that point.
pub fn classify(linears: &[DMat2], graph: &Graph) -> (Regime, Option<f64>) {
    let distinct = distinct(linears);
    let mut reach = prove_contraction(&[distinct.iter().map(|linear| (*linear, 0)).collect()]);
    // Rules may forbid every composition that does not contract.
    if reach.is_none() && graph.states() > 1 {
        let ways_in = |state: usize| {
            graph.entering(state).iter().map(|edge| (linears[edge.map], edge.from)).collect()
        };
        reach = prove_contraction(&Vec::from_iter((0..graph.states()).map(ways_in)));
    }
    if reach.is_some() {
        return (Regime::Contractive, reach);
    }
    let (exponent, error) = lyapunov(linears, graph);
    let regime = match exponent {
        _ if exponent.abs() <= error => Regime::Critical,
        0.0.. => Regime::Divergent,
        _ if distinct.len() == 1 => Regime::Contractive,
        _ => Regime::ContractiveOnAverage,
    };
    (regime, None)
}

fn distinct(linears: &[DMat2]) -> Vec<DMat2> {
    let by_bits = linears
        .iter()
        .map(|linear| ((*linear + DMat2::ZERO).to_cols_array().map(f64::to_bits), *linear));
    by_bits.collect::<BTreeMap<_, _>>().into_values().collect()
}

/// Lengthens every composition until it contracts. If that ends, all long ones contract.
///
/// Each state has its `ways_in`: a map's linear part, and the state that it comes from.
fn prove_contraction(ways_in: &[Vec<(DMat2, usize)>]) -> Option<f64> {
    let mut open = Vec::from_iter((0..ways_in.len()).map(|end| (DMat2::IDENTITY, 1.0, end, end)));
    let mut tried = 0;
    let mut reach = 0.0;
    while let Some((composed, travel, start, end)) = open.pop() {
        for (linear, from) in &ways_in[start] {
            let longer = composed * *linear;
            let stretch = norm(&longer);
            tried += 1;
            // The margin keeps the rounding in a long product from passing for contraction.
            if stretch < 1.0 - 1e-9 {
                reach = f64::max(reach, travel / (1.0 - stretch));
            } else if tried < PROOF_BUDGET
                && (*from != end || spectral_radius(&longer) < 1.0 - 1e-9)
            {
                open.push((longer, travel + stretch, *from, end));
            } else {
                return None;
            }
        }
    }
    Some(reach)
}

/// Returns the mean natural logarithm of the growth per step, and how far off that may be.
pub fn lyapunov(linears: &[DMat2], graph: &Graph) -> (f64, f64) {
    let chances = &graph.frequencies(linears.len());
    let mean_log = |measure: &dyn Fn(&DMat2) -> f64| -> f64 {
        let logs = linears.iter().map(|linear| libm::log(measure(linear)));
        logs.zip(chances).map(|(log, chance)| chance * log).sum()
    };
    let all = |test: fn(&DMat2) -> bool| linears.iter().all(test);
    let exact = if linears.iter().all(|linear| *linear == linears[0]) {
        libm::log(spectral_radius(&linears[0]))
    } else if all(|linear| similarity_ratio(linear, ROUNDING).is_some()) {
        mean_log(&norm)
    } else if all(|linear| linear.x_axis.y == 0.0) || all(|linear| linear.y_axis.x == 0.0) {
        mean_log(&|linear| linear.x_axis.x.abs()).max(mean_log(&|linear| linear.y_axis.y.abs()))
    } else {
        return measure_lyapunov(linears, graph);
    };
    (if exact.abs() <= ROUNDING { 0.0 } else { exact }, ROUNDING)
}

fn measure_lyapunov(linears: &[DMat2], graph: &Graph) -> (f64, f64) {
    const BATCHES: usize = 64;
    const STEPS: usize = 4096;
    let mut stream = counters(0, 0);
    let mut state = 0;
    let mut product = DMat2::IDENTITY;
    let mut rates = [0.0; BATCHES];
    for rate in &mut rates {
        for counter in stream.by_ref().take(STEPS) {
            let edge = graph.taken(state, counter.random_bits());
            product = linears[edge.map] * product;
            state = edge.to;
            let stretch = norm(&product);
            if !stretch.is_normal() {
                return (if stretch < 1.0 { f64::NEG_INFINITY } else { f64::INFINITY }, 0.0);
            }
            product *= 1.0 / stretch;
            *rate += libm::log(stretch) / STEPS as f64;
        }
    }
    let count = BATCHES as f64;
    let mean = rates.iter().sum::<f64>() / count;
    let variance = rates.iter().map(|rate| (rate - mean).powi(2)).sum::<f64>() / (count - 1.0);
    (mean, 3.0 * (variance / count).sqrt() + ROUNDING)
}

/// Returns the scale of a map that stretches all directions alike, within a relative `tolerance`.
pub fn similarity_ratio(linear: &DMat2, tolerance: f64) -> Option<f64> {
    let (most, least) = stretches(linear);
    (most - least <= tolerance * most).then_some((most + least) / 2.0)
}

/// The root mean square stretch of n steps, for each n up to [`BLOCK`].
///
/// The second moment of a random product obeys a linear recurrence, so this is exact. Sampling
/// would miss the rare slow runs that decide how far a walker must look back. Under rules, it
/// is that of the worst state to begin in.
#[derive(Clone, Debug)]
pub struct Growth(Vec<f64>);

impl Growth {
    pub fn new(linears: &[DMat2], graph: &Graph) -> Self {
        // The action of M -> L' M L on a symmetric matrix, held as (xx, xy, yy).
        let action = |linear: &DMat2| {
            let [a, c, b, d] = linear.to_cols_array();
            let mixed = dvec3(2.0 * a * c, a * d + b * c, 2.0 * b * d);
            DMat3::from_cols(dvec3(a * a, a * b, b * b), mixed, dvec3(c * c, c * d, d * d))
        };
        // For each state, the mean action of the edges to each state that it leads to.
        let means = |state: usize| {
            let mut means: BTreeMap<usize, DMat3> = BTreeMap::new();
            for edge in graph.leaving(state) {
                *means.entry(edge.to).or_insert(DMat3::ZERO) +=
                    action(&linears[edge.map]) * edge.chance;
            }
            Vec::from_iter(means)
        };
        let means: Vec<Vec<(usize, DMat3)>> = (0..graph.states()).map(means).collect();
        let longer = |moments: &Vec<DVec3>| {
            let term = |(to, mean): &(usize, DMat3)| *mean * moments[*to];
            Some(means.iter().map(|means| means.iter().map(term).sum()).collect())
        };
        let moments = std::iter::successors(Some(vec![dvec3(1.0, 0.0, 1.0); means.len()]), longer);
        let stretch = |m: DVec3| {
            let largest = (m.x + m.z) / 2.0 + libm::hypot((m.x - m.z) / 2.0, m.y);
            if largest.is_nan() { f64::INFINITY } else { largest.max(0.0).sqrt() }
        };
        let worst = |moments: Vec<DVec3>| moments.into_iter().map(stretch).fold(0.0, f64::max);
        Self(moments.take(BLOCK as usize + 1).map(worst).collect())
    }

    pub fn after(&self, steps: u32) -> f64 {
        self.0[steps as usize]
    }

    /// Returns what an error of 1, made afresh at each of `steps` steps, can add up to.
    pub fn accumulated(&self, steps: u32) -> f64 {
        self.0[..steps as usize].iter().sum()
    }

    /// Whether [`BLOCK`] steps all but erases where the orbit began.
    pub fn forgets(&self) -> bool {
        self.after(BLOCK as u32) < 1e-6
    }
}
