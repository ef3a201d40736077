//! `frond info`

use clap::Args;
use frond::{MapInfo, Regime};
use serde_json::{Value, json};

use super::arguments::{DeviceArguments, SceneArguments};
use super::numbers::plain;
use super::{Outcome, say};

#[derive(Args)]
pub struct Info {
    #[command(flatten)]
    scene: SceneArguments,

    /// Print one JSON object
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    device: DeviceArguments,
}

impl Info {
    pub fn run(self) -> Outcome {
        let scene = self.scene.load()?;
        let info = frond::Info::new(&scene, &self.device.open()?)?;
        let title = scene.title().unwrap_or(scene.name());
        if self.json { say(as_json(title, &info)) } else { print(title, &info) }
    }
}

fn as_json(title: &str, info: &frond::Info) -> Value {
    let map = |map: &MapInfo| json!({ "coefficients": map.coefficients, "weight": map.weight, "norm": map.norm });
    json!({
        "title": title,
        "maps": info.maps.iter().map(map).collect::<Value>(),
        // JSON has no infinity, and null would not compare as less than 0.
        "lyapunov": info.lyapunov.clamp(f64::MIN, f64::MAX),
        "regime": info.regime.name(),
        "meaning": info.regime.meaning(),
        "bounds": { "min": info.bounds[0], "max": info.bounds[1] },
        "similarity_dimension": info.similarity_dimension,
        "box_dimension": info.box_dimension,
    })
}

fn print(title: &str, info: &frond::Info) -> Outcome {
    say(format_args!("{title}\n"))?;
    let row = |first: &str, cells: Vec<String>| {
        say(cells.iter().fold(format!("{first:>4}"), |line, cell| format!("{line} {cell:>10}")))
    };
    row("map", ["a", "b", "c", "d", "e", "f", "weight", "norm"].map(String::from).into())?;
    for (number, map) in (1..).zip(&info.maps) {
        row(
            &format!("{number}"),
            map.coefficients.into_iter().chain([map.weight, map.norm]).map(plain).collect(),
        )?;
    }
    let noise = 1e-9
        * info.bounds.as_flattened().iter().fold(0.0, |most: f64, bound| most.max(bound.abs()));
    let [[left, bottom], [right, top]] =
        info.bounds.map(|corner| corner.map(|x| plain(if x.abs() < noise { 0.0 } else { x })));
    let of_what = match info.regime {
        Regime::Contractive => "",
        Regime::ContractiveOnAverage => " (99% of the orbit, on each axis)",
        _ => " (of this seed's orbit, at this length)",
    };
    let lyapunov = match info.lyapunov {
        f64::NEG_INFINITY => {
            "minus infinity: some run of the maps flattens the plane to a point".to_owned()
        }
        exponent => format!("{} (the mean logarithm of the growth per step)", plain(exponent)),
    };
    let similarity = match info.similarity_dimension {
        Some(dimension) => {
            format!("{dimension:.5} (Moran's equation: an upper bound where the copies overlap)")
        }
        None => "none: not every map is a contracting similarity".to_owned(),
    };
    say(format_args!("\nRegime                {}: {}", info.regime.name(), info.regime.meaning()))?;
    say(format_args!("Lyapunov exponent     {lyapunov}"))?;
    say(format_args!("Bounds                x {left} to {right}, y {bottom} to {top}{of_what}"))?;
    say(format_args!("Similarity dimension  {similarity}"))?;
    say(format_args!("Box dimension         {:.2} (measured)", info.box_dimension))
}
