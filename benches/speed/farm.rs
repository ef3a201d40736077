//! Parts, and merging them.

use crate::timing::{Bench, Cost, Outcome, print_row};

pub fn parts(bench: &Bench) -> Outcome<()> {
    for (name, samples) in [("fern", "8e9"), ("mavares-4a", "4e9")] {
        // As `frond farm` does, so that no part pays for finding the view.
        let resolved = bench.output(&format!("show {name} --samples {samples} --resolved"))?;
        bench.write("resolved.toml", &resolved)?;
        let whole = bench.frond("resolved.toml --backend cpu");
        let writing = bench.command("render state.npz --backend cpu -o copy.npz");
        bench.once(&bench.command("render resolved.toml --samples 1e9 -o state.npz"))?;
        print_row(
            &format!("`{name}`: reading and writing saved state"),
            bench.pair(3, &writing, None)?.0,
            "",
            None,
        );
        for part in [1, 4, 8] {
            let own = bench.command(&format!(
                "render resolved.toml --backend cpu --part {part}/8 -o part.npz"
            ));
            let (own, whole) = bench.pair(3, &own, Some(&whole))?;
            let eighth = whole.map(|whole| Cost { seconds: whole.seconds / 8.0, ..whole });
            print_row(
                &format!("`{name}`, {samples} steps, part {part}/8"),
                own,
                "an eighth",
                eighth,
            );
        }
    }
    Ok(())
}

pub fn merge(bench: &Bench) -> Outcome<()> {
    for count in [2, 100] {
        std::fs::create_dir(bench.folder.path().join(count.to_string()))?;
        for part in 1..=count {
            bench.once(&bench.command(&format!(
                "render fern --samples 1e9 --part {part}/{count} -o {count}/#.npz"
            )))?;
        }
        let own = bench.command(&format!("merge {count} --backend cpu -o out.png"));
        print_row(
            &format!("Merging {count} parts of the fern"),
            bench.pair(3, &own, None)?.0,
            "",
            None,
        );
    }
    Ok(())
}
