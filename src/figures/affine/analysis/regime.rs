//! Whether a system contracts, and how fast.

use std::collections::BTreeMap;

use glam::DMat2;

use super::graph::Graph;
use crate::math::affine::{norm, spectral_radius, stretches};
use crate::math::stream::counters;

/// A rate this near to 1, or an exponent this near to 0, differs from it only by rounding.
pub const ROUNDING: f64 = 1e-14;

/// Compositions tried before giving up on a proof that all of them contract.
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
                "the orbit settles on one distribution, but may make rare excursions far from its bulk"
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

/// The regime and, where contraction is proved, the attractor's radius about any point in units
/// of the longest step from that point.
pub fn classify(linears: &[DMat2], graph: &Graph) -> (Regime, Option<f64>) {
    let distinct = distinct(linears);
    let reach = prove_contraction(&[distinct.iter().map(|linear| (*linear, 0)).collect()]);
    // Rules may forbid every composition that does not contract.
    let reach = reach.or_else(|| {
        let ways_in = |state: usize| {
            graph.entering(state).iter().map(|edge| (linears[edge.map], edge.from)).collect()
        };
        (graph.states() > 1)
            .then(|| prove_contraction(&Vec::from_iter((0..graph.states()).map(ways_in))))?
    });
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

/// The mean natural logarithm of the growth per step, and how far off that may be.
pub fn lyapunov(linears: &[DMat2], graph: &Graph) -> (f64, f64) {
    let chances = &graph.frequencies(linears.len());
    let mean_log = |measure: &dyn Fn(&DMat2) -> f64| -> f64 {
        linears
            .iter()
            .zip(chances)
            .map(|(linear, chance)| chance * libm::log(measure(linear)))
            .sum()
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

/// The scale of a map that stretches all directions alike, to within a relative `tolerance`.
pub fn similarity_ratio(linear: &DMat2, tolerance: f64) -> Option<f64> {
    let (most, least) = stretches(linear);
    (most - least <= tolerance * most).then_some((most + least) / 2.0)
}
