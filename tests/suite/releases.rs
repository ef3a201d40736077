//! What earlier releases wrote must open, whole. Never regenerate a file in `tests/releases/`.

use std::path::Path;

use crate::support::{Sandbox, largest_difference};

/// A copy of each release's folder.
fn releases() -> Vec<Sandbox> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/releases");
    let copy = |release: std::fs::DirEntry| {
        let sandbox = Sandbox::new();
        for file in std::fs::read_dir(release.path()).unwrap().flatten() {
            sandbox.write(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap());
        }
        sandbox
    };
    let releases: Vec<Sandbox> = std::fs::read_dir(folder).unwrap().flatten().map(copy).collect();
    assert!(!releases.is_empty());
    releases
}

#[test]
fn a_scene_and_its_png_still_draw_that_picture() {
    for release in releases() {
        let open = |name: &str| image::open(release.path(name)).unwrap().into_rgba8();
        let stored = open("picture.png");
        for name in ["scene.toml", "picture.png"] {
            release.ok(&format!("render {name} --backend cpu -o again.png"));
            let drawn = open("again.png");
            assert!(largest_difference(drawn.as_chunks().0, stored.as_chunks().0) <= 1, "{name}");
        }
    }
}

#[test]
fn an_old_part_merges_with_a_new_one() {
    for release in releases() {
        for name in ["orbit", "escape", "lines"] {
            release.write("its.toml", release.ok(&format!("show {name}-1-of-2.npz")));
            release.ok("render its.toml --backend cpu --part 2/2");
            release.ok(&format!("merge {name}-1-of-2.npz its-2-of-2.npz -o sum.npy"));
            release.ok("render its.toml --backend cpu -o whole.npy");
            assert!(release.read("sum.npy") == release.read("whole.npy"), "{name}");
        }
    }
}

#[test]
fn an_old_checkpoint_is_finished() {
    for release in releases() {
        release.write("its.toml", release.ok("show out.npy.checkpoint.npz"));
        let resumed = release.json("render its.toml --backend cpu -o out.npy --resume")["resumed"]
            .as_f64()
            .unwrap();
        release.ok("render its.toml --backend cpu -o whole.npy");
        assert!(
            0.0 < resumed && resumed < 1.0 && release.read("out.npy") == release.read("whole.npy")
        );
    }
}
