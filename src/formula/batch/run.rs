//! Running a batch.

use std::cell::Cell;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use fearless_simd::{Level, dispatch, f64x8, prelude::*, u64x8};

use super::assemble::{Code, Instruction, Kind, Shape};
use super::math;
use crate::formula::graph::Program;
use crate::formula::operation::{Binary, Unary};

/// One number for each point of a group.
pub type Values = [f64; 8];

/// A batch has room for this many groups. More would push its registers out of the nearest cache.
pub const GROUPS: usize = 16;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Vector(Values);

/// A program with its working space. A run may overwrite its inputs.
pub struct Batch {
    code: Arc<Code>,
    memory: Vec<[Vector; GROUPS]>,
    /// Where each register lies in `memory`, so that two can be exchanged without a copy.
    places: Vec<usize>,
}

impl Batch {
    pub fn new(program: &Program) -> Self {
        Self::of(&Arc::new(Code::new(program)))
    }

    pub fn of(code: &Arc<Code>) -> Self {
        let mut memory = vec![[Vector::zeroed(); GROUPS]; code.registers];
        for (register, bits) in memory[code.inputs..].iter_mut().zip(&code.constants) {
            register.fill(Vector([f64::from_bits(*bits); 8]));
        }
        Self { code: code.clone(), memory, places: (0..code.registers).collect() }
    }

    /// Returns where to put an input that the program reads, or that has an output of its number.
    #[inline(always)]
    pub fn input(&mut self, index: usize) -> &mut [Values; GROUPS] {
        bytemuck::cast_mut(&mut self.memory[self.places[index]])
    }

    #[inline(always)]
    pub fn output(&self, index: usize) -> &[Values; GROUPS] {
        bytemuck::cast_ref(&self.memory[self.places[self.code.outputs[index] as usize]])
    }

    /// Makes the outputs for one `group` of another batch the inputs for this one's at `place`.
    #[inline(always)]
    pub fn take(&mut self, place: usize, other: &Self, group: usize) {
        let [own, theirs] = [&self.places[..], &other.places[..]];
        let (memory, source) = (&mut self.memory[..], &other.memory[..]);
        for (input, output) in own.iter().zip(&other.code.outputs) {
            memory[*input][place] = source[theirs[*output as usize]][group];
        }
    }

    /// Makes each output of the last run the input of the same number.
    #[inline(always)]
    pub fn feed_back(&mut self) {
        for [one, other] in &self.code.swaps {
            self.places.swap(*one, *other);
        }
    }

    /// Returns the outputs for a single group.
    pub fn evaluate(&mut self, inputs: &[Values]) -> impl Iterator<Item = Values> + use<'_> {
        for index in &self.code.read {
            self.memory[self.places[*index]][0] = Vector(inputs[*index]);
        }
        self.run(Level::new(), 1);
        (0..self.code.outputs.len()).map(|index| self.output(index)[0])
    }

    /// Evaluates the first so many `groups`. Every `level` gives the same bits.
    #[inline(never)]
    pub fn run(&mut self, level: Level, groups: usize) {
        dispatch!(level, simd => self.run_inline(simd, groups.min(GROUPS)));
    }

    #[inline(always)]
    fn run_inline<S: Simd>(&mut self, simd: S, groups: usize) {
        // An instruction may write a register that it reads.
        let cells = Cell::from_mut(self.memory.as_mut_slice()).as_slice_of_cells();
        let places = self.places.as_slice();
        let at = |register: u32| cells[places[register as usize]].as_array_of_cells();
        for (target, Instruction { kind, operands, is_negated }) in &self.code.instructions {
            let target = at(*target);
            // A copy stays out of the loops, whose stores might change the original.
            let is_negated = *is_negated;
            // These are macros, since a closure might be compiled without the vector instructions.
            macro_rules! each {
                ($($name:ident = $operand:literal),* => $value:expr) => {{
                    $(let $name = at(operands[$operand]);)*
                    for group in 0..groups {
                        $(let $name = f64x8::load_array(simd, $name[group].get().0);)*
                        let value: f64x8<S> = $value;
                        target[group].set(Vector(value.to_array()));
                    }
                }};
            }
            macro_rules! compared {
                ($how:ident, $holds:ident $(, $name:ident = $at:literal)* => $value:expr) => {
                    match $how {
                        Binary::Less => each!(a = 0, b = 1 $(, $name = $at)* => {
                            let $holds = a.simd_lt(b);
                            $value
                        }),
                        Binary::LessOrEqual => each!(a = 0, b = 1 $(, $name = $at)* => {
                            let $holds = a.simd_le(b);
                            $value
                        }),
                        Binary::Equal => each!(a = 0, b = 1 $(, $name = $at)* => {
                            let $holds = a.simd_eq(b);
                            $value
                        }),
                        _ => each!(a = 0, b = 1 $(, $name = $at)* => {
                            let $holds = a.abs().simd_le(b);
                            $value
                        }),
                    }
                };
            }
            macro_rules! term {
                ($place:literal, $value:expr) => {
                    (($value).bitcast::<u64x8<S>>() ^ (u64::from(is_negated[$place]) << 63))
                        .bitcast::<f64x8<S>>()
                };
            }
            macro_rules! sum {
                ($last:ident, $($name:ident = $operand:literal),* => $one:expr, $two:expr) => {
                    match $last {
                        Shape::Absent => {
                            each!($($name = $operand),* => term!(0, $one) + term!(1, $two))
                        }
                        Shape::Single => each!($($name = $operand,)* e = 4 => {
                            term!(0, $one) + term!(1, $two) + term!(2, e)
                        }),
                        _ => each!($($name = $operand,)* e = 4, f = 5 => {
                            term!(0, $one) + term!(1, $two) + term!(2, e * f)
                        }),
                    }
                };
            }
            let zero = f64x8::splat(simd, 0.0);
            match *kind {
                Kind::Sum([first, second, last]) => match (first, second) {
                    (Shape::Single, Shape::Absent) => each!(a = 0 => term!(0, a)),
                    (_, Shape::Absent) => each!(a = 0, b = 1 => term!(0, a * b)),
                    (Shape::Single, _) => sum!(last, a = 0, c = 2 => a, c),
                    (_, Shape::Single) => sum!(last, a = 0, b = 1, c = 2 => a * b, c),
                    (Shape::Twice, _) => sum!(last, a = 0, b = 1 => a * b, a * b),
                    (Shape::Square, _) => sum!(last, a = 0, c = 2 => a * a, c * c),
                    _ => sum!(last, a = 0, b = 1, c = 2, d = 3 => a * b, c * d),
                },
                Kind::Test(operation) => {
                    let then = f64x8::splat(simd, f64::from(!is_negated[0]));
                    let otherwise = f64x8::splat(simd, f64::from(is_negated[0]));
                    compared!(operation, holds => holds.select(then, otherwise));
                }
                Kind::Keep(operation) if is_negated[0] => {
                    compared!(operation, holds, kept = 2 => holds.select(zero, kept));
                }
                Kind::Keep(operation) => {
                    compared!(operation, holds, kept = 2 => holds.select(kept, zero));
                }
                Kind::Choose(operation) => {
                    compared!(operation, holds, yes = 2, no = 3 => holds.select(yes, no));
                }
                Kind::Unary(operation) => match operation {
                    Unary::Negate => unreachable!("it is a sum of one term"),
                    Unary::Abs => each!(a = 0 => a.abs()),
                    Unary::Floor => each!(a = 0 => a.floor()),
                    Unary::Trunc => each!(a = 0 => a.trunc()),
                    Unary::Round => each!(a = 0 => a.round_ties_even()),
                    Unary::Sqrt => each!(a = 0 => a.sqrt()),
                    Unary::Exp => each!(a = 0 => math::exp(a)),
                    Unary::Ln => each!(a = 0 => math::ln(a)),
                    Unary::Phase => each!(a = 0 => math::phase(a)),
                    Unary::SinOfPhase => each!(a = 0 => math::sin_of_phase(a)),
                    Unary::CosOfPhase => each!(a = 0 => math::cos_of_phase(a)),
                },
                Kind::Binary(operation) => match operation {
                    Binary::Divide => each!(a = 0, b = 1 => a / (b + 0.0)),
                    Binary::Min => each!(a = 0, b = 1 => (a.simd_lt(b) | a.is_nan()).select(a, b)),
                    Binary::Max => each!(a = 0, b = 1 => (a.simd_gt(b) | a.is_nan()).select(a, b)),
                    Binary::Atan2 => each!(a = 0, b = 1 => math::atan2(a, b)),
                    _ => unreachable!("it is a sum or a comparison"),
                },
            }
        }
    }
}
