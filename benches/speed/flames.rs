//! Fractal flames.

use std::path::PathBuf;

use crate::timing::{Bench, Outcome, UNSMOOTHED, print_row};

/// The presets that flam3 can draw.
const PRESETS: [&str; 6] =
    ["flame-julian", "flame-splits", "flame-pearls", "flame-disc", "flame-shells", "flame-ribbons"];

/// The name and the text of each file in the folder that `FROND_FLAMES` names, or else of each preset.
fn files(bench: &Bench) -> Outcome<Vec<(String, String)>> {
    let Some(folder) = std::env::var_os("FROND_FLAMES") else {
        let export =
            |name: &str| format!("export {name} --size 720p --set flame.quality=200 {UNSMOOTHED}");
        return PRESETS
            .iter()
            .map(|name| Ok((name.to_string(), bench.output(&export(name))?)))
            .collect();
    };
    let mut paths: Vec<PathBuf> =
        std::fs::read_dir(folder)?.flatten().map(|file| file.path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "flame"));
    paths.sort();
    let read = |path: &PathBuf| {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok((name, std::fs::read_to_string(path)?))
    };
    paths.iter().map(read).collect()
}

pub fn beside_flam3(bench: &Bench) -> Outcome<()> {
    let mut ratios = [("cpu", "CPU"), ("gpu", "shaders")].map(|backend| (backend, Vec::new()));
    for (name, text) in files(bench)? {
        bench.write("in.flam3", &text)?;
        let flam3 = bench.baseline("flam3-render", "").map(|line| bench.once(&line)).transpose()?;
        for ((backend, device), ratios) in &mut ratios {
            let own = bench.once(&bench.frond(&format!("in.flam3 --backend {backend}")))?;
            ratios.extend(print_row(&format!("`{name}`, {device}"), own, "flam3", flam3));
        }
    }
    for ((_, device), ratios) in ratios.iter().filter(|(_, ratios)| !ratios.is_empty()) {
        let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
        println!("| The geometric mean, {device} | | | {mean:.2} | |");
    }
    Ok(())
}

/// Density estimation costs most where hits are few, since each is then spread widest.
pub fn developing(bench: &Bench) -> Outcome<()> {
    let flame = |flags: &str| bench.frond(&format!("flame-julian --size 1080p {flags}"));
    let sampling =
        flame(&format!("--backend cpu --samples 1e8 --set color.estimator_radius=0 {UNSMOOTHED}"));
    for (samples, supersample) in [("1e6", 1), ("1e7", 1), ("1e7", 2)] {
        let own = flame(&format!(
            "--backend cpu --samples {samples} --set render.supersample={supersample}"
        ));
        let (own, other) = bench.pair(3, &own, Some(&sampling))?;
        let work =
            format!("{samples} samples with density estimation, supersample {supersample}, CPU");
        print_row(&work, own, "1e8 without", other);
    }
    for (backend, device) in [("cpu", "CPU"), ("gpu", "shaders")] {
        let own = format!(
            "flame-splits --size 4k --samples 1e8 --set render.supersample=2 --backend {backend}"
        );
        bench.compare(
            &format!("`flame-splits` at 4K, supersample 2, 1e8 samples, {device}"),
            1,
            &own,
            "",
            None,
        )?;
    }
    Ok(())
}
