//! A program as the body of a WGSL function.
//!
//! The body reads `inputs`, calls `number(base + k)` and `random(state, k)`, and needs
//! `shaders/common/formula.wgsl`. It depends on the graph's shape, and on no parameter's value.
//!
//! A compiler may assume that nothing is NaN, and leaves undefined what lies outside a function's
//! domain. So wherever an operand's [`Range`] allows either, the operation is guarded by its bits.

use std::collections::HashSet;
use std::fmt::Write;

use super::graph::{Id, Node, Program};
use super::operation::{Binary, Unary};
use super::range::Range;

pub struct Wgsl {
    /// Statements that end by returning an array of the outputs.
    pub body: String,
    /// What `number(base + k)` must give.
    pub numbers: Vec<f32>,
    /// A rough count of the instructions that it takes.
    pub cost: usize,
}

impl Wgsl {
    pub fn new(program: &Program) -> Self {
        let graph = &program.graph;
        let needed = program.needed();
        // The nodes are numbered afresh, so that equal shapes give equal text.
        let name = |id: Id| format!("v{}", needed.binary_search(&id).unwrap_or_default());
        let operand = |id: Id| Operand { name: name(id), range: graph.range(id) };
        let is_divisor = |id: Id| {
            let mut nodes = needed.iter().map(|other| graph.node(*other));
            nodes.any(|node| matches!(node, Node::Binary(Binary::Divide, _, b) if b == id))
        };
        let rounded = rounded_values(program, &needed);
        let mut body = String::new();
        let mut numbers = Vec::new();
        let mut cost = 0;
        for id in &needed {
            let (expression, instructions) = match (graph.node(*id), graph.known(*id)) {
                // WGSL has no literal for what is not finite, and a compiler that sees a division
                // by zero may make anything of it.
                (Node::Constant(_), Some(value))
                    if (value as f32).is_finite() && (value != 0.0 || !is_divisor(*id)) =>
                {
                    (format!("{:?}f", value as f32), 0)
                }
                (_, Some(value)) => {
                    numbers.push(value as f32);
                    (format!("number(base + {}u)", numbers.len() - 1), 0)
                }
                (Node::Input(index), _) => (format!("inputs[{index}]"), 0),
                (Node::Random(index), _) => (format!("random(state, {index}u)"), 10),
                (Node::Unary(operation, a), _) => unary(operation, &operand(a)),
                // A compiler would see that this is zero, so it is hidden behind a number.
                (Node::Binary(operation @ (Binary::Subtract | Binary::Less), a, b), _)
                    if a == b =>
                {
                    numbers.push(0.0);
                    let zero = format!("number(base + {}u)", numbers.len() - 1);
                    match operation {
                        Binary::Subtract => (format!("{zero} * abs({})", name(a)), 1),
                        _ => (zero, 0),
                    }
                }
                (Node::Binary(Binary::Divide, a, b), _) if rounded.contains(id) => {
                    let (quotient, cost) = binary(Binary::Divide, &operand(a), &operand(b));
                    (format!("exact_at_halves({quotient}, {}, {})", name(a), name(b)), cost + 5)
                }
                (Node::Binary(operation, a, b), _) => binary(operation, &operand(a), &operand(b)),
                (Node::Select(condition, a, b), _) => {
                    (select(&operand(condition), &name(a), &name(b)), 1)
                }
                (Node::Constant(_) | Node::Parameter(_), None) => continue,
            };
            _ = writeln!(body, "    let {}: f32 = {expression};", name(*id));
            cost += instructions;
        }
        let outputs: Vec<String> = program.outputs.iter().map(|id| name(*id)).collect();
        _ = writeln!(body, "    return array({});", outputs.join(", "));
        Self { body, numbers, cost }
    }
}

/// Returns the nodes that are rounded to whole numbers or tested for equality, so that their last
/// digit shows.
fn rounded_values(program: &Program, needed: &[Id]) -> HashSet<Id> {
    let mut rounded = HashSet::new();
    // A node comes after its operands, so each is reached after all its users.
    for id in needed.iter().rev() {
        match program.graph.node(*id) {
            Node::Unary(Unary::Floor | Unary::Trunc | Unary::Round, a) => rounded.extend([a]),
            Node::Unary(Unary::Negate | Unary::Abs, a) if rounded.contains(id) => {
                rounded.extend([a])
            }
            Node::Binary(Binary::Equal, a, b) => rounded.extend([a, b]),
            _ => {}
        }
    }
    rounded
}

struct Operand {
    name: String,
    range: Range,
}

fn select(Operand { name, range }: &Operand, then: &str, otherwise: &str) -> String {
    if range.is_finite {
        format!("select({otherwise}, {then}, {name} != 0.0)")
    } else {
        format!("select({then}, {otherwise}, is_zero({name}))")
    }
}

fn unary(operation: Unary, Operand { name: a, range }: &Operand) -> (String, usize) {
    let (function, cost) = match operation {
        Unary::Negate => ("-", 0),
        Unary::Abs => ("abs", 0),
        Unary::Floor => ("floor", 1),
        Unary::Trunc => ("trunc", 1),
        Unary::Round => ("round", 1),
        Unary::Sqrt => ("sqrt", 4),
        Unary::Exp => ("exp", 5),
        Unary::Ln => ("log", 5),
        Unary::Phase => ("phase", 8),
        Unary::SinOfPhase => ("sin_of_phase", 4),
        Unary::CosOfPhase => ("cos_of_phase", 4),
    };
    let value = format!("{function}({a})");
    match operation {
        Unary::Sqrt | Unary::Ln if range.may_be_negative() => {
            (format!("nan_unless({value}, ({a} >= 0.0) & is_number({a}))"), cost + 3)
        }
        Unary::Exp | Unary::Ln | Unary::Phase if !range.is_finite => {
            (format!("nan_unless({value}, is_number({a}))"), cost + 2)
        }
        _ => (value, cost),
    }
}

fn binary(operation: Binary, first: &Operand, second: &Operand) -> (String, usize) {
    let a = &first.name;
    let b = &second.name;
    let unsure = [first, second].into_iter().filter(|operand| !operand.range.is_finite);
    let checks: Vec<String> =
        unsure.map(|operand| format!("is_number({})", operand.name)).collect();
    let are_numbers = checks.join(" & ");
    let extra = 2 * checks.len();
    let number = |value: String, cost: usize| match extra {
        0 => (value, cost),
        _ => (format!("nan_unless({value}, {are_numbers})"), cost + extra),
    };
    let condition = |holds: String| match extra {
        0 => (format!("f32({holds})"), 1),
        _ => (format!("f32(({holds}) & {are_numbers})"), 1 + extra),
    };
    match operation {
        Binary::Add => (format!("{a} + {b}"), 1),
        Binary::Subtract => (format!("{a} - {b}"), 1),
        Binary::Multiply => (format!("{a} * {b}"), 1),
        Binary::Divide if second.range.may_be_negative() => {
            (format!("{a} / without_sign_of_zero({b})"), 7)
        }
        Binary::Divide => (format!("{a} / abs({b})"), 5),
        Binary::Min => number(format!("min({a}, {b})"), 1),
        Binary::Max => number(format!("max({a}, {b})"), 1),
        Binary::Atan2 => number(format!("angle_of({a}, {b})"), 25),
        Binary::Less => condition(format!("{a} < {b}")),
        Binary::LessOrEqual => condition(format!("{a} <= {b}")),
        Binary::Equal => condition(format!("{a} == {b}")),
        // It guards against overflow, which no range foresees, so it always goes by the bits.
        Binary::Within if second.range.is_finite && !second.range.may_be_negative() => {
            (format!("f32(is_within({a}, abs({b})))"), 2)
        }
        Binary::Within => {
            (format!("f32(is_within({a}, without_sign_of_zero({b})) & is_number({b}))"), 5)
        }
    }
}
