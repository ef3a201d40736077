//! Every built-in variation, against the values in `tests/expected/`.

use std::collections::BTreeSet;

use crate::support::probe::{aimed_at, probed};
use crate::support::*;

const POINTS: &str = include_str!("../expected/variations.csv");
const MEANS: &str = include_str!("../expected/random-variations.csv");
const EDGES: &str = include_str!("../expected/edge-variations.csv");

struct Row {
    name: &'static str,
    xform: String,
    point: [f64; 3],
    has_parameters: bool,
    has_depth: bool,
    values: Vec<f64>,
}

fn rows(table: &'static str) -> impl Iterator<Item = Row> {
    table.lines().skip(1).map(|line| {
        let cells: Vec<&str> = line.split(',').collect();
        let (name, c) = (cells[0], Vec::from_iter(cells[3].split(' ')));
        let parameters = cells[2].replace(' ', ", ");
        let plain = if name.starts_with("pre_") || name.starts_with("post_") { "linear = 1" } else { "" };
        let xform = format!(
            "{{ map = [{}], variations = {{ {name} = {{ amount = {}, {parameters} }}, {plain} }} }}",
            [0, 2, 1, 3, 4, 5].map(|index| c[index]).join(", "),
            cells[1]
        );
        Row {
            name,
            xform,
            point: [4, 5, 6].map(|index| cells[index].parse().unwrap_or(0.0)),
            has_parameters: !cells[2].is_empty(),
            has_depth: !cells[6].is_empty(),
            values: cells[7..].iter().filter_map(|cell| cell.parse().ok()).collect(),
        }
    })
}

#[test]
fn the_tables_have_all_129() {
    let names = BTreeSet::from_iter(rows(POINTS).chain(rows(MEANS)).map(|row| row.name));
    assert_eq!(names.len(), 99 + 30);
}

#[test]
fn each_variation_meets_its_values() {
    for device in devices() {
        let mut missed = Vec::new();
        for Row { name, xform, point, mut values, .. } in rows(POINTS) {
            if hits(&aimed_at(point, &xform, "", &values), &device) != [1] {
                missed.push((name, point));
            }
            // The probe must be able to miss.
            values[1] += 3e-5 * (1.0 + values[1].abs());
            assert_eq!(hits(&aimed_at(point, &xform, "", &values), &device), [0], "{name}");
        }
        assert!(missed.is_empty(), "{missed:?}");
    }
}

#[test]
fn each_variation_is_flam3s_at_its_edges() {
    for device in devices() {
        let mut missed = Vec::new();
        for Row { xform, point, values, .. } in rows(EDGES) {
            // A bad result is replaced by the origin, and a good one is moved away from there.
            let xform = xform.replacen("{ map", "{ post.translate = [0.25, 0.5], map", 1);
            let result = match values[..] {
                [x, y] => [x + 0.25, y + 0.5],
                _ => [0.0; 2],
            };
            let probe = aimed_at(point, &xform, "", &result).with("flame.spread", "0").unwrap();
            if hits(&probe, &device) != [1] {
                missed.push(format!("{xform} at {point:?} is not {values:?}"));
            }
        }
        assert!(missed.is_empty(), "on {}:\n{}", device.name(), missed.join("\n"));
    }
}

#[test]
fn a_variation_that_is_only_named_shows_something_of_its_own() {
    let with_parameters = rows(POINTS).chain(rows(MEANS)).filter(|row| row.has_parameters);
    let drawn = |variations: &str| {
        let text = format!(
            "[flame]\nxforms = [{{ variations.square = 1.9, post.translate = [0.3, 0.2] }}]
            final.variations = {{ {variations} }}\nspread = 0\n[view]\ncenter = [0, 0]\nheight = 6
            [render]\nsize = 60\nsamples = 1e5"
        );
        hits(&scene(&text, ""), &cpu())
    };
    let plain = drawn("linear = 1");
    for name in BTreeSet::from_iter(with_parameters.map(|row| row.name)) {
        let before = if name.starts_with("post_") { "linear = 1," } else { "" };
        let counts = drawn(&format!("{before} {name} = 1"));
        let lit = counts.iter().filter(|count| **count > 0).count();
        assert!(lit > 40 && misplaced(&counts, &plain) > 0.02, "{name}: {lit}");
    }
}

#[test]
fn each_random_variation_has_its_distribution() {
    const SIDE: usize = 200;
    const WAVE: &str = "wave = { formula = '0.999 * cis(j * x + k * y + l * z)', parameters = { j = 0, k = 0, l = 0 } }";
    for (device, row) in
        devices().iter().flat_map(|device| rows(MEANS).map(move |row| (device, row)))
    {
        let waves = [[1, 0, 0], [0, 1, 0], [3, 2, 0], [-7, 9, if row.has_depth { 4 } else { 0 }]];
        assert_eq!(row.values.len(), 2 * waves.len());
        for ([j, k, l], truth) in waves.into_iter().zip(row.values.chunks(2)) {
            let finals =
                format!("{}, {{ variations.wave = {{ j = {j}, k = {k}, l = {l} }} }}", row.xform);
            let render = format!("render.size={SIDE}; render.samples=1e5; view.mirror=true");
            let counts = hits(&probed(row.point, &finals, WAVE, &render), device);
            let mean = |place: fn(usize) -> usize| {
                let middle = |cell: usize| (place(cell) as f64 + 0.5) * 2.0 / SIDE as f64 - 1.0;
                (0..counts.len()).map(|cell| counts[cell] as f64 * middle(cell)).sum::<f64>() / 1e5
            };
            let means = [mean(|cell| cell % SIDE), mean(|cell| cell / SIDE)];
            let is_near = means.iter().zip(truth).all(|(mean, truth)| (mean - truth).abs() < 0.015);
            assert!(is_near, "{} for {j}, {k}, {l}: {means:?}, not {truth:?}", row.name);
        }
    }
}

#[test]
fn pre_and_post_forms_replace_the_point_in_turn_unless_they_ignore_it() {
    let cases: [(&str, [f64; 3]); 5] = [
        // (3, 4) is halved, inverted and doubled.
        ("pre_linear = 0.5, spherical = 1, post_linear = 2", [0.48, 0.64, 0.0]),
        ("pre_spherical = 25, 'pre_linear#2' = 2, linear = 1", [6.0, 8.0, 2.0]),
        ("linear = 1, post_ztranslate = 0.5", [3.0, 4.0, 1.5]),
        ("linear = 1, flatten = 1, zscale = 5", [3.0, 4.0, 0.0]),
        ("LINEAR3d = 1, post_zscale = 3", [3.0, 4.0, 3.0]),
    ];
    for (device, (variations, result)) in
        devices().iter().flat_map(|device| cases.map(|case| (device, case)))
    {
        let xform = format!("{{ variations = {{ {variations} }} }}");
        assert_eq!(
            hits(&aimed_at([3.0, 4.0, 1.0], &xform, "", &result), device),
            [1],
            "{variations}"
        );
    }
}
