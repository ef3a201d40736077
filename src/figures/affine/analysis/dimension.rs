//! The similarity dimension.

use glam::DAffine2;

use super::graph::Graph;
use super::regime::{ROUNDING, similarity_ratio};

/// The root of Moran's equation, if all the maps are contracting similarities. Under `rules` it is
/// Mauldin and Williams's: the power of the ratios at which the graph's spectral radius is 1.
pub fn similarity(maps: &[DAffine2], rules: Option<&Graph>) -> Option<f64> {
    // Published tables round their turned maps to a few digits.
    let ratio = |map: &DAffine2| similarity_ratio(&map.matrix2, 1e-4);
    let Some(graph) = rules else {
        return moran(&maps.iter().map(ratio).collect::<Option<Vec<f64>>>()?);
    };
    let ratios: Vec<f64> =
        graph.edges().map(|edge| ratio(&maps[edge.map])).collect::<Option<_>>()?;
    all_contract(&ratios).then(|| {
        root(|dimension| {
            let mut matrix = vec![vec![0.0; graph.states()]; graph.states()];
            for (edge, ratio) in graph.edges().zip(&ratios) {
                matrix[edge.from][edge.to] += ratio.powf(dimension);
            }
            has_radius_past_one(matrix)
        })
    })
}

/// The dimension of a figure made of copies of itself at these scales, if they are all smaller.
pub fn moran(ratios: &[f64]) -> Option<f64> {
    let is_too_low =
        |dimension: f64| ratios.iter().map(|ratio| ratio.powf(dimension)).sum::<f64>() > 1.0;
    all_contract(ratios).then(|| root(is_too_low))
}

fn all_contract(ratios: &[f64]) -> bool {
    !ratios.iter().any(|ratio| *ratio > 1.0 - ROUNDING)
}

fn root(is_too_low: impl Fn(f64) -> bool) -> f64 {
    let mut low = 0.0;
    let mut high = 1.0;
    while is_too_low(high) {
        high *= 2.0;
    }
    for _ in 0..100 {
        let middle = (low + high) / 2.0;
        if is_too_low(middle) { low = middle } else { high = middle }
    }
    low
}

/// Removes one state after another, and adds the paths through it to those between the rest. The
/// radius is past 1 just if some state's own loops then weigh more than 1.
fn has_radius_past_one(mut matrix: Vec<Vec<f64>>) -> bool {
    while let Some(mut row) = matrix.pop() {
        let loops = row.pop().unwrap_or_default();
        if matrix.is_empty() || loops >= 1.0 {
            return loops > 1.0 || !matrix.is_empty();
        }
        for other in &mut matrix {
            let through = other.pop().unwrap_or_default() / (1.0 - loops);
            if through > 0.0 {
                other.iter_mut().zip(&row).for_each(|(paths, out)| *paths += through * out);
            }
        }
    }
    false
}
