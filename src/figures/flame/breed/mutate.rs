//! Changes a flame by chance.

use super::invent::any_xform;
use crate::figures::flame::genome::Xform;
use crate::math::dice::{Dice, nudged, rounded};

/// Makes one or two changes. `strength` runs from 0, for none to speak of, to 1.
pub fn mutate(xforms: &mut Vec<Xform>, dice: &mut Dice, strength: f64) {
    for _ in 0..=dice.below(2) {
        let index = dice.below(xforms.len());
        // The places in other xforms' xaos would shift.
        let may_grow =
            strength > 0.3 && xforms.len() < 12 && xforms.iter().all(|xform| xform.xaos.is_empty());
        let kind = dice.below(10);
        let xform = &mut xforms[index];
        let mut change = |size: f64| dice.number(-1.0..1.0) * size * strength;
        match kind {
            0 | 1 => {
                xform.weight = (xform.weight * change(2.0).exp2() * 1e6).round() / 1e6;
                xform.color = rounded((xform.color + change(1.0)).clamp(0.0, 1.0));
                xform.map = nudged(xform.map, &mut change, 0.3);
            }
            2 | 3 => {
                for term in &mut xform.terms {
                    term.amount = rounded(term.amount * change(0.7).exp2());
                    // A whole number is most often a count, which must stay whole.
                    for value in term.values.iter_mut().filter(|value| **value != 0.0) {
                        let is_count = value.fract() == 0.0 && value.abs() > 1.0;
                        *value = if is_count {
                            (*value * change(1.0).exp2()).round()
                        } else {
                            rounded(*value + change(0.4))
                        };
                    }
                }
            }
            4 | 5 => {
                let amount = rounded(0.02 + change(0.4).abs());
                let term = dice.term(amount);
                if xform.terms.iter().all(|own| own.name != term.name) {
                    xform.terms.push(term);
                }
            }
            6 if may_grow => xforms.push(Xform { color: dice.number(0.0..1.0), ..any_xform(dice) }),
            _ => xform.map = nudged(xform.map, &mut change, 1.0),
        }
    }
}
