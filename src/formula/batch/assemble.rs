//! The instructions of a batch, and how they are chosen for a program.
//!
//! An instruction's time goes into its loads and its store, so each does as much as it can between
//! them. Sums of products and comparisons are held back as [`Pending`] values, until it is known
//! whether their user can take them in. A change of sign is exact, and so costs no instruction.

use std::collections::HashMap;

use crate::formula::graph::{Id, Node, Program};
use crate::formula::operation::{Binary, Unary};
use crate::formula::registers::{Allocation, Register, allocate};

/// What is added in one place of a sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Shape {
    Absent,
    Single,
    Product,
    /// A product that needs only one load. A sum has two of these at its head, or none.
    Square,
    /// A product that is the first two terms, as in the imaginary part of a square.
    Twice,
}

/// The comparisons act on the operands 0 and 1, and the first sign negates them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// Adds its terms in order. Each has two operands and a sign, and the first is no simpler than
    /// the second.
    Sum([Shape; 3]),
    /// Gives 1 if the comparison holds, and else 0.
    Test(Binary),
    /// Gives operand 2 if the comparison holds, and else 0.
    Keep(Binary),
    /// Gives operand 2 if the comparison holds, and else operand 3. It is never negated.
    Choose(Binary),
    Unary(Unary),
    Binary(Binary),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Instruction {
    pub kind: Kind,
    /// Those that it does not use name the constant 0.
    pub operands: [Register; 6],
    pub is_negated: [bool; 3],
}

/// An assembled program. Its registers hold the inputs, then the constants, and then the rest.
#[derive(Debug, PartialEq)]
pub struct Code {
    /// Each instruction comes with the register that it writes.
    pub(super) instructions: Vec<(Register, Instruction)>,
    /// There is room for an input in the place of each output.
    pub(super) inputs: usize,
    /// The bits of each constant.
    pub(super) constants: Vec<u64>,
    /// No two share a register, and none shares one with a constant.
    pub(super) outputs: Vec<Register>,
    /// Exchanging these registers in turn puts each output in the place of its input.
    pub(super) swaps: Vec<[usize; 2]>,
    pub(super) registers: usize,
    /// The inputs that it reads.
    pub read: Vec<usize>,
    /// The outputs that are not simply the inputs of the same number.
    pub changed: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Term {
    first: Register,
    second: Option<Register>,
    is_negated: bool,
}

impl Term {
    fn shape(&self) -> Shape {
        if self.second.is_some() { Shape::Product } else { Shape::Single }
    }
}

#[derive(Clone, Copy)]
struct Comparison {
    operation: Binary,
    sides: [Register; 2],
    is_negated: bool,
}

/// A value that is not worked out yet.
#[derive(Clone)]
enum Pending {
    /// One to three terms, which are added in order.
    Sum(Vec<Term>),
    Comparison(Comparison),
}

impl Pending {
    fn of(register: Register) -> Self {
        Self::Sum(vec![Term { first: register, second: None, is_negated: false }])
    }
}

/// Writes instructions, each to a new register.
struct Assembler {
    instructions: Vec<Instruction>,
    made: HashMap<Instruction, Register>,
    zero: Register,
    one: Register,
    first: Register,
}

impl Assembler {
    fn instruction(&self, kind: Kind, given: &[Register], is_negated: [bool; 3]) -> Instruction {
        let mut operands = [self.zero; 6];
        operands[..given.len()].copy_from_slice(given);
        Instruction { kind, operands, is_negated }
    }

    fn push(&mut self, instruction: Instruction) -> Register {
        self.instructions.push(instruction);
        self.first + self.instructions.len() as Register - 1
    }

    /// Returns the register that has this instruction's result, and writes it if it is new.
    fn result(&mut self, kind: Kind, operands: &[Register], is_negated: [bool; 3]) -> Register {
        let instruction = self.instruction(kind, operands, is_negated);
        let made = self.made.get(&instruction).copied();
        let register = made.unwrap_or_else(|| self.push(instruction));
        self.made.insert(instruction, register);
        register
    }

    fn register(&mut self, value: Pending) -> Register {
        let mut terms = match value {
            Pending::Sum(terms) => terms,
            Pending::Comparison(Comparison { operation, sides, is_negated }) => {
                return self.result(Kind::Test(operation), &sides, [is_negated, false, false]);
            }
        };
        if let [Term { first, second: None, is_negated: false }] = terms[..] {
            return first;
        }
        if terms.len() > 1 && terms[0].shape() < terms[1].shape() {
            terms.swap(0, 1);
        }
        let mut shapes = [Shape::Absent; 3];
        let mut signs = [false; 3];
        let mut operands = Vec::new();
        for (place, term) in terms.iter().enumerate() {
            shapes[place] = term.shape();
            signs[place] = term.is_negated;
            operands.extend([term.first, term.second.unwrap_or(self.zero)]);
        }
        if terms.len() > 1 && terms[..2].iter().all(|term| term.second == Some(term.first)) {
            shapes[..2].fill(Shape::Square);
        } else if shapes[1] == Shape::Product && operands[..2] == operands[2..4] {
            shapes[..2].fill(Shape::Twice);
        }
        self.result(Kind::Sum(shapes), &operands, signs)
    }

    /// Returns a value as a sum of at `most` so many terms.
    fn terms(&mut self, value: Pending, most: usize) -> Vec<Term> {
        match value {
            Pending::Sum(terms) if terms.len() <= most => terms,
            _ => vec![Term { first: self.register(value), second: None, is_negated: false }],
        }
    }

    fn negated(&mut self, value: Pending) -> Pending {
        let terms = self.terms(value, 3).into_iter();
        Pending::Sum(terms.map(|term| Term { is_negated: !term.is_negated, ..term }).collect())
    }

    /// Addition commutes exactly, but does not associate, so only one side may stay a sum.
    fn added(&mut self, a: Pending, b: Pending) -> Pending {
        let mut sides = [self.terms(a, 2), self.terms(b, 2)];
        sides.sort_by_key(Vec::len);
        let [shorter, mut longer] = sides;
        longer.extend(self.terms(Pending::Sum(shorter), 1));
        Pending::Sum(longer)
    }

    /// Returns a value as a register, and whether that has the opposite sign.
    fn factor(&mut self, value: Pending) -> (Register, bool) {
        match &value {
            Pending::Sum(terms) if terms.len() == 1 && terms[0].second.is_none() => {
                (terms[0].first, terms[0].is_negated)
            }
            _ => (self.register(value), false),
        }
    }

    /// Returns the comparison that holds where `value` is not 0.
    fn condition(&mut self, value: Pending) -> Comparison {
        if let Pending::Comparison(comparison) = value {
            return comparison;
        }
        let sides = [self.register(value), self.zero];
        Comparison { operation: Binary::Equal, sides, is_negated: true }
    }

    fn chosen(&mut self, condition: Comparison, branches: [Pending; 2]) -> Register {
        let Comparison { operation, sides: [a, b], is_negated } = condition;
        let mut branches = branches.map(|branch| self.register(branch));
        if is_negated {
            branches.reverse();
        }
        let [then, otherwise] = branches;
        if then == self.zero {
            self.result(Kind::Keep(operation), &[a, b, otherwise], [true, false, false])
        } else if otherwise == self.zero {
            self.result(Kind::Keep(operation), &[a, b, then], [false; 3])
        } else {
            self.result(Kind::Choose(operation), &[a, b, then, otherwise], [false; 3])
        }
    }

    fn node(&mut self, node: Node, of: impl Fn(Id) -> Pending) -> Pending {
        match node {
            Node::Input(index) => Pending::of(index),
            Node::Unary(Unary::Negate, a) => self.negated(of(a)),
            Node::Unary(operation, a) => {
                let a = self.register(of(a));
                Pending::of(self.result(Kind::Unary(operation), &[a], [false; 3]))
            }
            Node::Binary(operation, a, b) => self.binary(operation, of(a), of(b)),
            Node::Select(condition, then, otherwise) => {
                // In `a and b` and `a or b`, a condition is also a branch, where its value is sure.
                let is_flag = matches!(of(condition), Pending::Comparison(_));
                let branches = [(then, self.one), (otherwise, self.zero)].map(|(id, sure)| {
                    if is_flag && id == condition { Pending::of(sure) } else { of(id) }
                });
                let condition = self.condition(of(condition));
                Pending::of(self.chosen(condition, branches))
            }
            Node::Random(_) => Pending::of(self.zero),
            Node::Constant(_) | Node::Parameter(_) => unreachable!("the host knows their values"),
        }
    }

    fn binary(&mut self, operation: Binary, a: Pending, b: Pending) -> Pending {
        match operation {
            Binary::Add => self.added(a, b),
            Binary::Subtract => {
                let b = self.negated(b);
                self.added(a, b)
            }
            Binary::Multiply => {
                let [(first, is_negated), (second, also)] = [a, b].map(|side| self.factor(side));
                let is_negated = is_negated != also;
                Pending::Sum(vec![Term { first, second: Some(second), is_negated }])
            }
            Binary::Equal if self.register(b.clone()) == self.zero => {
                let opposite = self.condition(a);
                Pending::Comparison(Comparison { is_negated: !opposite.is_negated, ..opposite })
            }
            Binary::Less | Binary::LessOrEqual | Binary::Equal | Binary::Within => {
                let sides = [a, b].map(|side| self.register(side));
                Pending::Comparison(Comparison { operation, sides, is_negated: false })
            }
            Binary::Divide | Binary::Min | Binary::Max | Binary::Atan2 => {
                let sides = [a, b].map(|side| self.register(side));
                Pending::of(self.result(Kind::Binary(operation), &sides, [false; 3]))
            }
        }
    }
}

impl Code {
    /// Assembles a program. Its random draws are all 0.
    pub fn new(program: &Program) -> Self {
        let graph = &program.graph;
        let needed = program.needed();
        let uses = program.uses();
        let as_input = |id: &Id| match graph.node(*id) {
            Node::Input(index) => Some(index as usize),
            _ => None,
        };
        let read: Vec<usize> = needed.iter().filter_map(as_input).collect();
        let inputs = read.iter().fold(program.outputs.len(), |room, input| room.max(input + 1));
        let known = needed.iter().filter_map(|id| graph.known(*id));
        let mut constants: Vec<u64> = known.chain([0.0, 1.0]).map(f64::to_bits).collect();
        constants.sort_unstable();
        constants.dedup();
        let constant = |value: f64| {
            (inputs + constants.partition_point(|bits| *bits < value.to_bits())) as Register
        };
        let first = (inputs + constants.len()) as Register;
        let [zero, one] = [0.0, 1.0].map(constant);
        let mut assembler =
            Assembler { instructions: Vec::new(), made: HashMap::new(), zero, one, first };

        let mut values = vec![Pending::of(zero); graph.node_count()];
        for id in needed {
            let mut value = match graph.known(id) {
                Some(value) => Pending::of(constant(value)),
                None => assembler.node(graph.node(id), |id| values[id.index()].clone()),
            };
            // A lone product or a comparison costs each user less than its store would.
            if uses[id.index()] > 1 && matches!(value, Pending::Sum(_)) {
                value = Pending::Sum(assembler.terms(value, 1));
            }
            values[id.index()] = value;
        }
        let fixed = inputs as Register..first;
        let mut outputs: Vec<Register> = Vec::new();
        for id in &program.outputs {
            let mut register = assembler.register(values[id.index()].clone());
            if fixed.contains(&register) || outputs.contains(&register) {
                let copy = Kind::Sum([Shape::Single, Shape::Absent, Shape::Absent]);
                register = assembler.push(assembler.instruction(copy, &[register], [false; 3]));
            }
            outputs.push(register);
        }
        let changed = (0..outputs.len()).filter(|at| outputs[*at] as usize != *at).collect();

        let mut instructions = assembler.instructions;
        let kept = outputs.iter().copied().chain(fixed);
        let Allocation { homes, registers } =
            allocate(&mut instructions, |it| it.operands.iter_mut().collect(), first, kept);
        let outputs: Vec<Register> = outputs.iter().map(|value| homes[*value as usize]).collect();
        let instructions = homes[first as usize..].iter().copied().zip(instructions).collect();
        let swaps = swaps(&outputs);
        Self { instructions, inputs, constants, outputs, swaps, registers, read, changed }
    }
}

/// Returns the exchanges that bring the `outputs` into the first registers, in order.
fn swaps(outputs: &[Register]) -> Vec<[usize; 2]> {
    let mut places: Vec<usize> = outputs.iter().map(|output| *output as usize).collect();
    let mut swaps = Vec::new();
    for slot in 0..places.len() {
        let place = places[slot];
        if place == slot {
            continue;
        }
        swaps.push([slot, place]);
        if let Some(displaced) = places[slot + 1..].iter_mut().find(|other| **other == slot) {
            *displaced = place;
        }
    }
    swaps
}
