//! What the default picture costs beside a draft, and how much nearer it comes to a print.

use crate::timing::{Bench, Outcome, print_row};

const PRESETS: [&str; 13] = [
    "fern",
    "koch",
    "carpet",
    "mavares-4a",
    "hilbert",
    "plant",
    "flame-julian",
    "clifford",
    "buddhabrot",
    "mandelbrot",
    "julia-rabbit",
    "newton",
    "zoom-spiral",
];

pub fn default_picture(bench: &Bench) -> Outcome<()> {
    for name in PRESETS {
        let render = |flags: &str| bench.frond(&format!("{name} --backend cpu{flags}"));
        // A print of the full size would take minutes.
        let levels = |quality: &str| -> Outcome<Vec<u8>> {
            bench.once(&render(&format!(" --size 480x270{quality}")))?;
            Ok(image::open(bench.folder.path().join("out.png"))?.into_rgb8().into_raw())
        };
        let print = levels(" --quality print")?;
        let error = distance(&levels("")?, &print) / distance(&levels(" --quality draft")?, &print);
        let (own, draft) = bench.pair(3, &render(""), Some(&render(" --quality draft")))?;
        print_row(&format!("`{name}`, with {error:.2} of a draft's error"), own, "draft", draft);
    }
    Ok(())
}

/// The Euclidean distance between two pictures' levels.
fn distance(one: &[u8], other: &[u8]) -> f64 {
    one.iter().zip(other).map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2)).sum::<f64>().sqrt()
}
