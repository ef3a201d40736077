//! `frond-bindgen MODULE FOLDER` writes `frond.js` and `frond_bg.wasm` into the folder.
//!
//! wasm-bindgen's own command would do, but it must be of the very version that the module was
//! built with. The workspace's lock file holds this one to that.

use std::error::Error;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Vec::from_iter(std::env::args_os().skip(1));
    let [module, folder] = &arguments[..] else {
        return Err("usage: frond-bindgen MODULE FOLDER".into());
    };
    Bindgen::new()
        .input_path(module)
        .out_name("frond")
        .web(true)?
        .typescript(true)
        .remove_name_section(true)
        .generate(folder)?;
    Ok(())
}
