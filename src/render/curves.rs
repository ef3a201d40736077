//! Values at evenly spaced frames, as expressions in `t`.

use crate::scene::tree::Node;

pub fn extremes(values: &[f64]) -> (f64, f64) {
    values
        .iter()
        .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(*value), high.max(*value)))
}

/// libm's functions round alike on every system.
pub fn in_logs(values: &[f64], change: impl Fn(&[f64]) -> Vec<f64>) -> Vec<f64> {
    change(&values.iter().map(|value| libm::log(*value)).collect::<Vec<f64>>())
        .into_iter()
        .map(libm::exp)
        .collect()
}

pub fn linear(values: &[f64]) -> Node {
    curve(values.iter().map(|value| ((value * 1e3).round() / 1e3).to_string()), None)
}

/// Through positive values, by their logarithms.
pub fn geometric(values: &[f64]) -> Node {
    let (low, high) = extremes(values);
    if high <= low * 1.0001 {
        return format!("{high:.4e}").into();
    }
    curve(values.iter().map(|value| format!("{:.4}", libm::log(*value))), Some("exp"))
}

/// `outer` of a spline through the keys, or their one value.
pub fn curve(keys: impl Iterator<Item = String>, outer: Option<&str>) -> Node {
    let keys: Vec<String> = keys.collect();
    let inner = if keys.iter().all(|key| *key == keys[0]) {
        keys[0].clone()
    } else {
        format!("spline(t, {})", keys.join(", "))
    };
    match outer {
        None if inner.parse::<f64>().is_ok_and(f64::is_finite) => Node::number(inner),
        None => inner.into(),
        Some(outer) => format!("{outer}({inner})").into(),
    }
}
