//! A file in any format that comes as a stream. The input's first line is its name.

#![no_main]

use frond::{Collection, Scene};

/// A file may have thousands, and each is read in the same way.
const MAX_ENTRIES: usize = 4;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some(end) = input.iter().position(|byte| *byte == b'\n') else { return };
    // With no folder in it, so that the files which a scene names are looked for in an empty one.
    let name = String::from_utf8_lossy(&input[..end]).replace(['/', '\\'], "");
    let Ok(file) = Collection::from_reader(name, &input[end + 1..]) else { return };
    for scene in file.entries().take(MAX_ENTRIES).filter_map(|(_, scene)| scene.ok()) {
        let text = scene.to_toml();
        let reread =
            Scene::from_toml(&text).expect("whatever is read can be stored and read again");
        assert_eq!(reread.to_toml(), text);
    }
});
