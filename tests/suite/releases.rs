//! What earlier releases wrote must open, whole. Never regenerate a file in `tests/releases/`.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{Cursor, Read, Write};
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

/// Each array of saved state, with its name and its header.
fn planes(release: &Sandbox, name: &str) -> BTreeMap<String, Vec<u8>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(release.read(name))).unwrap();
    let mut planes = BTreeMap::new();
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).unwrap();
        if let Some(name) = entry.name().unwrap().strip_suffix(".npy").map(str::to_owned) {
            entry.read_to_end(planes.entry(name).or_default()).unwrap();
        }
    }
    planes
}

#[track_caller]
fn assert_same_planes(release: &Sandbox, [one, other]: [&str; 2], about: &str) {
    let [one, other] = [one, other].map(|name| planes(release, name));
    assert!(one.keys().eq(other.keys()), "{about}: {:?} and {:?}", one.keys(), other.keys());
    for (plane, bytes) in &one {
        assert!(*bytes == other[plane], "{about}: `{plane}` differs");
    }
}

#[test]
fn an_old_part_is_drawn_again_in_every_plane_and_merges_with_a_new_one() {
    let mut filled = BTreeSet::new();
    for release in releases() {
        for old in release.files().iter().filter(|name| name.ends_with("-1-of-2.npz")) {
            release.write("its.toml", release.ok(&format!("show {old}")));
            release.ok("render its.toml --backend cpu --part 1/2 -o first.npz");
            assert_same_planes(&release, [old, "first.npz"], old);
            release.ok("render its.toml --backend cpu --part 2/2 -o second.npz");
            release.ok(&format!("merge {old} second.npz --backend cpu -o sum.npz -o sum.png"));
            release.ok("render its.toml --backend cpu -o whole.npz -o whole.png");
            assert_same_planes(&release, ["sum.npz", "whole.npz"], old);
            let [sum, whole] =
                ["sum.png", "whole.png"].map(|name| image::open(release.path(name)).unwrap());
            assert!(sum == whole, "{old}");
            // A plane of zeros, after its header of 128 bytes, would prove nothing.
            let is_filled =
                |(_, bytes): &(String, Vec<u8>)| bytes[128..].iter().any(|byte| *byte != 0);
            filled.extend(planes(&release, old).into_iter().filter(is_filled).map(|plane| plane.0));
        }
    }
    assert_eq!(
        Vec::from_iter(filled).join(" "),
        "alpha blue counts distances fractions green keys masks red strength tints"
    );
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

#[test]
fn an_old_scan_is_made_again_and_serves_a_new_part() {
    let scanned = releases().into_iter().filter(|release| release.path("scanned.toml").exists());
    let scanned: Vec<Sandbox> = scanned.collect();
    assert!(!scanned.is_empty());
    for release in scanned {
        let part = "scanned.toml --backend cpu --part 2/2";
        release.ok("scan scanned.toml --backend cpu --part 1/1 -o again");
        assert!(release.read("again/maps-1-of-1.scan") == release.read("maps-1-of-1.scan"));
        release.ok(&format!("render {part} --scan . -o shared.npz"));
        release.ok(&format!("render {part} -o alone.npz"));
        assert_same_planes(&release, ["shared.npz", "alone.npz"], "a part");
    }
}

/// Rewrites an entry of saved state.
fn with_entry(release: &Sandbox, name: &str, entry: &str, change: impl Fn(&str) -> String) {
    let mut archive = zip::ZipArchive::new(Cursor::new(release.read(name))).unwrap();
    let mut copy = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..archive.len() {
        let mut file = archive.by_index(index).unwrap();
        let (own, mut bytes) = (file.name().unwrap().to_string(), Vec::new());
        file.read_to_end(&mut bytes).unwrap();
        if own == entry {
            bytes = change(std::str::from_utf8(&bytes).unwrap()).into();
        }
        copy.start_file(own, zip::write::SimpleFileOptions::default()).unwrap();
        copy.write_all(&bytes).unwrap();
    }
    release.write(name, copy.finish().unwrap().into_inner());
}

#[test]
fn the_command_that_began_old_state_goes_on_with_the_defaults_of_then() {
    let (sandbox, command) = (Sandbox::new(), "render clifford --size 16 --backend cpu");
    sandbox.ok(&format!("{command} --set version=1 --samples 2e4 -o old.npz"));
    with_entry(&sandbox, "old.npz", "scene.toml", |text| {
        text.replace("version = 2", "version = 1")
    });
    let said = sandbox.json(&format!("{command} --samples 4e4 -o old.npz --resume"));
    assert!(said["resumed"] == 0.5 && said["warnings"].to_string().contains("0.3.0"), "{said}");
    sandbox.ok(&format!("{command} --set version=1 --samples 4e4 -o whole.npz"));
    assert_same_planes(&sandbox, ["old.npz", "whole.npz"], "more samples");
}

#[test]
fn only_formulas_get_a_warning_where_old_and_new_parts_are_mixed() {
    let release =
        releases().into_iter().find(|release| release.path("flame-1-of-2.npz").exists()).unwrap();
    for (name, is_warned) in
        [("flame", true), ("newton", true), ("burning-ship", false), ("choices", false)]
    {
        release.write("its.toml", release.ok(&format!("show {name}-1-of-2.npz")));
        release.ok("render its.toml --backend cpu --part 2/2 -o second.npz");
        let run = release.run(&format!("merge {name}-1-of-2.npz second.npz -o sum.png"));
        assert_eq!((run.code, run.err.contains("0.3.0")), (0, is_warned), "{}", run.err);
    }
}
