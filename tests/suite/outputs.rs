//! The files that a render writes.

use frond::Scene;

use crate::support::*;

const SMALL: &str = "--size 90x60 --samples 1e5";

#[test]
fn a_png_is_the_picture_and_its_own_scene() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!(
        "render mavares-6 {SMALL} --seed 9 --set title=Жук --backend cpu -o a.PNG -o a.npy"
    ));
    sandbox.ok("render a.PNG --backend cpu -o b.png -o b.npy");
    assert!(
        sandbox.read("a.PNG") == sandbox.read("b.png")
            && sandbox.read("a.npy") == sandbox.read("b.npy")
    );
    let stored = Scene::open(sandbox.path("a.PNG")).unwrap();
    assert!(stored.title() == Some("Жук") && stored.to_toml().contains("\nheight = "));
    assert!(
        image::open(sandbox.path("b.png")).unwrap().into_rgba8()
            == picture(&stored, &cpu()).into_image()
    );
    assert_eq!(read_npy::<u64>(&sandbox.path("a.npy")), (vec![60, 90], hits(&stored, &cpu())));
}

#[test]
fn a_longer_render_of_a_png_keeps_its_view_and_reports_what_falls_outside() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("render mavares-6 {SMALL}"));
    let run = sandbox.run("render mavares-6.png --samples 1e7 -o longer.png");
    assert!(run.err.contains("outside the view"), "{}", run.err);
    let height = |name: &str| numbers(&Scene::open(sandbox.path(name)).unwrap(), "height");
    assert_eq!(height("mavares-6.png"), height("longer.png"));
    sandbox.run("render longer.png").fails(2, &["its own scene", "-o"]);
}

#[test]
fn deep_png_and_exr_hold_the_same_picture() {
    let sandbox = Sandbox::new();
    for backend in ["cpu", "gpu"] {
        let render = format!(
            "render fern {SMALL} --backend {backend} --tile 7 --set color.background=transparent --set render.supersample=2"
        );
        sandbox.ok(&format!("{render} -o 8.png -o out.exr -o out.npy"));
        sandbox.ok(&format!("{render} --set render.bits=16 -o 16.png"));
        assert_eq!(read_npy::<u64>(&sandbox.path("out.npy")).0, [120, 180]);
        let bytes = image::open(sandbox.path("8.png")).unwrap().into_rgba8();
        let image::DynamicImage::ImageRgba16(words) = image::open(sandbox.path("16.png")).unwrap()
        else {
            panic!("not 16 bits")
        };
        assert!(
            bytes
                .iter()
                .zip(words.iter())
                .all(|(byte, word)| (f32::from(*byte) - f32::from(*word) / 257.0).abs() < 1.5)
        );
        assert!(words.iter().any(|word| word % 257 != 0));

        let blank = |size: exr::math::Vec2<usize>, _: &_| vec![[0.0; 4]; size.area()];
        let set = |pixels: &mut Vec<[f32; 4]>, at: exr::math::Vec2<usize>, (r, g, b, a)| {
            pixels[at.y() * 90 + at.x()] = [r, g, b, a]
        };
        let exr =
            exr::prelude::read_first_rgba_layer_from_file(sandbox.path("out.exr"), blank, set)
                .unwrap();
        for (light, levels) in exr.layer_data.channel_data.pixels.iter().zip(words.pixels()) {
            let over_black = f32::from(levels[1]) * f32::from(levels[3]) / 65535f32.powi(2);
            let expected = if over_black < 0.04045 {
                over_black / 12.92
            } else {
                ((over_black + 0.055) / 1.055).powf(2.4)
            };
            assert!((light[1] - expected).abs() < 1e-3 && light[1] <= light[3] + 1e-6);
        }
    }
}

#[test]
fn a_png_without_a_whole_scene_is_refused() {
    let sandbox = Sandbox::new();
    image::RgbImage::new(4, 4).save(sandbox.path("photo.png")).unwrap();
    sandbox.run("show photo.png").fails(2, &["no scene inside"]);
    sandbox.ok(&format!("render fern {SMALL}"));
    sandbox.write("cut.png", &sandbox.read("fern.png")[..200]);
    sandbox.run("show cut.png").fails(2, &["cut short"]);
}

#[test]
fn an_output_that_cannot_be_written_is_refused_before_any_work() {
    let sandbox = Sandbox::new();
    sandbox.write("kept.png", "old");
    std::fs::create_dir(sandbox.path("folder.png")).unwrap();
    let endless = "render fern --samples 1e14 -o kept.png -o";
    sandbox.run(&format!("{endless} missing/a.png")).fails(4, &["missing/a.png", "no folder"]);
    sandbox.run(&format!("{endless} folder.png")).fails(4, &["it is a folder"]);
    sandbox.run(&format!("{endless} {}.png", "n".repeat(300))).fails(4, &["cannot write"]);
    sandbox.run(&format!("{endless} a.bmp")).fails(2, &["a.bmp", ".png"]);
    assert_eq!(
        (sandbox.files(), sandbox.read("kept.png")),
        (vec!["folder.png".into(), "kept.png".into()], b"old".into())
    );
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_at_any_point_harms_nothing() {
    let sandbox = Sandbox::new();
    for name in ["out.png", "out.exr", "out.npy", "out.jpg", "out.webp", "out.tif"] {
        let render = format!("render fern --size 700 --samples 1e6 --backend cpu -o {name}");
        sandbox.ok(&render);
        let blocks = (sandbox.read(name).len() - 1) / 512;
        sandbox.write(name, "old");
        for limit in [0, blocks / 2, blocks] {
            let mut limited = std::process::Command::new("sh");
            limited.args([
                "-c",
                &format!("trap '' XFSZ; ulimit -f {limit}; exec \"$0\" {render}"),
                env!("CARGO_BIN_EXE_frond"),
            ]);
            Run::of(limited.current_dir(sandbox.path(""))).fails(4, &["cannot write", name]);
            assert_eq!(sandbox.read(name), b"old");
        }
    }
    assert_eq!(sandbox.files().len(), 6);
}

#[cfg(unix)]
#[test]
fn a_signal_stops_the_render_and_leaves_nothing_behind() {
    for (signal, code) in [("INT", 130), ("TERM", 143)] {
        let sandbox = Sandbox::new();
        sandbox.write("fern.png", "old");
        let mut child = sandbox
            .command("render fern --samples 1e14 --backend cpu --checkpoint off")
            .stderr(std::process::Stdio::null())
            .spawn()
            .unwrap();
        while sandbox.files().len() < 2 {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -{signal} {}", child.id())])
            .status()
            .unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(code));
        assert_eq!((sandbox.files().len(), sandbox.read("fern.png")), (1, b"old".into()));
    }
}

#[cfg(unix)]
#[test]
fn a_link_is_written_through() {
    let sandbox = Sandbox::new();
    sandbox.write("real.png", "old");
    std::os::unix::fs::symlink("real.png", sandbox.path("link.png")).unwrap();
    sandbox.ok(&format!("render fern {SMALL} -o link.png"));
    assert!(
        sandbox.path("link.png").is_symlink() && sandbox.read("real.png").starts_with(b"\x89PNG")
    );
}

#[test]
fn an_output_spares_the_files_that_it_is_made_from() {
    let sandbox = Sandbox::new();
    sandbox.ok("render sierpinski --size 64 --set stages.count=0 -o leaf.png -o fern-sheet.png");
    sandbox.write("leaf.toml", "[game]\n[stages]\ncount = 1\nshape = 'leaf.png'");
    sandbox.write("maps.csv", "a,b,c,d,e,f\n.5,0,0,.5,0,0");
    sandbox.ok("render fern --size 8 --samples 1000 -o 2.png -o state.npz");
    let names = ["leaf.png", "fern-sheet.png", "maps.csv", "2.png", "state.npz"];
    let contents = || names.map(|name| sandbox.read(name));
    let before = contents();
    for (command, name) in [
        ("render leaf.toml --size 32", "leaf.png"),
        ("sheet fern --stages 1 --set stages.shape=fern-sheet.png", "fern-sheet.png"),
        ("render leaf.png --size 32 -o a.png -o ./leaf.png", "leaf.png"),
        ("render leaf.toml --size 32 -o leaf.png", "leaf.png"),
        ("render 2.png --size 32 --set animation.frames=3 -o #.png", "2.png"),
        ("orbit maps.csv --samples 3 -o ./maps.csv", "maps.csv"),
    ] {
        sandbox.run(command).fails(2, &["would replace", name]);
    }
    for change in [
        "--samples 500",
        "--size 9",
        "--seed 2",
        "--set view.zoom=2",
        "--part 1/2",
        "--set color.by=time",
    ] {
        sandbox.run(&format!("render state.npz {change} -o state.npz")).fails(2, &["state.npz"]);
    }
    if cfg!(target_os = "linux") {
        let input = std::fs::File::open(sandbox.path("2.png")).unwrap();
        Run::of(sandbox.command("render - -o 2.png").stdin(input)).fails(2, &["would replace"]);
    }
    assert!(contents() == before);
}
