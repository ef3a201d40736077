//! From a scene of escape times to its relatives: a Julia set, a typed formula, a location.

use super::texts::has_time;
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::math::big;
use crate::math::expr::Value;
use crate::math::power_map::{FOLDS, Fold, PowerMap};
use crate::scene::tree::Node;

/// The whole Julia set of the point `c`, in the scene's colours.
pub fn julia_set(scene: &Scene, map: PowerMap, c: &Value) -> Result<Scene> {
    let is_folded = map.fold != Fold::None;
    let figure = Node::sparse_table([
        ("formula", is_folded.then(|| FOLDS[map.fold as usize].0.into())),
        ("power", Some(map.power.into())),
        ("c", Some([&c.re, &c.im].map(big::to_text).into())),
    ]);
    let mut values = vec![(if is_folded { "escape" } else { "julia" }, figure)];
    // The levels and the pace were fitted to the other set's counts.
    if let Some(colors) = scene.without(["color.levels", "color.pace"])?.node("color") {
        // Colours that change with time need the scene's frames too.
        let needs_frames = has_time(&colors);
        values.push(("color", colors));
        if needs_frames {
            values.extend(scene.node("animation").map(|animation| ("animation", animation)));
        }
    }
    Scene::from_values("julia", values)
}

/// A `[mandelbrot]` or a `[julia]` as an `[escape]` whose formula says the same, ready to be edited.
pub fn with_typed_formula(scene: &Scene, map: PowerMap) -> Result<Scene> {
    let kind = scene.kind();
    let kept = ["c", "iterations"]
        .into_iter()
        .filter_map(|key| Some((format!("escape.{key}"), scene.node(&format!("{kind}.{key}"))?)));
    scene.edited(|tree| {
        tree.remove(kind);
        tree.put("escape.formula", format!("z^{} + c", map.power))?;
        tree.put_all(kept)
    })
}

/// A planned scene as Kalles Fraktaler's `.kfr`, which most programs for deep zooms read.
pub fn location(planned: &Scene) -> Result<String> {
    let (escape, map) = planned.parameter_plane().ok_or_else(|| {
        Error::input("a location holds only a built-in formula that is no Julia set")
            .help("copy or save the scene as TOML instead")
    })?;
    let view = &planned.settings.view;
    let (center, height) = planned.settings.resolved_view()?;
    let zoom = big::with_digits(big::from_f64(4.0) / height, 16);
    let kind: u8 = match map.fold {
        Fold::None => 0,
        Fold::BurningShip => 1,
        Fold::Celtic => 3,
        Fold::Tricorn => 4,
    };
    let lines = [
        ("Re", big::to_text(&center.re)),
        ("Im", big::to_text(&center.im)),
        ("Zoom", big::to_text(&zoom)),
        ("Iterations", escape.iterations.map(|limit| limit.to_string()).unwrap_or_default()),
        ("FractalType", kind.to_string()),
        ("Power", map.power.to_string()),
        (
            "RotateAngle",
            (if view.is_mirrored { view.rotate } else { 0.0 - view.rotate }).to_string(),
        ),
        ("ImagPointsUp", u8::from(!view.is_mirrored).to_string()),
    ];
    // That program's own cubic Mandelbar is the tricorn turned, so this one is spelled out.
    let is_hybrid = map == PowerMap { power: 3, fold: Fold::Tricorn };
    let hybrid =
        [("UseHybridFormula", "1"), ("HybridFormula", "0/1|0,0,0,1,3,1,0;0,0,0,0,0,0,0;0")];
    let hybrid =
        hybrid.map(|(key, value)| (key, if is_hybrid { value.to_owned() } else { String::new() }));
    let given = lines.iter().chain(&hybrid).filter(|(_, value)| !value.is_empty());
    Ok(given.map(|(key, value)| format!("{key}: {value}\n")).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_formula_is_read_back_as_the_same_picture() {
        let device = crate::Device::new(crate::Backend::Cpu).unwrap();
        for ((name, _), power) in
            FOLDS.into_iter().flat_map(|fold| (2..=5).map(move |power| (fold, power)))
        {
            let text = format!(
                "[escape]\nformula = '{name}'\npower = {power}\niterations = 12\n[view]\ncenter = [0.1, 0.2]\nheight = 3"
            );
            let scene = Scene::from_toml(&text).unwrap();
            let file =
                crate::Collection::from_reader("a.kfr", location(&scene).unwrap().as_bytes())
                    .unwrap();
            let [own, read] = [scene, file.scene(None).unwrap()].map(|scene| {
                let job =
                    crate::Job::new(&scene.with("render.size", "16x9").unwrap(), &device).unwrap();
                job.field().unwrap().escapes().unwrap().to_vec()
            });
            assert_eq!(own, read, "{name} of power {power}");
        }
    }

    #[test]
    fn a_location_is_read_back_as_the_same_place() {
        let x = format!("-1.{}", "7".repeat(420));
        for mirror in [true, false] {
            let text = format!(
                "[escape]\nformula = 'celtic'\npower = 3\niterations = 1234\n[view]\ncenter = ['{x}', 0.25]\n\
                 height = '8e-400'\nrotate = 30\nmirror = {mirror}"
            );
            let scene = Scene::from_toml(&text).unwrap();
            let text = location(&scene).unwrap();
            assert!(text.starts_with(&format!("Re: {x}\nIm: 0.25\nZoom: 5e399\n")), "{text}");
            let read = Scene::from_reader(text.as_bytes()).unwrap();
            assert!(read.settings.view.shows_the_same(&scene.settings.view));
            let escape = read.escape().unwrap();
            assert_eq!(
                (escape.map(), escape.iterations),
                (scene.escape().unwrap().map(), Some(1234))
            );
        }
    }

    #[test]
    fn a_julia_set_keeps_the_formula_the_colours_and_every_digit() {
        let scene = Scene::preset("burning-ship").unwrap().with("color.palette", "ice").unwrap();
        let x = format!("0.{}", "3".repeat(90));
        let c = Value { re: x.parse().unwrap(), im: big::from_f64(-1.0) };
        let julia = julia_set(&scene, scene.parameter_plane().unwrap().1, &c).unwrap();
        let values = ["escape.formula", "escape.c.1", "color.palette"].map(|key| julia.value(key));
        assert_eq!(values, ["burning-ship", &x, "ice"].map(|text| Some(format!("\"{text}\""))));
        assert_eq!(julia.value("view"), None);
    }
}
