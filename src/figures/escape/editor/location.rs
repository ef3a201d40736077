//! A view as Kalles Fraktaler's `.kfr`, which most programs for deep zooms read.

use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::math::big;
use crate::math::power_map::{Fold, PowerMap};
use crate::viewer::editor::{Converted, Format, Shown};

pub static KFR: Format = Format {
    extensions: &["kfr"],
    label: "Copy location",
    suits: |scene| scene.escape().is_some(),
    is_offered: |scene| scene.parameter_plane().is_some(),
    copy: |job| Ok((location(job.scene())?, "the location, as in a .kfr file".to_owned())),
    save: |scene, shown| {
        let planned = shown.map_or_else(|| Ok(scene.clone()), with_drawn_limit)?;
        // A location has no colours.
        Ok(Converted { text: location(&planned)?, notes: Vec::new(), is_whole: false })
    },
};

/// Returns the framed scene, with the iteration limit that it was drawn with if it gives none.
fn with_drawn_limit(Shown { framed, drawn }: &Shown<'_>) -> Result<Scene> {
    let drawn = drawn.and_then(Scene::escape);
    let limit = drawn.and_then(|escape| Some((escape.iterations_key(), escape.iterations?)));
    let limit = limit.filter(|(key, _)| framed.value(key).is_none());
    framed.with_values(limit.map(|(key, limit)| (key, limit.into())))
}

/// Writes the location of a scene whose view and limit are settled.
fn location(planned: &Scene) -> Result<String> {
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
    let angle = if view.is_mirrored { view.rotate } else { 0.0 - view.rotate };
    let mut lines = vec![
        ("Re", big::to_text(&center.re)),
        ("Im", big::to_text(&center.im)),
        ("Zoom", big::to_text(&zoom)),
        ("Iterations", escape.iterations.map(|limit| limit.to_string()).unwrap_or_default()),
        ("FractalType", kind.to_string()),
        ("Power", map.power.to_string()),
        ("RotateAngle", angle.to_string()),
        ("ImagPointsUp", u8::from(!view.is_mirrored).to_string()),
    ];
    // That program's own cubic Mandelbar is the tricorn turned, so this one is spelled out.
    if map == (PowerMap { power: 3, fold: Fold::Tricorn }) {
        lines.push(("UseHybridFormula", "1".to_owned()));
        lines.push(("HybridFormula", "0/1|0,0,0,1,3,1,0;0,0,0,0,0,0,0;0".to_owned()));
    }
    let given = lines.iter().filter(|(_, value)| !value.is_empty());
    Ok(given.map(|(key, value)| format!("{key}: {value}\n")).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::power_map::FOLDS;

    #[test]
    fn every_built_in_formula_is_read_back_as_the_same_picture() {
        let device = crate::Device::new(crate::Backend::Cpu).unwrap();
        for ((name, _), power) in
            FOLDS.into_iter().flat_map(|fold| (2..=5).map(move |power| (fold, power)))
        {
            let text = format!(
                "[escape]\nformula = '{name}'\npower = {power}\niterations = \
                 12\n[view]\ncenter = [0.1, 0.2]\nheight = 3"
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
                "[escape]\nformula = 'celtic'\npower = 3\niterations = 1234\n[view]\ncenter = \
                 ['{x}', 0.25]\n\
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
}
