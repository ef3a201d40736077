//! Invents a flame from nothing, in one of a few styles.

use std::ops::Range;

use colorgrad::Color;
use glam::{DAffine2, DMat2, DVec2, Vec4};

use crate::figures::flame::dialect::Dialect;
use crate::figures::flame::genome::{Genome, Term, Xform};
use crate::math::dice::{Dice, rounded};

pub type Style = fn(&mut Dice) -> Vec<Xform>;

pub const STYLES: [Style; 4] = [medley, whirl, bloom, lace];

/// These variations make a good final xform.
const LENSES: [&str; 8] =
    ["spherical", "julia", "eyefish", "bubble", "julian", "curl", "bipolar", "polar"];

/// Returns a genome without its symmetry, and that symmetry.
pub fn flame(dice: &mut Dice, style: Style) -> (Genome, i32) {
    let mut xforms = style(dice);
    let count = xforms.len();
    for (index, xform) in xforms.iter_mut().enumerate() {
        xform.color = rounded(index as f64 / (count - 1) as f64);
    }
    let mut finals = Vec::new();
    if dice.chance(0.35) {
        let name = dice.pick(&LENSES);
        let term = dice.named(name, 1.0);
        finals
            .push(Xform { color_speed: 0.0, ..xform(1.0, dice.similarity(0.7..1.3, 0.4), [term]) });
    }
    let symmetry = if dice.chance(0.25) { dice.pick(&[-4, -3, -2, -1, 2, 3, 5, 6]) } else { 1 };
    (Genome { xforms, finals, ..Genome::default() }, symmetry)
}

fn xform(weight: f64, map: DAffine2, terms: impl Into<Vec<Term>>) -> Xform {
    Xform { color_speed: 0.5, animate: 1.0, terms: terms.into(), ..Xform::affine(map, weight) }
}

/// Returns one xform of one or two good variations.
pub fn any_xform(dice: &mut Dice) -> Xform {
    let share = if dice.chance(0.4) { dice.number(0.05..0.5) } else { 0.0 };
    let main = dice.term(rounded(1.0 - share));
    let other = dice.term(share);
    let terms = if share > 0.0 && main.name != other.name { vec![main, other] } else { vec![main] };
    xform(dice.number(0.2..1.0), dice.similarity(0.4..1.2, 1.0), terms)
}

fn medley(dice: &mut Dice) -> Vec<Xform> {
    (0..2 + dice.below(3)).map(|_| any_xform(dice)).collect()
}

/// Makes one heavy xform that barely shrinks, and so repeats the others along a spiral.
fn whirl(dice: &mut Dice) -> Vec<Xform> {
    let bend = dice.number(0.005..0.06);
    let name = dice.pick(&["spherical", "swirl", "eyefish", "waves2", "curl"]);
    let terms = [dice.named("linear", 1.0), dice.named(name, bend)];
    let spiral = xform(dice.number(3.0..9.0), dice.similarity(0.78..0.95, 0.3), terms);
    let seeds = (0..1 + dice.below(2)).map(|_| any_xform(dice)).collect::<Vec<Xform>>();
    [Xform { color_speed: dice.number(0.05..0.2), ..spiral }].into_iter().chain(seeds).collect()
}

/// Makes rings of roots about a soft centre.
fn bloom(dice: &mut Dice) -> Vec<Xform> {
    let mut xforms = Vec::new();
    for ring in 0..2 + dice.below(2) {
        let amount = dice.number(0.35..1.0);
        let power = if ring == 0 { 2 + dice.below(2) } else { 3 + dice.below(14) };
        let mut term = dice.named("julian", amount);
        term.set("power", power as f64);
        term.set("dist", -1.0);
        let (weight, reach) =
            if ring == 0 { (dice.number(2.0..5.0), 0.5) } else { (dice.number(0.3..1.0), 0.1) };
        xforms.push(xform(weight, dice.similarity(0.7..1.3, reach), [term]));
    }
    xforms.push(pearl(dice));
    xforms
}

/// Returns a soft disc about the origin, for the other xforms to repeat.
fn pearl(dice: &mut Dice) -> Xform {
    let size = dice.number(0.1..0.35);
    let terms = [dice.named("bubble", size), dice.named("pre_blur", 3.0)];
    xform(0.4, DAffine2::IDENTITY, terms)
}

/// Makes inversions in circles, which keep every shape round. Any turns but right angles would blur
/// them.
fn lace(dice: &mut Dice) -> Vec<Xform> {
    let offset = dice.number(0.9..1.5);
    let size = dice.number(0.3..1.0);
    let inversion = |dice: &mut Dice, amount: f64, offset: f64| {
        let turn = DMat2::from_cols(DVec2::Y, DVec2::NEG_X) * dice.pick(&[-1.0, 1.0]);
        let map = DAffine2::from_mat2_translation(turn, DVec2::X * offset);
        xform(3.0, map, [dice.named("spherical", amount)])
    };
    let other = dice.pick(&[0.0, -offset]);
    vec![inversion(dice, 1.0, offset), inversion(dice, size, other), pearl(dice)]
}

/// Returns a few colours whose hue drifts and whose lightness swings, so that neighbouring parts
/// stand apart.
pub fn palette(dice: &mut Dice) -> Vec<Vec4> {
    let hue = dice.number(0.0..360.0);
    let drift = dice.number(22.0..55.0) * dice.pick(&[-1.0, 1.0]);
    let stop = |index: u32| {
        let lightness = dice.number(if index.is_multiple_of(2) { 0.5..0.68 } else { 0.75..0.93 });
        let chroma = dice.number(0.11..0.2);
        let hue = (hue + drift * f64::from(index)).to_radians();
        let color = Color::from_oklcha(lightness as f32, chroma as f32, hue as f32, 1.0);
        crate::math::srgb::from_bytes(color.clamp().to_rgba8())
    };
    (0..6).map(stop).collect()
}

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
    /// Returns this `amount` of one of the good variations.
    pub(super) fn term(&mut self, amount: f64) -> Term {
        let name = GOOD[self.below(GOOD.len())].0;
        self.named(name, amount)
    }

    /// Returns this `amount` of a built-in variation, with its parameters in their good ranges.
    fn named(&mut self, name: &str, amount: f64) -> Term {
        let term = Term::find(name, amount, &[]).expect("breeding names only built-in variations");
        let mut term = term.with_defaults_of(Dialect::Flam3);
        let ranges =
            GOOD.iter().find(|(good, _)| *good == name).map_or(&[][..], |(_, ranges)| ranges);
        for (parameter, range) in ranges {
            let value = self.number(range.clone());
            // A power that is not whole tears the figure.
            term.set(parameter, if *parameter == "power" { value.floor() } else { value });
        }
        term
    }
}
