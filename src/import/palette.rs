//! A palette has no figure of its own, so it is shown on the Mandelbrot set.

use colorgrad::Color;

use super::draft::Draft;
use super::entries::Entry;
use crate::error::{Place, Result};
use crate::scene::{colormap, ultra_fractal};

pub fn read(extension: &str, file: &Place) -> Result<Draft> {
    Ok(shown(extension, &colormap::read(extension, file, None, &mut Vec::new())?))
}

pub fn read_gradient(entry: &Entry) -> Result<Draft> {
    Ok(shown("ugr", &ultra_fractal::entry_gradient(&entry.head, &entry.body)?))
}

fn shown(extension: &str, colors: &[Color]) -> Draft {
    let mut draft = Draft::default();
    draft.table("mandelbrot").table("color").set("palette", colormap::list(colors));
    draft.warn(format!("a .{extension} is only a palette, so it is shown on the Mandelbrot set; --palette FILE gives it to any scene"));
    draft
}
