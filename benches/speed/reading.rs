//! Reading a collection, and ones ten and a hundred times its size.

use crate::timing::{Bench, Outcome, print_row};

/// Entries that make about 20 kB, as the largest of Fractint's own files does.
const ENTRIES: usize = 250;

const BODIES: [(&str, &str); 3] = [
    ("ifs", ".5 0 0 .5 0 0 .3\n.5 -.1 .1 .5 .5 0 .3\n.5 0 0 .5 .25 .433 .4"),
    ("l", "Angle 12\nAxiom +++X\nX=F@.7[+X][-X]F[++X]\nF=FF\nY=F-[[X]+X]+F[+FX]-X"),
    ("par", "reset type=mandel maxiter=900\ncorners=-0.7454/-0.7450/0.1130/0.1133"),
];

pub fn collections(bench: &Bench) -> Outcome<()> {
    for (extension, body) in BODIES {
        let list = |times: usize| {
            let name = format!("{times}.{extension}");
            // All share one name, which is the hardest case for telling them apart.
            bench
                .write(
                    &name,
                    &format!("entry {{ ; a comment\n{body}\n}}\n").repeat(times * ENTRIES),
                )
                .map(|()| bench.command(&format!("list {name}")))
        };
        for times in [10, 100] {
            let (own, other) = bench.pair(5, &list(times)?, Some(&list(times / 10)?))?;
            print_row(
                &format!("Listing {} `.{extension}` entries", times * ENTRIES),
                own,
                "a tenth of them",
                other,
            );
        }
    }
    Ok(())
}
