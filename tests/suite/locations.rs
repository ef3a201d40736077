//! Other programs' places in the Mandelbrot set: each pixel must show the point that it would there.

mod kalles_fraktaler;
mod xaos;

use frond::Scene;

use crate::support::Warned;
use crate::support::{
    Sandbox, assert_refused, coverage, cpu, devices, escapes, hits, import, misplaced, scene,
};

const SIZE: [usize; 2] = [48, 36];

type Point = [f64; 2];

fn product([a, b]: Point, [c, d]: Point) -> Point {
    [a * c - b * d, a * d + b * c]
}

/// `count` takes a pixel's place to the right of the centre and above it, in heights of 1.
#[track_caller]
fn assert_cells(scene: &Scene, count: impl Fn(Point) -> i32) {
    let scene = scene.with("render.size", "48x36").unwrap();
    let place = |cell: usize| {
        [(cell % SIZE[0]) as f64 - 23.5, 17.5 - (cell / SIZE[0]) as f64].map(|pixels| pixels / 36.0)
    };
    let truth: Vec<i32> = (0..SIZE[0] * SIZE[1]).map(place).map(count).collect();
    assert!(truth.iter().collect::<std::collections::HashSet<_>>().len() > 3, "nothing to see");
    for device in devices() {
        let drawn = escapes(&scene, &device);
        let wrong = drawn.iter().zip(&truth).filter(|(drawn, truth)| drawn != truth).count();
        assert!(wrong <= 5, "{wrong} pixels differ: {}", scene.to_toml());
    }
}

fn turned([x, y]: [f64; 2], degrees: f64) -> [f64; 2] {
    let (sin, cos) = degrees.to_radians().sin_cos();
    [cos * x - sin * y, sin * x + cos * y]
}

fn count([mut x, mut y]: [f64; 2], [a, b]: [f64; 2]) -> i32 {
    let escapes = |_: &i32| {
        (x, y) = (x * x - y * y + a, 2.0 * x * y + b);
        x * x + y * y > 4.0
    };
    (1..=50).find(escapes).unwrap_or(-1)
}

/// `offset` takes a pixel's place to the right of the centre and above it, in heights of 1.
#[track_caller]
fn assert_shows(
    name: &str,
    text: &str,
    julia: Option<[f64; 2]>,
    offset: impl Fn([f64; 2]) -> [f64; 2],
) {
    assert_cells(&import(name, text).unwrap(), |place| {
        let [x, y] = offset(place);
        let point = [x - 0.25, y + 0.75];
        julia.map_or_else(|| count([0.0; 2], point), |c| count(point, c))
    });
}

#[test]
fn kalles_fraktaler_has_the_imaginary_axis_down() {
    let file = |more: &str| {
        format!(
            "Re: -0.25\r\nIm: 0.75\r\nZoom: 4.00e000\r\nIterations: 50\r\nreal: 1\r\nMultiColors: \r\n{more}"
        )
    };
    assert_shows("a.kfr", &file(""), None, |[x, y]| [x, -y]);
    assert_shows("a.kfr", &file("ImagPointsUp: 1"), None, |place| place);
    assert_shows("a.kfr", &file("RotateAngle: 30"), None, |[x, y]| turned([x, -y], 30.0));
    assert_shows("a.kfr", &file("RotateAngle: 30\nImagPointsUp: 1"), None, |place| {
        turned(place, -30.0)
    });
}

#[test]
fn fraktaler_3_has_it_up_unless_it_reflects() {
    let file = |more: &str| {
        format!(
            "location.real = '-0.25'\nlocation.imag = '0.75'\nlocation.zoom = '4'\nbailout.iterations = 50\n[transform]\n{more}"
        )
    };
    assert_shows("a.f3.toml", &file(""), None, |place| place);
    assert_shows("a.f3.toml", &file("rotate = 30.0"), None, |place| turned(place, 30.0));
    assert_shows("a.f3.toml", &file("rotate = 30\nreflect = true"), None, |[x, y]| {
        turned([x, -y], -30.0)
    });
}

#[test]
fn fractint_has_it_up_and_turns_the_other_way() {
    let file = |view: &str| format!("a {{ reset type=mandel params=0/0 maxiter=50\n {view} }}");
    assert_shows("a.par", &file("center-mag=-0.2\\\n  5/0.75/2"), None, |place| place);
    assert_shows("a.par", &file("Center-Mag=-.25/.75/2/1/30"), None, |place| turned(place, -30.0));
    assert_shows("a.par", &file("center-mag=-.25/.75/2/-1/30"), None, |[x, y]| {
        turned([-x, y], -30.0)
    });
    assert_shows("a.par", &file("corners=-0.916667/0.416667/.25/1.25"), None, |place| place);
    assert_shows("a.par", &file("corners=-0.916667/0.416667/1.25/.25"), None, |[x, y]| [x, -y]);
    assert_shows(
        "a.par",
        &file("corners=-.75/.25/1.416667/0.083333/.25/0.083333"),
        None,
        |place| turned(place, 90.0),
    );
    assert_shows(
        "a.par",
        &file("corners=-0.916667/0.416667/.25/1.25 type=julia params=-.12/.75"),
        Some([-0.12, 0.75]),
        |place| place,
    );
}

#[test]
fn fractint_stretches_a_view_unless_the_picture_has_its_shape() {
    let file = "a { reset maxiter=50 corners=-.75/.25/.25/1.25 }";
    let square = [("--size".to_owned(), "36".to_owned())];
    let entries = frond::Collection::from_reader("a.par", file.as_bytes()).unwrap();
    let unstretched = entries.scene_with(None, &square).unwrap();
    assert_cells(&unstretched, |[x, y]| count([0.0; 2], [x - 0.25, y + 0.75]));
    // A typed formula has Fractint's counts.
    assert_cells(&entries.scene(None).unwrap(), |[x, y]| {
        match count([0.0; 2], [0.75 * x - 0.25, y + 0.75]) {
            -1 => -1,
            count => count - 1,
        }
    });
}

#[test]
fn xaos_has_it_down_and_fits_a_box() {
    let file = |more: &str| {
        format!(
            "(plane 2)(initstate) ; (julia #t)\n(formula 'mandel) (maxiter 50) (view -0.25 0.75 1 1) {more}"
        )
    };
    assert_shows("a.xpf", &file(""), None, |[x, y]| [x, -y]);
    assert_shows("a.xpf", &file("(angle 30)"), None, |[x, y]| turned([x, -y], -30.0));
    assert_shows("a.xpf", &file("(view -.25 .75 2 0.1)"), None, |[x, y]| [1.5 * x, -1.5 * y]);
    assert_shows(
        "a.xpf",
        &file("(julia #t) (juliaseed -0.12 0.75)"),
        Some([-0.12, 0.75]),
        |[x, y]| [x, -y],
    );
}

#[test]
fn rust_fractal_has_it_down_and_deepdrill_up() {
    let file = "real = '-0.25'\nimag = '0.75'\nzoom = '4E0'\niterations = 50\n";
    assert_shows("a.toml", file, None, |[x, y]| [x, -y]);
    assert_shows("a.toml", &format!("{file}rotate = 30"), None, |[x, y]| turned([x, -y], 30.0));
    let file = "[Location]\nreal = -.25 # left\nimag = 0.75\nzoom = 4\ndepth = 50\n[palette]\nimage = a.png";
    assert_shows("a.ini", file, None, |place| place);
    // A key may also name its section itself.
    let dotted = import("a.ini", format!("image.width = 64\nimage.height = 48\n{file}")).unwrap();
    assert_eq!(dotted.size(), [64, 48]);
}

#[test]
fn ultra_fractal_has_it_up_and_fits_a_box() {
    let file = |view: &str, formula: &str| {
        format!(
            "a {{\nmapping:\n center=-0.25/0.75 magn=3 {view}\nformula:\n maxiter=50 {formula}\n}}"
        )
    };
    let plain = file("", "entry=\"Mandelbrot\"");
    assert_shows("a.upr", &plain, None, |place| place);
    assert_shows("a.upr", &file("angle=30", "entry=FastMandel"), None, |place| turned(place, 30.0));
    assert_shows("a.upr", &file("", "entry=Julia p_seed=-.12/.75"), Some([-0.12, 0.75]), |place| {
        place
    });
    let tall = import("a.upr", plain).unwrap().with("render.size", "16x32").unwrap();
    assert_eq!(escapes(&tall, &cpu()), escapes(&tall.with("view.height", "8/3").unwrap(), &cpu()));
    // The plain entry, as Python's zlib packs it.
    let packed = "a {\n; a remark\n::5lxZ4in2L3ELogMzLdr4lLFUI5UzrkULyWdNQPjMVfD0zcTVI3ETPPbNmXuSL/iyt0cSEs\n  qyNxKyEkyM1AFSLzcSNvEzNVbVK4SSMvUSsoU0r00yVJFAaOFVptK5LQxSNnkKK/SUiXuAAEK5h8A\n}";
    assert_shows("a.upr", packed, None, |place| place);
    assert_refused("a.upr", &packed.replace("VfD0zcTV", ""), "damaged");
}

#[test]
fn settings_apply_before_limits_are_checked() {
    let sandbox = Sandbox::new();
    sandbox.write("a.kfr", "Re: 0\nIm: 0\nZoom: 1\nIterations: 10000000000000");
    sandbox.write("a.toml", "[mandelbrot]\niterations = 1e13\n[render]\nsize = 0");
    let lowered = sandbox.run("show a.kfr");
    assert!(
        lowered.out.contains("iterations = 1e12") && lowered.err.contains("lowered"),
        "{}",
        lowered.out
    );
    sandbox.run("show a.toml --size 9").fails(2, &["past the limit"]);
    assert!(frond::Scene::open(sandbox.path("a.toml")).is_err());
    for name in ["a.kfr", "a.toml"] {
        let run = sandbox.run(&format!("show {name} --size 9 --set mandelbrot.iterations=5000"));
        assert!(run.out.contains("iterations = 5000") && run.err.is_empty(), "{}", run.err);
    }
}

#[test]
fn digits_and_defaults_are_kept() {
    let long = format!("-1.{}", "7".repeat(1200));
    for (name, text, key, value) in [
        (
            "a.kfr",
            format!("Re: {long}\nIm: 0\nZoom: 1E1086").as_str(),
            "view.center",
            format!("[\"{long}\", 0]").as_str(),
        ),
        ("a.kfr", "Zoom: 1E1086", "view.height", "\"4e-1086\""),
        ("a.kfr", "Colors: 0,0,0", "view.height", "4"),
        ("a.f3.toml", "[image]\nwidth = 640", "render.size", "[640, 576]"),
        ("a.f3.toml", "[location]", "mandelbrot.iterations", "1024"),
        ("a.par", "a { reset }", "mandelbrot.iterations", "150"),
        (
            "a.par",
            "a { corners=1/1.000000000000000000000004/0/3e-24 }",
            "view.center",
            "[\"1.000000000000000000000002\", 1.5e-24]",
        ),
        ("a.xpf", "(initstate)", "view.center", "[-0.75, 0]"),
        ("a.xpf", "(initstate)", "mandelbrot.iterations", "170"),
        ("a.xpf", "(angle 0)", "mandelbrot.iterations", "1000"),
        ("a.kfr", "Zoom: 2", "mandelbrot.iterations", "200"),
        ("a.upr", "a {\nformula:\nentry=Mandelbrot p_power=3/0 }", "mandelbrot.iterations", "250"),
        ("a.upr", "a {\nformula:\nentry=Mandelbrot p_power=3/0 }", "mandelbrot.power", "3"),
        (
            "a.upr",
            "a {\nformula:\nentry=Mandelbrot p_power=2/1 }",
            "escape.formula",
            "\"z^(2.0, 1.0) + c\"",
        ),
        ("a.par", "a { maxiter=9 reset }", "mandelbrot.iterations", "150"),
        ("a.par", "a { corners=-2/2/-2/2 viewwindows=1/1 }", "render.size", "[1080, 1080]"),
    ] {
        assert_eq!(import(name, text).unwrap().value(key).unwrap(), value);
    }
    assert!(
        import("a.par", "a { reset decomp=256 sound=no }").unwrap().warnings()[0]
            .message
            .ends_with("without `decomp`")
    );
}

#[test]
fn what_frond_cannot_draw_is_refused_by_name() {
    for (name, text, cause) in [
        ("a.kfr", "Power: 2.5", "a power of 2.5"),
        ("a.kfr", "FractalType: 97", "FractalType: 97"),
        ("a.kfr", "FractalType: 2\nZoom: 1e20", "`FractalType: 2` is not supported at this depth"),
        ("a.kfr", "Re: 0\nExponentialMap: 1", "ExponentialMap"),
        ("a.kfr", "Re: 0\nimag: 0", "imag: 0"),
        ("a.kfr", "Re: 0\nRatio: 0", "Ratio: 0"),
        ("a.kfr", "Zoom: 1e20\nSeedR: 0.1", "SeedR"),
        ("a.kfr", "Zoom: 1e20\nStretchAmount: 2", "StretchAmount"),
        ("a.kfr", "Re: 0\nUseHybridFormula: 1\nHybridFormula: 0/1|1,1,0,0,2,1,0", "HybridFormula"),
        ("a.kfr", "Zoom: 0", "more than 0"),
        ("a.kfr", "Re: 1,5", "not a number"),
        ("a.kfr", "Re: -0.74\n5123\nIm: 0.1", "no key"),
        ("a.par", "a { center-mag=0/0/2\n00 }", "cut off from `center-mag`"),
        ("a.par", "a { corners = -2/2/-1/1 }", "cut off from `corners`"),
        ("a.kfr", "hello", "not a Kalles"),
        ("a.f3.toml", "[[formula]]\n[[formula]]\nabs_x = true", "hybrid"),
        ("a.f3.toml", "[[formula]]\npower = 17", "a power of 17"),
        ("a.f3.toml", "[[formula]]\n[[formula]]\npower = 3", "hybrid"),
        ("a.f3.toml", "transform.exponential_map = true", "exponential_map"),
        ("a.par", "a { type=plasma }", "type=plasma"),
        ("a.par", "a { type=mandel invert=-1/0/0 }", "invert"),
        ("a.par", "a { center-mag=0/0/1e20/1/0/20 }", "at this depth"),
        ("a.par", "a { reset passes=o }", "passes=o"),
        ("a.par", "a { reset symmetry=pi }", "symmetry=pi"),
        ("a.par", "a { reset biomorph=0 }", "biomorph=0"),
        ("a.par", "a { corners=0/0/0/0 }", "no area"),
        ("a.toml", "real = '0'\nfractal_type = 'burningship'", "burningship"),
        ("a.toml", "real = '0'\nfractal_power = 1", "a power of 1"),
        ("a.ini", "[location]\nreal = 0.1\n234", "no key"),
        ("a.upr", "a {\nformula:\nentry=Nova }", "entry=Nova"),
        ("a.upr", "a {\nformula:\nentry=Julia filename=my.ufm }", "my.ufm"),
        ("a.upr", "a {\nmapping:\nmagn=1e20\nformula:\nentry=Mandelbrot p_start=0/1 }", "p_start"),
        ("a.upr", "a {\nmapping:\nskew=9\nformula:\nentry=Mandelbrot }", "skew"),
        ("a.upr", "a {\nlayer:\nlayer:\n}", "several layers"),
        ("a.upr", "a {\ntransform:\nentry=Inverse }", "Inverse"),
        ("a.xpf", "(formula 'nova)", "nova"),
        ("a.xpf", "(plane 7)", "plane 7"),
        ("a.xpf", "(perturbation 0.3 0) (view 0 0 1e-17 1e-17)", "perturbation"),
        ("a.xpf", "(filter 'threed #t)", "threed"),
        ("a.xpf", "(usrform \"rand(z)\")", "`rand` is not supported"),
        ("a.xpf", &format!("(usrform \"{}z\")", "(".repeat(500)), "nested"),
        ("a.xpf", "(view 0 0 1)", "4 numbers"),
        ("a.xpf", "(view 0 0 1 1", "no closing"),
    ] {
        assert_refused(name, text, cause);
    }
}

#[test]
fn an_unknown_key_is_refused_with_the_nearest_known_one() {
    const UPR: &str = "a {\nformula:\nentry=Mandelbrot";
    for (name, text, key, help) in [
        ("a.par", "a { reset centermag=0/0/9 }", "centermag", "`center-mag`"),
        ("a.par", "a { reset maxitr=9 }", "maxitr", "`maxiter`"),
        ("a.par", "a { reset @other.par/b }", "@other.par/b", "remove it"),
        ("a.kfr", "Re: 0\nIteration: 9", "Iteration", "`Iterations`"),
        ("a.kfr", "Re: 0\nZoom 9", "Zoom 9", "`Zoom`"),
        ("a.kfr", "Re: 0\nWarp: 9", "Warp", "remove it"),
        ("a.xpf", "(veiw 0 0 1 1)", "veiw", "`view`"),
        ("a.xpf", "(filter 'fisheye #t)", "filter.fisheye", "filter."),
        ("a.f3.toml", "[location]\nre = 1", "location.re", "`location.real`"),
        ("a.f3.toml", "[locaton]\nzoom = '9'\n[bailout]", "locaton.zoom", "`location.zoom`"),
        ("a.f3.toml", "transform.rotat = 9", "transform.rotat", "`transform.rotate`"),
        ("a.f3.toml", "[[formula]]\nabs_z = true", "formula.abs_z", "`formula.abs_"),
        ("a.toml", "real = '0'\nrotation = 9", "rotation", "`rotate`"),
        ("a.ini", "[location]\nreal = 0\nangle = 9", "location.angle", "help"),
        ("a.upr", &format!("{UPR} maxitr=9 }}"), "formula.maxitr", "`formula.maxiter`"),
    ] {
        let error = import(name, text).unwrap_err().to_string();
        assert!(
            error.contains(&format!("`{key}` is no known key")) && error.contains(help),
            "{error}"
        );
    }
}

#[test]
fn a_key_that_changes_only_colours_is_named_if_it_takes_effect() {
    for (name, text, lost) in [
        ("a.par", "a { reset sound=no distest=0 fillcolor=normal 3d=no }", ""),
        ("a.par", "a { reset distest=1/71 inside=zmag colors=000zzz }", "`distest`, `inside`"),
        ("a.kfr", "Re: 0\nIm: 0\nZoom: 1\nSlopes: 0\nSlopePower: 9\nJitterSeed: 1", ""),
        ("a.kfr", "Re: 0\nIm: 0\nZoom: 1\nSlopes: 1\nColors: 1,2,3", "`Slopes`"),
        ("a.xpf", "(outcoloring 3) (outcoloring 0) (filter 'edge #f) (filter 'anti #t)", ""),
        ("a.xpf", "(outcoloring 3)", "`outcoloring`"),
    ] {
        let warnings = import(name, text).unwrap().warnings().text();
        assert_eq!(warnings.split_once("without ").map_or(&*warnings, |(_, keys)| keys), lost);
    }
}

#[test]
fn a_mirrored_view_is_the_same_picture_upside_down() {
    fn flipped<T: Clone>(cells: Vec<T>) -> Vec<T> {
        cells.chunks(64).rev().flatten().cloned().collect()
    }
    let pair = |name: &str, more: &str| {
        let plain =
            scene(name, &format!("render.size=64; render.samples=2e5; view.rotate=25; {more}"));
        let plain = frond::Job::new(&plain, &cpu()).unwrap().scene().clone();
        (plain.with("view.mirror", "true").unwrap(), plain)
    };
    for device in devices() {
        for (mirrored, plain) in [
            pair("fern", ""),
            pair("mavares-4a", ""),
            pair("koch", "view.center=['1/3', 0]; view.zoom=1e7"),
        ] {
            assert!(misplaced(&flipped(hits(&mirrored, &device)), &hits(&plain, &device)) < 0.01);
        }
        for (mirrored, plain) in [
            pair("plant", ""),
            pair("fern", "stages.count=3"),
            pair("random-gasket", "gasket.depth=3"),
            pair("landscape", "landscape.depth=4; render.supersample=1"),
        ] {
            let levels = |scene| {
                coverage(scene, &device)
                    .into_iter()
                    .map(|share| (share * 1e3) as u64)
                    .collect::<Vec<u64>>()
            };
            assert!(
                misplaced(&flipped(levels(&mirrored)), &levels(&plain)) < 0.08,
                "{}",
                plain.name()
            );
        }
        let (mirrored, plain) = pair("zoom-minibrot", "");
        assert!(flipped(escapes(&mirrored, &device)) == escapes(&plain, &device));
    }
}

#[test]
fn a_new_height_replaces_a_fitted_box() {
    let boxed = scene(
        "mandelbrot",
        "render.size=16x32; view.center=[-0.5, 0]; view.width=3; view.height=1",
    );
    let plain = |height: &str| {
        escapes(
            &boxed.with("view", &format!("{{center=[-0.5, 0], height={height}}}")).unwrap(),
            &cpu(),
        )
    };
    assert_eq!(escapes(&boxed, &cpu()), plain("6"));
    assert_eq!(escapes(&boxed.with("view.zoom", "2").unwrap(), &cpu()), plain("3"));
    assert_eq!(escapes(&boxed.with("view.height", "2").unwrap(), &cpu()), plain("2"));
}
