//! From a flame's histogram to its picture.

use crate::support::*;

/// The unit square, evenly filled with one colour: a density of 1.
const SQUARE: &str = r##"
[flame]
xforms = [{ variations.square = 1 }]
[view]
center = [0, 0]
height = 2
[color]
palette = ["#ff8000", "#ff8000"]
brightness = 0.5
gamma = 2
filter = 0
estimator_radius = 0
[render]
size = 8
samples = 4e6
"##;

const ORANGE: [f64; 3] = [1.0, 128.0 / 255.0, 0.0];

/// The square's light before gamma.
fn light(brightness: f64) -> f64 {
    brightness * 268.0 / 256.0 * 2_f64.ln()
}

#[test]
fn tone_follows_flam3s_formulas() {
    let (alpha, bright) = (light(0.5).sqrt(), light(4.0).sqrt());
    let opaque = |color: [f64; 3]| [color[0], color[1], color[2], 1.0];
    let fit = 255.0 / (256.0 * bright);
    let cases = [
        ("", opaque(ORANGE.map(|part| alpha * part))),
        ("color.exposure=-2", opaque(ORANGE.map(|part| alpha / 2.0 * part))),
        // The densest cells keep 1 / (1 + 4 exp(-4.5)) of their light.
        ("color.estimator_radius=2", opaque(ORANGE.map(|part| alpha * 0.9575_f64.sqrt() * part))),
        ("color.vibrancy=0", opaque(ORANGE.map(|part| (light(0.5) * part).sqrt()))),
        ("color.background=blue", [alpha, alpha * ORANGE[1], 1.0 - alpha, 1.0]),
        ("color.background=transparent", [1.0, ORANGE[1], 0.0, alpha]),
        ("color.brightness=4", opaque(ORANGE.map(|part| bright * part))),
        (
            "color.brightness=4; color.highlight_power=1",
            opaque(ORANGE.map(|part| 1.0 - (1.0 - part) * fit)),
        ),
        (
            "color.gamma_threshold=1",
            opaque(ORANGE.map(|part| part * light(0.5) * (1.0 - light(0.5) + alpha))),
        ),
        // A gamma in the thousands lifts any light to the full.
        ("color.gamma=auto; flame.tone.gamma=9994", opaque(ORANGE)),
        ("color.density_scale=3", opaque(ORANGE.map(|part| 2_f64.sqrt() * alpha * part))),
        ("color.balance=[0.5, 1.5, 1]", [alpha / 2.0, 1.5 * alpha * ORANGE[1], 0.0, 1.0]),
        ("color.saturation=0", [alpha / 2.0, alpha / 2.0, alpha / 2.0, 1.0]),
        (
            "color.background=blue; color.coverage=0.5",
            [alpha, alpha * ORANGE[1], 1.0 - alpha / 2.0, 1.0],
        ),
        (
            "color.curves={ all = [[0, 0], [1, 0.5]], blue = [[0, 0.25], [1, 1]] }",
            [alpha / 2.0, alpha * ORANGE[1] / 2.0, 0.25, 1.0],
        ),
        // The pixel is 3/7 of the way across and down.
        (
            "color.backdrop=[['black', 'black'], ['black', 'blue']]",
            [alpha, alpha * ORANGE[1], (1.0 - alpha) * 9.0 / 49.0, 1.0],
        ),
        ("flame.dialect=fractorium", opaque(ORANGE.map(|part| part * (0.5 * 2_f64.ln()).sqrt()))),
        (
            "flame.dialect=apophysis; flame.xforms.1.opacity=0.5",
            opaque(ORANGE.map(|part| part * (light(0.5) * 1.5_f64.log2()).sqrt())),
        ),
    ];
    for (device, (settings, truth)) in
        devices().iter().flat_map(|device| cases.map(|case| (device, case)))
    {
        let pixel = picture(&scene(SQUARE, &format!("render.samples=1e6; {settings}")), device)
            .pixels()[3 * 8 + 3];
        let truth = truth.map(|level| (256.0 * level) as u8);
        assert!(
            largest_difference(&[pixel], &[truth]) <= 1,
            "{settings}: {pixel:?}, not {truth:?}"
        );
    }
}

#[test]
fn sixteen_bits_and_exr_hold_the_same_tone_more_finely() {
    let (sandbox, level) = (Sandbox::new(), light(0.5).sqrt());
    sandbox.write("a.toml", SQUARE);
    sandbox.ok("render a.toml --backend cpu --size 4 --set render.bits=16 -o a.png -o a.exr");
    let red = image::open(sandbox.path("a.png")).unwrap().into_rgb16().get_pixel(1, 1)[0];
    assert!((f64::from(red) / 65536.0 - level).abs() < 1e-3, "{red}");
    let exr = exr::prelude::read_first_flat_layer_from_file(sandbox.path("a.exr")).unwrap();
    let channel = exr.layer_data.channel_data.list.iter().find(|channel| channel.name.eq("R"));
    let red = f64::from(channel.unwrap().sample_data.values_as_f32().nth(5).unwrap());
    assert!((red - ((level + 0.055) / 1.055).powf(2.4)).abs() < 1e-3, "{red}");
}

#[test]
fn a_lone_hit_is_spread_as_a_gaussian_disc() {
    let settings = "flame.xforms.1.variations={ linear = 0 }; render.size=15; render.samples=1; view.height=15; \
        color.estimator_radius=4; color.gamma=1; color.brightness=8; color.gamma_threshold=0; \
        render.supersample=1";
    // The disc's radius is one more than `estimator_radius`, and the cells at that distance get nothing.
    let weight = |cell: i32| {
        let (i, j) = (cell % 15 - 7, cell / 15 - 7);
        let square = f64::from(i * i + j * j);
        if square <= 25.0 && i.abs().max(j.abs()) < 5 { (-4.5 * square / 25.0).exp() } else { 0.0 }
    };
    let total: f64 = (0..225).map(weight).sum();
    for device in devices() {
        for (cell, pixel) in (0..).zip(picture(&scene(SQUARE, settings), &device).pixels()) {
            let truth = 256.0 * light(8.0) * weight(cell) / total;
            assert!(
                (f64::from(pixel[0]) + 0.5 - truth).abs() < 0.6,
                "{cell}: {pixel:?}, not {truth}"
            );
        }
    }
}

#[test]
fn the_shaders_paint_as_the_cpu_does() {
    let sandbox = Sandbox::new();
    for flags in [
        "",
        "--set render.supersample=2 --set color.filter_shape=mitchell --set color.filter=1.2 --tile 16",
        "--set render.supersample=3 --set color.estimator_radius=3 --set color.background=transparent --set flame.xforms.1.opacity=0.8",
        "--set color.vibrancy=0.3 --set color.estimator_minimum=1 --set render.bits=16",
        "--set overlay.axes=true --set render.filter=lanczos --tile 16",
        "--set color.saturation=0.7 --set color.balance=[1.2,1,0.8] --set color.coverage=0.8 --set color.low_density_brightness=3 --tile 16 \
         --set color.curves.red=[[0,0],[0.4,0.5],[1,1]] --set color.backdrop=[[\"red\",\"blue\"],[\"teal\",\"gray\"]]",
    ] {
        let [by_cpu, by_shaders] = ["0", "1"].map(|as_hardware| {
            let render = format!(
                "render flame-julian --size 61x45 --samples 1e5 --backend gpu -o a.png {flags}"
            );
            assert_eq!(
                Run::of(sandbox.command(&render).env("FROND_AS_HARDWARE", as_hardware)).code,
                0
            );
            image::open(sandbox.path("a.png")).unwrap().into_rgba8()
        });
        assert!(largest_difference(by_cpu.as_chunks().0, by_shaders.as_chunks().0) <= 1, "{flags}");
    }
}

#[test]
fn the_shaders_paint_saved_state_as_the_cpu_does() {
    let sandbox = Sandbox::new();
    for flags in ["", "--set flame.xforms.1.opacity=0.8 --set overlay.axes=true"] {
        sandbox.ok(&format!(
            "render flame-julian --size 61x45 --samples 2e6 --backend cpu {flags} \
             -o a.npz -o cpu.png"
        ));
        let mut command = sandbox.command("render a.npz --backend gpu -o gpu.png");
        let run = Run::of(command.env("FROND_AS_HARDWARE", "1").env("FROND_LOG", "debug"));
        assert!(run.code == 0 && run.err.contains("compiling flame/gather"), "{}", run.err);
        let [by_cpu, by_shaders] = ["cpu.png", "gpu.png"]
            .map(|name| image::open(sandbox.path(name)).unwrap().into_rgba8());
        assert!(largest_difference(by_cpu.as_chunks().0, by_shaders.as_chunks().0) <= 1, "{flags}");
    }
}

#[test]
fn counts_are_the_same_alone_and_beside_a_picture() {
    let sandbox = Sandbox::new();
    for name in ["flame-julian", "clifford", "buddhabrot"] {
        for backend in ["cpu", "gpu"] {
            let render = format!("render {name} --size 61x45 --samples 1e5 --backend {backend}");
            sandbox.ok(&format!("{render} -o alone.npy"));
            sandbox.ok(&format!("{render} -o beside.npy -o a.png"));
            assert!(sandbox.read("alone.npy") == sandbox.read("beside.npy"), "{name}, {backend}");
        }
    }
}

#[test]
fn saved_state_takes_a_new_tone_but_no_new_palette() {
    let sandbox = Sandbox::new();
    let (flame, tone) = (
        "flame-julian --size 40 --backend cpu",
        "--set color.gamma=2 --set color.estimator_radius=3",
    );
    sandbox.ok(&format!("render {flame} -o a.npz -o first.png"));
    sandbox.ok(&format!("render a.npz {tone} -o toned.png"));
    sandbox.ok(&format!("render first.png {tone} --backend cpu -o drawn.png"));
    let [first, toned, drawn] = ["first", "toned", "drawn"]
        .map(|name| image::open(sandbox.path(&format!("{name}.png"))).unwrap());
    assert!(toned == drawn && toned != first);
    sandbox.run("merge a.npz --palette ember -o b.png").fails(2, &["color.palette"]);
}
