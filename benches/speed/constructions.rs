//! How the cost of a construction grows with its levels.

use crate::timing::{Bench, Outcome};

pub fn levels(bench: &Bench) -> Outcome<()> {
    for (backend, device) in [("cpu", "CPU"), ("gpu", "shaders")] {
        let stage = |count: u32| format!("fern --backend {backend} --set stages.count={count}");
        bench.compare(
            &format!("Stage 60 of the fern, {device}"),
            3,
            &stage(60),
            "stage 1",
            Some(bench.frond(&stage(1))),
        )?;
        let curve =
            |depth: u32| format!("koch-curve --backend {backend} --set curve.depth={depth}");
        bench.compare(
            &format!("A curve of 4^11 segments, {device}"),
            3,
            &curve(11),
            "4^9",
            Some(bench.frond(&curve(9))),
        )?;
    }
    Ok(())
}
