//! The automatic limit on iterations stops only where a higher one would show no more.

use frond::Scene;

use crate::escape_precision::{count, viewed};
use crate::support::*;

fn stayed(scene: &Scene) -> usize {
    escapes(scene, &cpu()).iter().filter(|count| **count < 0).count()
}

#[test]
fn a_typed_formula_gets_the_limit_that_its_view_needs() {
    let center = [-0.743_643_887_037_158_7, 0.131_825_904_205_312];
    let (scene, points) = viewed("[escape]\nformula = 'z^2 + c'", center, 1e-9, [48, 27]);
    assert!(points.iter().all(|c| count([0.0; 2], *c, 20_000) > 500));
    assert!(stayed(&scene) <= 2);
}

#[test]
fn a_typed_julia_set_that_is_dust_does_not_look_solid() {
    // No point escapes between a few dozen steps and three thousand.
    let (scene, _) = viewed("[escape]\nformula = 'z^2 + c'\nc = 0.250001", [0.0; 2], 2.3, [48, 36]);
    assert!(stayed(&scene.with("escape.iterations", "2000").unwrap()) > 400);
    assert!(stayed(&scene) <= 4);
}

#[test]
fn a_formula_that_reads_its_limit_keeps_fractints() {
    let text = "[escape]\ndialect = 'fractint'\nformula = 'z = 0: z = z + 1, z < MaxIt - 10'";
    let scene = scene(text, "render.size=2");
    assert_eq!(
        (escapes(&scene, &cpu()), report(&scene, &cpu()).iteration_limit),
        (vec![140; 4], Some(150))
    );
}

#[test]
fn a_scene_of_version_1_keeps_the_limit_that_it_had() {
    for (figure, limit) in [
        ("formula = 'z^3 + c'", Some("250")),
        ("newton = 'z^3 - 1'", Some("250")),
        ("formula = 'Burning Ship'", None),
    ] {
        let old = Scene::from_toml(&format!("version = 1\n[escape]\n{figure}")).unwrap();
        assert_eq!(old.value("escape.iterations").as_deref(), limit);
        assert!(old.to_toml().starts_with("version = 2\n"));
        assert_eq!(old.with("escape.iterations", "auto").unwrap().value("escape.iterations"), None);
    }
}

#[test]
fn the_limit_passes_ten_million_beside_a_minibrot_of_a_long_period() {
    let text = "[mandelbrot]\n[view]\nheight = '3e-51'\ncenter = [
        '-0.548205748070475708458212567546733029376699274992865406484881594234523574322',
        '-0.57757083890360384280510898220185055867555172854045338446045083771628683723']";
    let scene = scene(text, "render.size=48x27");
    let counts = escapes(&scene, &cpu());
    let [late, stayed] = [10_000_000..i32::MAX, -1..0]
        .map(|range| counts.iter().filter(|count| range.contains(count)).count());
    assert!(late > 100 && stayed <= 290, "{late}, {stayed}");
}
