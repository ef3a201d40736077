//! Times frond beside other programs, in one run. `docs/performance.md` explains the method.
//!
//! `cargo bench --bench speed -- WORD...` runs only the groups whose names contain a word.

mod atomics;
mod baselines;
mod chaos;
mod constructions;
mod escape;
mod farm;
mod flames;
mod loops;
mod pictures;
mod previews;
mod reading;
mod timing;
mod window;

use timing::{Bench, Outcome};

type Group = fn(&Bench) -> Outcome<()>;

const GROUPS: [(&str, Group); 25] = [
    ("fern", chaos::fern),
    ("presets", chaos::presets),
    ("atomics", atomics::fern),
    ("scaling", chaos::scaling),
    ("writing", chaos::writing),
    ("orbit", chaos::orbit),
    ("rules", chaos::rules),
    ("attractor-zoom", chaos::zoom),
    ("large", chaos::large),
    ("default-picture", pictures::default_picture),
    ("flames", flames::beside_flam3),
    ("estimation", flames::developing),
    ("constructions", constructions::levels),
    ("whole-set", escape::whole_set),
    ("scalar-loops", loops::fields),
    ("deep-zoom", escape::deep_zoom),
    ("hard-locations", escape::hard_locations),
    ("dive", escape::dive),
    ("parts", farm::parts),
    ("shared-scan", farm::shared_scan),
    ("merge", farm::merge),
    ("reading", reading::collections),
    ("previews", previews::gestures),
    ("window", window::frames),
    ("window-export", window::beside_an_export),
];

fn main() -> Outcome<()> {
    let mut words: Vec<String> = std::env::args().skip(1).collect();
    if let [flag, name, count] = &words[..]
        && flag == baselines::FLAG
    {
        return baselines::run(name, count);
    }
    words.retain(|word| !word.starts_with('-'));
    let bench = Bench::new()?;
    println!("| Work | frond | Beside | Ratio | Memory |\n|---|---|---|---|---|");
    let is_wanted = |name: &str| words.is_empty() || words.iter().any(|word| name.contains(word));
    GROUPS.iter().filter(|(name, _)| is_wanted(name)).try_for_each(|(_, group)| group(&bench))
}
