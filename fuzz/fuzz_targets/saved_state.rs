//! A part or a checkpoint, which can be read only from a file.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let file =
        tempfile::Builder::new().suffix(".npz").tempfile().expect("there is a temporary folder");
    std::fs::write(&file, input).expect("it has room");
    _ = frond::Scene::open(&file);
});
