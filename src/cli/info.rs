//! `frond info`

use clap::Args;
use frond::Scene;
use frond::analysis::{MapInfo, Measures, Regime};
use serde_json::{Map, Value, json};

use super::console::{plain, printable};
use super::device_arguments::DeviceArguments;
use super::failure::{Failure, Outcome, say};
use super::monitor::Monitor;
use super::scene_arguments::SceneArguments;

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
        let measures = scene.depth_key().map(|_| Measures::new(&scene)).transpose()?;
        let has_maps = scene.has_maps() || measures.is_none();
        let info = has_maps.then(|| self.analyse(&scene)).transpose()?;
        let title = scene.title().unwrap_or(scene.name());
        if self.json {
            let mut object = Map::from_iter([("title".to_owned(), title.into())]);
            // A stage's bounds are its own, so they come last.
            for part in [info.as_ref().map(as_json), measures.as_ref().map(measures_as_json)] {
                object
                    .extend(part.as_ref().and_then(Value::as_object).cloned().unwrap_or_default());
            }
            return say(Value::Object(object));
        }
        say(printable(title))?;
        info.as_ref().map_or(Ok(()), print)?;
        measures.as_ref().map_or(Ok(()), print_measures)
    }

    fn analyse(&self, scene: &Scene) -> Result<frond::analysis::Info, Failure> {
        let mut monitor = Monitor::for_planning(1.0);
        let device = self.device.open_for([scene])?;
        let info = frond::analysis::Info::observed(scene, &device, &mut |progress| {
            monitor.observe(progress)
        })?;
        monitor.check()?;
        monitor.finish_if_shown();
        Ok(info)
    }
}

fn measures_as_json(measures: &Measures) -> Value {
    json!({
        "segments": measures.segments,
        "length": measures.length,
        "polygons": measures.polygons,
        "area": measures.area,
        "bounds": { "min": measures.bounds[0], "max": measures.bounds[1] },
        "similarity_dimension": measures.dimension,
        "dimension_at_most": at_most(measures.dimension),
        "hausdorff_distances": measures.hausdorff_distances,
    })
}

fn print_measures(measures: &Measures) -> Outcome {
    if measures.segments > 0 {
        say(format_args!(
            "\nSegments              {}, of length {} in all",
            measures.segments,
            plain(measures.length)
        ))?;
    } else {
        say(format_args!(
            "\nPolygons              {}, of area {} in all",
            plain(measures.polygons),
            plain(measures.area)
        ))?;
    }
    say(format_args!("Their bounds          {}", bounds(measures.bounds)))?;
    if let Some(dimension) = measures.dimension {
        say(format_args!("Dimension of limit    {dimension:.5} ({})", caveat(dimension)))?;
    }
    measures.hausdorff_distances.iter().enumerate().try_for_each(|(stage, distance)| {
        let label = if stage == 0 { "Hausdorff distance" } else { "" };
        say(format_args!("{label:22}stage {stage} to {}: {}", stage + 1, plain(*distance)))
    })
}

/// No figure in the plane has a higher dimension than the plane.
fn at_most(similarity_dimension: Option<f64>) -> Option<f64> {
    similarity_dimension.map(|dimension| dimension.min(2.0))
}

fn caveat(similarity_dimension: f64) -> &'static str {
    // Copies that just fill the plane come out a little above 2 from a rounded table.
    if similarity_dimension > 2.001 {
        "the copies overlap, and the figure's own dimension is at most 2"
    } else {
        "an upper bound where the copies overlap"
    }
}

fn bounds(corners: [[f64; 2]; 2]) -> String {
    let noise =
        1e-9 * corners.as_flattened().iter().fold(0.0, |most: f64, bound| most.max(bound.abs()));
    let [[left, bottom], [right, top]] =
        corners.map(|corner| corner.map(|x| plain(if x.abs() < noise { 0.0 } else { x })));
    format!("x {left} to {right}, y {bottom} to {top}")
}

fn as_json(info: &frond::analysis::Info) -> Value {
    let map = |map: &MapInfo| json!({ "coefficients": map.coefficients, "weight": map.weight, "norm": map.norm });
    json!({
        "maps": info.maps.iter().map(map).collect::<Value>(),
        // JSON has no infinity, and null would not compare as less than 0.
        "lyapunov": info.lyapunov.clamp(f64::MIN, f64::MAX),
        "regime": info.regime.name(),
        "meaning": info.regime.meaning(),
        "bounds": { "min": info.bounds[0], "max": info.bounds[1] },
        "similarity_dimension": info.similarity_dimension,
        "dimension_at_most": at_most(info.similarity_dimension),
        "box_dimension": info.box_dimension,
        "box_dimension_error": info.box_dimension_error,
        "box_dimension_converged": info.box_dimension_converged,
    })
}

fn print(info: &frond::analysis::Info) -> Outcome {
    say("")?;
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
            let method =
                if info.has_rules { "by the rules' spectral radius" } else { "Moran's equation" };
            format!("{dimension:.5} ({method}: {})", caveat(dimension))
        }
        None => "none: not every map is a contracting similarity".to_owned(),
    };
    say(format_args!("\nRegime                {}: {}", info.regime.name(), info.regime.meaning()))?;
    say(format_args!("Lyapunov exponent     {lyapunov}"))?;
    say(format_args!("Bounds                {}{of_what}", bounds(info.bounds)))?;
    say(format_args!("Similarity dimension  {similarity}"))?;
    let verdict = if info.box_dimension_converged {
        "measured"
    } else {
        "measured, but not converged: the true value may lie outside this range"
    };
    // Rounded up, so that the range as printed holds the range as measured.
    let error = (100.0 * info.box_dimension_error + 0.5).ceil() / 100.0;
    say(format_args!("Box dimension         {:.2} ± {error:.2} ({verdict})", info.box_dimension))
}
