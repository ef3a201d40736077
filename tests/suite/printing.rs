//! Sizes on paper, and the resolution in files.

use std::io::Cursor;
use std::process::Command;

use frond::Scene;
use tiff::decoder::Decoder;
use tiff::tags::Tag;

use crate::support::{Run, Sandbox, scene};

#[test]
fn paper_has_its_well_known_pixels() {
    for (settings, size, dpi) in [
        ("render.size=A4", [2480, 3508], Some(300.0)),
        ("render.size=a3-landscape", [4961, 3508], Some(300.0)),
        ("render.size=A3 portrait; render.dpi=150", [1754, 2480], Some(150.0)),
        ("render.size=Letter; --dpi=600", [5100, 6600], Some(600.0)),
        ("render.size=30x20cm", [3543, 2362], Some(300.0)),
        ("render.size=297 mm × 21 cm", [3508, 2480], Some(300.0)),
        ("render.size=8.5X11in; render.dpi=100", [850, 1100], Some(100.0)),
        ("render.size=2in", [600, 600], Some(300.0)),
        ("render.size=640x480; render.dpi=96", [640, 480], Some(96.0)),
        ("render.size=4k", [3840, 2160], None),
    ] {
        let scene = scene("fern", settings);
        assert_eq!((scene.size(), scene.dpi()), (size, dpi), "{settings}");
        assert_eq!(Scene::from_toml(&scene.to_toml()).unwrap().size(), size);
    }
}

#[test]
fn a_faulty_size_or_resolution_is_explained() {
    let sandbox = Sandbox::new();
    for (flags, phrases) in [
        ("--size A0 --dpi 2000", ["66220x93622", "--dpi"]),
        ("--size 0.01x5mm", ["0x59", "--dpi"]),
        ("--size 29,7x21cm", ["29,7", "30x20cm"]),
        ("--size -3x2cm", ["-3", "above 0"]),
        ("--size infcm", ["inf", "above 0"]),
        ("--size A4-sideways", ["--size", "A3-landscape"]),
        ("--dpi 0", ["--dpi", "65535"]),
    ] {
        sandbox.run(&format!("render fern {flags}")).fails(2, &phrases);
    }
}

#[test]
fn every_format_carries_the_resolution() {
    let sandbox = Sandbox::new();
    let outputs = "-o a.png -o a.jpg -o a.webp -o a.tif -o a.svg -o a.exr";
    let said = sandbox.json(&format!("render koch-curve --size 3x2cm --dpi 127 {outputs}"));
    assert!(said["size"] == serde_json::json!([150, 100]) && said["dpi"] == 127.0, "{said}");
    sandbox.ok("render a.png -o again.png");
    sandbox.ok("sheet koch-curve --size 1cm --dpi 127 --stages 1 -o sheet.png");
    sandbox.ok("render koch-curve --size 32 -o plain.png");

    let in_a_metre = |name: &str| {
        let reader = png::Decoder::new(Cursor::new(sandbox.read(name))).read_info().unwrap();
        reader.info().pixel_dims.map(|dims| (dims.xppu, dims.yppu, dims.unit))
    };
    for name in ["a.png", "again.png", "sheet.png"] {
        assert_eq!(in_a_metre(name), Some((5000, 5000, png::Unit::Meter)), "{name}");
    }
    assert_eq!(in_a_metre("plain.png"), None);

    assert_eq!(sandbox.read("a.jpg")[6..18], *b"JFIF\0\x01\x02\x01\0\x7f\0\x7f");
    for name in ["a.jpg", "a.webp"] {
        let mut ffprobe = Command::new("ffprobe");
        let tags =
            Run::of(ffprobe.arg("-show_frames").arg(sandbox.path(name))).out.replace(' ', "");
        for tag in ["XResolution=127:1", "YResolution=127:1", "ResolutionUnit=2"] {
            assert!(tags.contains(tag), "{name}: {tags}");
        }
    }
    let mut tiff = Decoder::new(Cursor::new(sandbox.read("a.tif"))).unwrap();
    assert_eq!(tiff.get_tag_u32_vec(Tag::YResolution).unwrap(), [127, 1]);
    assert_eq!(tiff.get_tag_u32(Tag::ResolutionUnit).unwrap(), 2);

    let svg = String::from_utf8(sandbox.read("a.svg")).unwrap();
    assert!(svg.contains(r#"width="30.000mm" height="20.000mm" viewBox="0 0 150 100""#));
    let exr = exr::meta::MetaData::read_from_file(sandbox.path("a.exr"), true).unwrap();
    assert_eq!(exr.headers[0].own_attributes.horizontal_density, Some(127.0));
}
