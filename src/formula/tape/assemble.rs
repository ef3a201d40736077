//! A tape's instructions, and how they are chosen for a program.
//!
//! The graph is walked in order. Sums with constant factors, and products, are held back as
//! [`Pending`] values, so that what uses them can fuse them into one instruction. Each instruction
//! first writes a register of its own. A second pass reuses registers whose values are dead.

use std::collections::HashMap;

use crate::formula::graph::{Id, Node, Program};
use crate::formula::operation::{Binary, Unary};
use crate::formula::registers::{Allocation, Register, allocate};

/// This register holds the bits of each point's random state. The inputs follow it.
pub const STATE: Register = 0;

/// What to put in one register. Most arithmetic is sums with constant factors, which have
/// instructions of their own.
#[derive(Clone, Copy, Debug)]
pub enum Instruction {
    Fill(f32),
    /// A constant, plus a register times a factor.
    Scale(f32, (Register, f32)),
    /// A constant, plus two registers, each times its factor.
    Blend(f32, [(Register, f32); 2]),
    /// The product of the first two, plus or minus that of the last two.
    Dot([Register; 4], Binary),
    Random(u32),
    Unary(Unary, Register),
    Binary(Binary, Register, Register),
    Select(Register, Register, Register),
}

impl Instruction {
    pub fn operands(&mut self) -> Vec<&mut Register> {
        match self {
            Self::Fill(_) | Self::Random(_) => Vec::new(),
            Self::Scale(_, (a, _)) | Self::Unary(_, a) => vec![a],
            Self::Blend(_, [(a, _), (b, _)]) | Self::Binary(_, a, b) => vec![a, b],
            Self::Dot(factors, _) => factors.iter_mut().collect(),
            Self::Select(a, b, c) => vec![a, b, c],
        }
    }
}

#[derive(Clone, Debug)]
pub struct Tape {
    /// Each instruction comes with the register that it writes.
    pub(super) instructions: Vec<(Register, Instruction)>,
    pub(super) outputs: Vec<Register>,
    pub(super) registers: usize,
}

/// A value that is not worked out yet, so that what uses it may take it into its own instruction.
#[derive(Clone)]
enum Pending {
    /// A constant, and registers with their factors.
    Sum(f64, Vec<(Register, f64)>),
    Product(Register, Register),
}

impl Pending {
    fn of(register: Register) -> Self {
        Self::Sum(0.0, vec![(register, 1.0)])
    }
}

/// Writes instructions, each to a new register.
struct Assembler {
    instructions: Vec<Instruction>,
    first: Register,
    filled: HashMap<u32, Register>,
}

impl Assembler {
    fn push(&mut self, instruction: Instruction) -> Register {
        self.instructions.push(instruction);
        self.first + self.instructions.len() as Register - 1
    }

    fn sum(&mut self, value: Pending) -> (f64, Vec<(Register, f64)>) {
        match value {
            Pending::Sum(constant, terms) => (constant, terms),
            Pending::Product(..) => (0.0, vec![(self.register(value), 1.0)]),
        }
    }

    fn scaled(&mut self, value: Pending, factor: f64) -> Pending {
        let (constant, terms) = self.sum(value);
        let terms = terms.into_iter().map(|(register, own)| (register, own * factor));
        Pending::Sum(if constant == 0.0 { 0.0 } else { constant * factor }, terms.collect())
    }

    fn added(&mut self, a: Pending, b: Pending, sign: Binary) -> Pending {
        if let (Pending::Product(a, b), Pending::Product(c, d)) = (&a, &b) {
            return Pending::of(self.push(Instruction::Dot([*a, *b, *c, *d], sign)));
        }
        let b = self.scaled(b, if sign == Binary::Add { 1.0 } else { -1.0 });
        let (mut constant, mut terms) = self.sum(a);
        let (other, more) = self.sum(b);
        constant += other;
        for (register, factor) in more {
            match terms.iter_mut().find(|(known, _)| *known == register) {
                Some((_, own)) => *own += factor,
                None => terms.push((register, factor)),
            }
        }
        Pending::Sum(constant, terms)
    }

    fn register(&mut self, value: Pending) -> Register {
        let (constant, terms) = match value {
            Pending::Product(a, b) => {
                return self.push(Instruction::Binary(Binary::Multiply, a, b));
            }
            Pending::Sum(constant, terms) => (constant as f32, terms),
        };
        let mut terms = terms.into_iter().map(|(register, factor)| (register, factor as f32));
        let Some(mut sum) = terms.next() else {
            let known = self.filled.get(&constant.to_bits()).copied();
            let register = known.unwrap_or_else(|| self.push(Instruction::Fill(constant)));
            self.filled.insert(constant.to_bits(), register);
            return register;
        };
        if terms.len() == 0 && (constant != 0.0 || sum.1 != 1.0) {
            return self.push(Instruction::Scale(constant, sum));
        }
        while let Some(term) = terms.next() {
            let constant = if terms.len() == 0 { constant } else { 0.0 };
            sum = (self.push(Instruction::Blend(constant, [sum, term])), 1.0);
        }
        sum.0
    }

    fn node(
        &mut self,
        node: Node,
        of: impl Fn(Id) -> Pending,
        known: impl Fn(Id) -> Option<f64>,
    ) -> Pending {
        let instruction = match node {
            Node::Input(index) => return Pending::of(STATE + 1 + index as Register),
            Node::Unary(Unary::Negate, a) => return self.scaled(of(a), -1.0),
            Node::Binary(sign @ (Binary::Add | Binary::Subtract), a, b) => {
                return self.added(of(a), of(b), sign);
            }
            Node::Binary(Binary::Multiply, a, b) => {
                return match (known(a), known(b)) {
                    (Some(factor), _) => self.scaled(of(b), factor),
                    (_, Some(factor)) => self.scaled(of(a), factor),
                    _ => Pending::Product(self.register(of(a)), self.register(of(b))),
                };
            }
            Node::Random(index) => Instruction::Random(index),
            Node::Unary(operation, a) => Instruction::Unary(operation, self.register(of(a))),
            Node::Binary(operation, a, b) => {
                Instruction::Binary(operation, self.register(of(a)), self.register(of(b)))
            }
            Node::Select(a, b, c) => {
                let [a, b, c] = [a, b, c].map(|operand| self.register(of(operand)));
                Instruction::Select(a, b, c)
            }
            Node::Constant(_) | Node::Parameter(_) => unreachable!("the host knows their values"),
        };
        Pending::of(self.push(instruction))
    }
}

impl Tape {
    /// Assembles a program, which may read so many `inputs`.
    pub fn new(program: &Program, inputs: usize) -> Self {
        let graph = &program.graph;
        let uses = program.uses();

        let first = STATE + 1 + inputs as Register;
        let mut tape = Assembler { instructions: Vec::new(), first, filled: HashMap::new() };
        let mut values = vec![Pending::Sum(0.0, Vec::new()); graph.node_count()];
        for id in program.needed() {
            let of = |id: Id| values[id.index()].clone();
            let value = match graph.known(id) {
                Some(value) => Pending::Sum(value, Vec::new()),
                None => tape.node(graph.node(id), of, |id| graph.known(id)),
            };
            let is_shared = uses[id.index()] > 1 && graph.known(id).is_none();
            values[id.index()] = if is_shared { Pending::of(tape.register(value)) } else { value };
        }
        let outputs = program.outputs.iter().map(|id| tape.register(values[id.index()].clone()));
        let outputs: Vec<Register> = outputs.collect();
        let mut instructions = tape.instructions;
        let Allocation { homes, registers } =
            allocate(&mut instructions, Instruction::operands, first, outputs.iter().copied());
        Self {
            instructions: homes[first as usize..].iter().copied().zip(instructions).collect(),
            outputs: outputs.iter().map(|output| homes[*output as usize]).collect(),
            registers,
        }
    }
}
