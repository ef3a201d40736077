//! Fractint's built-in types and colours, against Fractint itself.

use frond::{Device, Scene};

use crate::support::{Sandbox, cpu, escapes, gpu, import, picture, scene};

/// Each line has an entry's keys, and the colour index that Xfractint 20.04 gives to each of 16 by 12
/// cells. It ran with `passes=1 periodicity=0`, without the symmetry of its own, and was changed to
/// sample each cell's centre.
const XFRACTINT: &str = include_str!("xfractint.tsv");

/// An entry whose palette has each index for its red.
fn entry(keys: &str) -> Scene {
    let colors: String = (0..256).map(|at| format!("#{at:02x}{:02x}80", at * 37 % 256)).collect();
    let scene = import("a.par", format!("a {{ reset=2004 {keys} colors={colors} }}"));
    scene.unwrap_or_else(|error| panic!("{keys}: {error}"))
}

fn indices(scene: &Scene, device: &Device) -> Vec<u8> {
    picture(&scene.for_counts().unwrap(), device).pixels().iter().map(|pixel| pixel[0]).collect()
}

/// Returns how many lines were chosen.
fn assert_as_xfractint(device: &Device, is_chosen: impl Fn(&str) -> bool) -> usize {
    let lines = XFRACTINT.lines().map(|line| line.split_once('\t').unwrap());
    let check = |(keys, truth): (&str, &str)| {
        let scene = entry(keys).with("render.size", "16x12").unwrap();
        assert_eq!(scene.warnings(), [], "{keys}");
        let index = |cell: usize| u8::from_str_radix(&truth[2 * cell..][..2], 16).unwrap();
        let drawn = indices(&scene, device);
        let wrong = (0..16 * 12).filter(|cell| drawn[*cell] != index(*cell)).count();
        assert!(wrong <= 3, "{wrong} cells differ: {keys}");
    };
    lines.filter(|(keys, _)| is_chosen(keys)).map(check).count()
}

#[test]
fn every_type_has_fractints_first_view_counts_and_colours() {
    assert!(assert_as_xfractint(&cpu(), |_| true) > 100);
}

#[test]
fn shaders_have_them_too() {
    let chosen = ["type=mandel", "type=phoenix", "type=newton", "type=mandel corners=-2/2/-2/2"];
    assert_eq!(assert_as_xfractint(&gpu(), |keys| chosen.contains(&keys)), chosen.len());
}

#[test]
fn a_deep_view_is_built_in_and_keeps_the_bands_of_its_bailout() {
    let view = "center-mag=-0.745/0.113/2000 maxiter=200";
    for keys in ["type=mandel bailout=1000", "type=manzpower params=0/0/2 bailout=1000"] {
        let built_in = entry(&format!("{keys} {view}")).with("render.size", "32x24").unwrap();
        assert_eq!(built_in.kind(), "mandelbrot");
        let typed = format!(
            "a {{ type=formula formulaname=f {view} }}\nfrm:f {{ z = c = pixel: z = z * z + c, |z| < 1000 }}"
        );
        let typed = import("a.par", typed).unwrap().with("render.size", "32x24").unwrap();
        let counts = escapes(&typed, &cpu());
        let pairs = counts.iter().zip(indices(&built_in, &cpu()));
        let right = pairs.filter(|(count, index)| **count == i32::from(*index)).count();
        let escaped = counts.iter().filter(|count| **count > 0).count();
        assert!(escaped > 300 && right + 5 >= escaped, "{right} of {escaped}: {keys}");
    }
}

#[test]
fn a_basin_has_the_colour_of_its_root() {
    let basins = entry("type=newtbasin params=4 corners=-1.5/1.5/-1.5/1.5 viewwindows=1/1");
    let drawn = indices(&basins.with("render.size", "3").unwrap(), &cpu());
    assert_eq!([5, 1, 3, 7].map(|cell| drawn[cell]), [1, 2, 3, 4]);
}

#[test]
fn a_named_palette_is_found_beside_the_file() {
    let sandbox = Sandbox::new();
    sandbox.write("a.par", "a { reset colors=@Mine.map }\nb { reset map=mine }");
    assert!(sandbox.run("show a.par --entry a").err.contains("`Mine.map` is not beside"));
    sandbox.write("MINE.MAP", "0 0 0\n1 2 3\n4 5 6\n");
    for name in ["a", "b"] {
        let shown = scene(&sandbox.ok(&format!("show a.par --entry {name}")), "");
        assert_eq!(shown.value("color.palette").unwrap(), r##"["#010203", "#040506", "#010203"]"##);
    }
}
