//! The variations that breeding chooses from.

use std::ops::Range;

use crate::figures::flame::dialect::Dialect;
use crate::figures::flame::genome::Term;
use crate::math::dice::Dice;

/// A parameter's name, and the values to draw it from.
type Parameter = (&'static str, Range<f64>);

/// Variations that seldom spoil a flame, with the ranges of their parameters that do not.
const GOOD: [(&str, &[Parameter]); 24] = [
    ("linear", &[]),
    ("spherical", &[]),
    ("sinusoidal", &[]),
    ("swirl", &[]),
    ("horseshoe", &[]),
    ("polar", &[]),
    ("disc", &[]),
    ("julia", &[]),
    ("eyefish", &[]),
    ("bubble", &[]),
    ("cylinder", &[]),
    ("elliptic", &[]),
    ("foci", &[]),
    ("loonie", &[]),
    ("scry", &[]),
    ("tanh", &[]),
    ("bipolar", &[("shift", -0.5..0.5)]),
    ("curl", &[("c1", -0.8..0.8), ("c2", -0.5..0.5)]),
    ("escher", &[("beta", -1.0..1.0)]),
    ("julian", &[("power", 2.0..7.0), ("dist", -1.5..1.5)]),
    ("juliascope", &[("power", 2.0..6.0), ("dist", -1.5..1.5)]),
    ("cpow", &[("r", 0.6..1.4), ("i", -0.4..0.4), ("power", 1.0..4.0)]),
    ("rings2", &[("val", 0.3..1.0)]),
    (
        "waves2",
        &[("scalex", -0.1..0.1), ("scaley", -0.1..0.1), ("freqx", 2.0..9.0), ("freqy", 2.0..9.0)],
    ),
];

impl Dice {
    /// So much of one of the good variations.
    pub fn term(&mut self, amount: f64) -> Option<Term> {
        let name = GOOD[self.below(GOOD.len())].0;
        self.named(name, amount)
    }

    /// So much of a built-in variation, with its parameters in their good ranges.
    pub fn named(&mut self, name: &str, amount: f64) -> Option<Term> {
        let mut term = Term::find(name, amount, &[])?.with_defaults_of(Dialect::Flam3);
        let ranges =
            GOOD.iter().find(|(good, _)| *good == name).map_or(&[][..], |(_, ranges)| ranges);
        for (parameter, range) in ranges {
            let value = self.number(range.clone());
            // A power that is not whole tears the figure.
            term.set(parameter, if *parameter == "power" { value.floor() } else { value });
        }
        Some(term)
    }
}
