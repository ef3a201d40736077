//! The random gasket.

use super::{Dice, Form, Piece, unfold};
use crate::math::wide::complex_product;
use crate::scene::construction::subdivision::Gasket;

pub fn pieces(gasket: Gasket, seed: u64) -> impl Iterator<Item = Piece> {
    unfold(vec![(gasket.corners, 0, seed)], move |([a, b, c], level, key), children| {
        if level == gasket.depth {
            return Some(Piece::new(Form::Polygon([a, b, c, c]), level));
        }
        let mut dice = Dice::new(key);
        let [ab, bc, ca] = [(a, b), (b, c), (c, a)].map(|(from, to)| {
            from.midpoint(to) + complex_product(dice.offset() * gasket.skew, to - from)
        });
        children.extend(
            [[a, ab, ca], [ab, b, bc], [ca, bc, c]].map(|corners| (corners, level + 1, dice.key())),
        );
        None
    })
}
