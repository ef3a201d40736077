//! A value that only the scene's own checks find wrong is quoted where its file has it.

use frond::Collection;

use crate::support::import;

/// The error names the scene's `key`, and points at that `line` of the file, which it quotes.
fn assert_quoted(name: &str, content: &str, key: &str, line: usize) {
    let error = import(name, content).unwrap_err();
    let shown = error.to_string();
    assert!(error.message().contains(key), "{shown}");
    assert!(shown.contains(&format!("--> {name}:{line}:")), "{shown}");
    assert!(shown.contains(content.lines().nth(line - 1).unwrap()), "{shown}");
}

#[test]
fn a_location_is_quoted_at_the_line_of_its_bad_value() {
    for (name, content, key, line) in [
        ("a.kfr", "Re: 0\nIm: 0\nIterations: 0\nZoom: 1", "mandelbrot.iterations", 3),
        (
            "a.f3.toml",
            "[location]\nzoom = '1'\n[image]\nheight = 9\nwidth = 70000",
            "render.size",
            5,
        ),
        ("a.toml", "real = '0'\nimag = '0'\niterations = 2.5", "mandelbrot.iterations", 3),
        ("a.ini", "[location]\nreal = 0\ndepth = -5\nzoom = 1", "mandelbrot.iterations", 3),
        ("a.xpf", "(initstate)\n(view 0 0 2 -2)\n(maxiter 50)", "view.height", 2),
        ("a.par", "a {\n type=mandel\n maxiter=0\n}", "mandelbrot.iterations", 3),
        ("a.par", "a {\n type=julia\n params=5000/0\n}", "julia.c", 3),
        (
            "a.upr",
            "a {\nformula:\n entry=\"Mandelbrot\"\n maxiter=0\n}",
            "mandelbrot.iterations",
            4,
        ),
    ] {
        assert_quoted(name, content, key, line);
    }
}

#[test]
fn maps_and_grammars_are_quoted_at_the_line_of_their_bad_value() {
    for (name, content, key, line) in [
        ("a.ifs", "a {\n.5 0 0 .5 0 0 .5\n.5 0 0 1e999 1 1 .5\n}", "ifs.maps.2.4", 3),
        ("a.csv", "a,b,c,d,e,f,p\n.5,0,0,.5,0,0,1\n.5,0,0,.5,1,1,-7", "ifs.maps.2.7", 3),
        ("a.l", "axiom: F\nF -> F+F\nangle: ninety", "lsystem.angle", 3),
        ("a.l", "axiom: F\n#define a 1\n#define a 2\nF -> FF", "`a` is given twice", 3),
        ("a.frm", "a { z = pixel:\n z = frob(z), |z| < 4 }", "frob", 1),
    ] {
        assert_quoted(name, content, key, line);
    }
}

#[test]
fn a_flame_is_quoted_at_the_attribute_of_its_bad_value() {
    let flame = |own: &str, of_xform: &str| {
        format!(
            "<flame\n {own}>\n<xform weight='1' linear='1'/>\n<xform linear='1'\n {of_xform}/>\n</flame>"
        )
    };
    for (own, of_xform, key, line) in [
        ("gamma='-3'", "weight='1'", "color.gamma", 2),
        ("size='70000 9'", "weight='1'", "render.size", 2),
        ("filter_shape='blob'", "weight='1'", "color.filter_shape", 2),
        ("", "weight='-1'", "flame.xforms.2.weight", 5),
        ("", "weight='1' chaos='1 -2'", "flame.xforms.2.xaos.2", 5),
        ("", "weight='1' frobnicate='1'", "frobnicate", 5),
        ("", "weight='1' color_type='TARGET'", "color_type", 5),
    ] {
        assert_quoted("a.flame", &flame(own, of_xform), key, line);
    }
}

#[test]
fn a_setting_mends_a_bad_value_and_is_quoted_for_its_own() {
    let file = Collection::from_reader("a.kfr", "Re: 0\nIterations: 0".as_bytes()).unwrap();
    let with =
        |value: &str| file.scene_with(None, &[("mandelbrot.iterations".into(), value.into())]);
    assert_eq!(with("7").unwrap().value("mandelbrot.iterations").unwrap(), "7");
    assert!(with("-7").unwrap_err().to_string().contains("mandelbrot.iterations=-7"));
}
