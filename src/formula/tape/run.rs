//! Running a tape.

use std::cell::Cell;

use bytemuck::{Pod, Zeroable};
use fearless_simd::{f32x16, prelude::*};

use super::assemble::{Instruction, STATE, Tape};
use crate::formula::operation::{Binary, Unary};
use crate::formula::registers::Register;
use crate::formula::vector_math as math;

/// A vector has this many points. A narrower CPU takes one in several pieces.
pub const LANES: usize = 16;

/// One pass of a tape takes at most this many points.
pub const POINTS: usize = 256;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Vector([f32; LANES]);

/// Working space for tapes. A tape may overwrite its inputs.
pub struct Registers(Vec<[Vector; POINTS / LANES]>);

impl Registers {
    pub fn new<'a>(tapes: impl IntoIterator<Item = &'a Tape>) -> Self {
        let count = tapes.into_iter().map(|tape| tape.registers).max().unwrap_or(1);
        Self(vec![Zeroable::zeroed(); count])
    }

    /// Returns where to put each point's random state, and its first `N` inputs.
    #[inline(always)]
    pub fn inputs<const N: usize>(&mut self) -> (&mut [u32; POINTS], [&mut [f32; POINTS]; N]) {
        let (state, mut rest) = self.0.split_at_mut(STATE as usize + 1);
        let inputs = std::array::from_fn(|_| {
            bytemuck::cast_mut(rest.split_off_first_mut().expect("a tape has room for its inputs"))
        });
        (bytemuck::cast_mut(&mut state[STATE as usize]), inputs)
    }

    /// Returns an output of the `tape` that was run last.
    #[inline(always)]
    pub fn output(&self, tape: &Tape, index: usize) -> &[f32; POINTS] {
        bytemuck::cast_ref(&self.0[tape.outputs[index] as usize])
    }
}

impl Tape {
    /// Returns the number of its instructions.
    pub fn len(&self) -> usize {
        self.instructions.len()
    }

    /// Evaluates the first `points` of `registers`, and whatever lies after them in their last
    /// vector. It calls `between` before each instruction.
    #[inline(never)]
    pub fn run<S: Simd>(
        &self,
        simd: S,
        registers: &mut Registers,
        points: usize,
        between: impl FnMut(),
    ) {
        simd.vectorize(
            #[inline(always)]
            || self.run_inline(simd, registers, points, between),
        );
    }

    #[inline(always)]
    fn run_inline<S: Simd>(
        &self,
        simd: S,
        registers: &mut Registers,
        points: usize,
        mut between: impl FnMut(),
    ) {
        let vectors = points.min(POINTS).div_ceil(LANES);
        // An instruction may write the register that it reads.
        let cells = Cell::from_mut(registers.0.as_mut_slice()).as_slice_of_cells();
        let at = |register: Register| cells[register as usize].as_array_of_cells();
        for (target, instruction) in &self.instructions {
            between();
            let target = at(*target);
            // This is a macro, since a closure might be compiled without the vector instructions.
            macro_rules! each {
                ($($name:ident),* => $value:expr) => {{
                    $(let $name = at($name);)*
                    for index in 0..vectors {
                        $(let $name = f32x16::load_array(simd, $name[index].get().0);)*
                        let value: f32x16<S> = $value;
                        target[index].set(Vector(value.to_array()));
                    }
                }};
            }
            let zero = f32x16::splat(simd, 0.0);
            let one = f32x16::splat(simd, 1.0);
            match *instruction {
                Instruction::Fill(value) => each!(=> f32x16::splat(simd, value)),
                Instruction::Scale(constant, (a, factor)) => each!(a => a * factor + constant),
                Instruction::Blend(constant, [(a, of_a), (b, of_b)]) => {
                    each!(a, b => a * of_a + b * of_b + constant);
                }
                Instruction::Dot([a, b, c, d], Binary::Add) => each!(a, b, c, d => a * b + c * d),
                Instruction::Dot([a, b, c, d], _) => each!(a, b, c, d => a * b - c * d),
                Instruction::Random(draw) => {
                    let state = STATE;
                    each!(state => math::random(state.bitcast(), draw));
                }
                Instruction::Select(condition, a, b) => {
                    each!(condition, a, b => condition.simd_eq(0.0).select(b, a));
                }
                Instruction::Unary(operation, a) => match operation {
                    Unary::Negate => each!(a => -a),
                    Unary::Abs => each!(a => a.abs()),
                    Unary::Floor => each!(a => a.floor()),
                    Unary::Trunc => each!(a => a.trunc()),
                    Unary::Round => each!(a => a.round_ties_even()),
                    Unary::Sqrt => each!(a => a.sqrt()),
                    Unary::Exp => each!(a => math::exp(a)),
                    Unary::Ln => each!(a => math::ln(a)),
                    Unary::Phase => each!(a => math::phase(a)),
                    Unary::SinOfPhase => each!(a => math::sin_of_phase(a)),
                    Unary::CosOfPhase => each!(a => math::cos_of_phase(a)),
                },
                Instruction::Binary(operation, a, b) => match operation {
                    Binary::Add => each!(a, b => a + b),
                    Binary::Subtract => each!(a, b => a - b),
                    Binary::Multiply => each!(a, b => a * b),
                    Binary::Divide => each!(a, b => a / (b + 0.0)),
                    Binary::Min => each!(a, b => math::min(a, b)),
                    Binary::Max => each!(a, b => math::max(a, b)),
                    Binary::Atan2 => each!(a, b => math::atan2(a, b)),
                    Binary::Less => each!(a, b => a.simd_lt(b).select(one, zero)),
                    Binary::LessOrEqual => each!(a, b => a.simd_le(b).select(one, zero)),
                    Binary::Equal => each!(a, b => a.simd_eq(b).select(one, zero)),
                    Binary::Within => each!(a, b => a.abs().simd_le(b).select(one, zero)),
                },
            }
        }
    }
}
