//! A value for one key, as `--set` and the window's fields give it. The first byte picks the key.

#![no_main]

use frond::Scene;

/// One key for each language that a value may be in, with a preset that has it.
const KEYS: [(&str, &str); 8] = [
    ("chaos-game", "game.ratio"),
    ("ratio-sweep", "view.center"),
    ("chaos-game", "game.choices"),
    ("clifford", "attractor.formula"),
    ("newton", "escape.newton"),
    ("flame-silk", "flame.variations.silk"),
    ("plant-parametric", "lsystem.axiom"),
    ("fern", "render.size"),
];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((pick, value)) = input.split_first() else { return };
    let (preset, key) = KEYS[usize::from(*pick) % KEYS.len()];
    let scene = Scene::preset(preset).expect("it is a preset");
    if let Ok(scene) = scene.with(key, &String::from_utf8_lossy(value)) {
        Scene::from_toml(&scene.to_toml()).expect("whatever is set can be stored and read again");
    }
});
