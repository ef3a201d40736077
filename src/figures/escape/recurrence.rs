//! A typed formula, compiled into three programs over one list of real numbers: its *state*.
//!
//! The state holds whatever differs between cells and is read by a later step. Its first number is
//! 0 once the orbit has ended.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::coloring::{By, Coloring};
use crate::formula::batch::{Batch, Code, Values};
use crate::formula::graph::{Graph, Id, Node, Numbers, Program};
use crate::formula::operation::Binary;
use crate::formula::quantity::changes_kind;
use crate::formula::scope::{Outcome, Scope};
use crate::formula::value::Value::{self, Complex, Real};
use crate::limits;

/// No formula can spell these names. The sides are those of the comparison that ends the orbit.
const GOES_ON: &str = "#goes on";
const SIDES: &str = "#sides";
const EARLIER_SIDES: &str = "#earlier sides";
const TINT: &str = "#tint";
const EARLIER_TINT: &str = "#earlier tint";
const NEAREST: &str = "#nearest";

/// Gives the share of the last step that was taken before the comparison changed, from its sides
/// `a` before that step and `b` after it. Sizes are taken by the logarithm of their logarithm, in
/// which powers move evenly. A size that overflowed is taken to be a little past the range of f32.
/// The share is 1/2 for an orbit that ends in any other way.
const FRACTION: &str = "
    u = ln(max(abs(re(a)), 1e-30)); v = ln(max(abs(im(a)), 1e-30))
    x = ln(max(abs(re(b)), 1e-30)); y = ln(max(abs(im(b)), 1e-30))
    x = x if within(x, 1000) else 100; y = y if within(y, 1000) else 100
    before = sg(u) * ln(1 + abs(u)) - sg(v) * ln(1 + abs(v))
    after = sg(x) * ln(1 + abs(x)) - sg(y) * ln(1 + abs(y))
    share = before / (before - after)
    share if within(share - 0.5, 0.5) else 0.5";

/// Roots differ in their angle and distance from a point that is seldom a root itself.
const ROOT: &str = "w = a - (0.03, 0.02); arg(w) / tau + 0.19 * ln(norm(w))";

/// One step of the orbit. It returns whether the orbit goes on.
pub type Stepper<'a> = dyn Fn(&mut Scope) -> Outcome<Id> + 'a;

/// How an orbit begins and ends.
#[derive(Clone, Copy)]
pub struct Terms {
    /// Whether it needs a first step.
    pub goes_on: Id,
    pub first_count: u32,
    /// A z that overflows has escaped, but has found no root.
    pub seeks_root: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Recurrence {
    /// Maps a cell's x and y to the first state.
    pub start: Program,
    pub step: Program,
    /// Maps the last state to the count's fraction, the tint, and the least logarithm of |z|^2.
    pub finish: Program,
    /// Those three, in that order, as the CPU runs them.
    pub code: [Arc<Code>; 3],
    pub first_count: u32,
    pub seeks_root: bool,
    /// Whether the rounding of f32 may decide any step, and not only an orbit's last.
    pub is_noisy: bool,
    /// The node of `step` that holds |z|^2 after it.
    pub norm: Id,
    /// The places in the state of the formula's own names.
    pub named_slots: Vec<usize>,
}

impl Recurrence {
    /// Compiles a formula. The two inputs of `scope` are a cell's x and y, and its z must hold the
    /// first point.
    pub fn compile(
        mut scope: Scope,
        Terms { goes_on, first_count, seeks_root }: Terms,
        step: &Stepper<'_>,
        coloring: &Coloring,
    ) -> Outcome<Self> {
        let first_tint =
            Real(scope.graph.constant(coloring.tint().map_or(0.0, |tint| tint.first())));
        let sides = sides_of(&mut scope.graph, goes_on);
        let far = Real(scope.graph.constant(1e30));
        let names = [GOES_ON, SIDES, EARLIER_SIDES, NEAREST, TINT, EARLIER_TINT];
        let values = [Real(goes_on), sides, sides, far, first_tint, first_tint];
        names.into_iter().zip(values).for_each(|(name, value)| scope.define(name, value));
        let step = |scope: &mut Scope| noted_step(scope, step, seeks_root, coloring);
        let carried = carried_names(&mut scope, &step)?;
        let first = parts_of(&mut scope, &carried);
        let before = as_inputs(&mut scope, &carried);
        let finish = finish(&mut scope, coloring)?;
        step(&mut scope)?;
        let next = parts_of(&mut scope, &carried);
        let norm = scope.value("z").norm(&mut scope.graph);

        let graph = scope.graph;
        let program = |outputs: Vec<Id>| Program { graph: graph.clone(), outputs };
        let fixed = fixed_slots(&graph, &first, &before, &next);
        let mut live = vec![0];
        loop {
            let results = live.iter().map(|slot| next[*slot]).chain(finish).collect();
            let needed = program(results).needed();
            let is_read = |slot: &usize| {
                *slot == 0 || (fixed[*slot].is_none() && needed.contains(&before[*slot]))
            };
            let read: Vec<usize> = (0..before.len()).filter(is_read).collect();
            if read == live {
                break;
            }
            live = read;
        }
        if live.len() > limits::FORMULA_STATE {
            let limit = limits::FORMULA_STATE;
            return Err(format!(
                "it carries more than the limit of {limit} numbers from step to step"
            ));
        }
        // The inputs are x, y, and then each slot, so the live ones are numbered afresh.
        let renumbered = |outputs: Vec<Id>| {
            let mut graph = Graph::new(Numbers::Kept);
            let mut inputs = vec![graph.input(0), graph.input(1)];
            for (slot, fixed) in fixed.iter().enumerate() {
                inputs.push(match fixed {
                    Some(value) => graph.constant(*value),
                    None => graph.input(live.binary_search(&slot).unwrap_or(0)),
                });
            }
            let outputs = graph.inline(&program(outputs), &inputs);
            Program { graph, outputs }
        };
        let start = renumbered(live.iter().map(|slot| first[*slot]).collect());
        let mut step = renumbered(live.iter().map(|slot| next[*slot]).chain([norm]).collect());
        let norm = step.outputs.remove(live.len());
        let is_named = |slot: &usize| !carried[live[*slot] / 2].starts_with('#');
        let named_slots = (0..live.len()).filter(is_named).collect();
        let is_random = |program: &Program| {
            program.needed().iter().any(|id| matches!(program.graph.node(*id), Node::Random(_)))
        };
        if is_random(&start) || is_random(&step) {
            return Err("`random` cannot be used for escape times".to_owned());
        }
        let finish = renumbered(finish.into());
        let is_noisy = false;
        let code = [&start, &step, &finish].map(|program| Arc::new(Code::new(program)));
        Ok(Self { start, step, finish, code, first_count, seeks_root, is_noisy, norm, named_slots })
    }

    /// Iterates a batch of `points` for at most `steps`. Before each step, `visit` is given the
    /// state and the lanes that go on.
    pub fn trace(&self, points: [Values; 2], steps: usize, mut visit: impl FnMut(&[Values], u8)) {
        let [mut start, mut step] = [0, 1].map(|index| Batch::of(&self.code[index]));
        let mut state: Vec<Values> = start.evaluate(&points).collect();
        let mut live = u8::MAX;
        for _ in 0..steps {
            live &= (0..8).map(|lane| u8::from(state[0][lane] != 0.0) << lane).sum::<u8>();
            if live == 0 {
                break;
            }
            visit(&state, live);
            state = step.evaluate(&state).collect();
        }
    }

    /// Returns how many different counts up to `limit` a few points around the origin have.
    pub fn variety(&self, limit: u32) -> usize {
        let mut counts = BTreeSet::new();
        for row in (0..12).map(f64::from) {
            // Each row is shifted, so that no point lies on an axis and no two in a column.
            let xs = std::array::from_fn(|column| 0.5 * column as f64 - 1.98 + 0.04 * row);
            let mut own = [0; 8];
            self.trace([xs, [0.25 * row - 1.41; 8]], limit as usize, |_, live| {
                (0..8).for_each(|lane| own[lane] += u32::from(live >> lane & 1));
            });
            counts.extend(own);
        }
        counts.len()
    }

    /// Returns how many numbers its state has.
    pub fn size(&self) -> usize {
        self.step.outputs.len()
    }
}

/// Takes a `step`, and notes what the colours need to know of it.
fn noted_step(
    scope: &mut Scope,
    step: &Stepper<'_>,
    seeks_root: bool,
    coloring: &Coloring,
) -> Outcome<()> {
    let goes_on = step(scope)?;
    let [z, tint, nearest, sides] = ["z", TINT, NEAREST, SIDES].map(|name| scope.value(name));
    let z = scope.point(z);
    let next_sides = sides_of(&mut scope.graph, goes_on);
    let guarded = if seeks_root {
        "a != 0 or not within(norm(b), 1e37)"
    } else {
        "a != 0 and within(norm(b), 1e37)"
    };
    let goes_on = scope.call(guarded, &[Real(goes_on), z])?;
    let next_tint =
        coloring.tint().map_or(Ok(tint), |kind| scope.call(&kind.formula(), &[tint, z]))?;
    let nearest = scope.call("norm(b) if norm(b) < a else a", &[nearest, z])?;
    let names = [GOES_ON, EARLIER_SIDES, SIDES, EARLIER_TINT, TINT, NEAREST];
    let values = [goes_on, sides, next_sides, tint, next_tint, nearest];
    names.into_iter().zip(values).for_each(|(name, value)| scope.define(name, value));
    Ok(())
}

fn finish(scope: &mut Scope, coloring: &Coloring) -> Outcome<[Id; 3]> {
    let [z, earlier_sides, sides, earlier_tint, tint, nearest] =
        ["z", EARLIER_SIDES, SIDES, EARLIER_TINT, TINT, NEAREST].map(|name| scope.value(name));
    let fraction = scope.call(FRACTION, &[earlier_sides, sides])?;
    let tint = match coloring.by {
        By::Smooth | By::Bands => scope.zero(),
        By::Stripes | By::Trap => scope.call("a + c * (b - a)", &[earlier_tint, tint, fraction])?,
        By::Root => scope.call(ROOT, &[z])?,
    };
    let tint = scope.call("a if within(a, 1e9) else 0", &[tint])?;
    let nearest = if coloring.has_inside {
        scope.call("ln(max(a, 1e-30)) / ln(2)", &[nearest])?
    } else {
        scope.zero()
    };
    Ok([fraction, tint, nearest].map(|value| value.parts(&mut scope.graph)[0]))
}

/// Returns the two sides of `condition`, if it is a comparison or the negation of one.
fn sides_of(graph: &mut Graph, condition: Id) -> Value {
    match graph.node(condition) {
        Node::Binary(Binary::Less | Binary::LessOrEqual, a, b) => Complex(a, b),
        Node::Binary(Binary::Equal, a, b) if graph.as_constant(b) == Some(0.0) => {
            sides_of(graph, a)
        }
        _ => Complex(graph.constant(0.0), graph.constant(0.0)),
    }
}

/// Returns the names that a step changes or that differ between cells, with [`GOES_ON`] first. Any
/// that a step makes complex is made so in `scope`.
fn carried_names(
    scope: &mut Scope,
    step: &dyn Fn(&mut Scope) -> Outcome<()>,
) -> Outcome<Vec<String>> {
    let mut names: Vec<String> = scope.values().into_iter().map(|(name, _)| name).collect();
    names.sort_by_key(|name| name != GOES_ON);
    loop {
        let mut before = scope.clone();
        as_inputs(&mut before, &names);
        let mut after = before.clone();
        step(&mut after)?;
        if let Some(name) = names.iter().find(|name| after.get(name).is_none()) {
            return Err(changes_kind(name));
        }
        let is_promoted = |name: &&String| {
            matches!((before.get(name), after.get(name)), (Some(Real(_)), Some(Complex(..))))
        };
        if let Some(name) = names.iter().find(is_promoted) {
            let real = scope.value(name);
            let point = scope.point(real);
            scope.define(name, point);
            continue;
        }
        names.retain(|name| {
            let parts = scope.value(name).parts(&mut scope.graph);
            before.get(name) != after.get(name)
                || parts.iter().any(|id| scope.graph.known(*id).is_none())
        });
        return Ok(names);
    }
}

/// Returns the constant that each slot always holds, if there is one, as for the bailout among the
/// [`SIDES`]. The slots hold `first` at the start, and a step takes them from `before` to `next`.
fn fixed_slots(graph: &Graph, first: &[Id], before: &[Id], next: &[Id]) -> Vec<Option<f64>> {
    let is_reset = |slot: usize| next[slot] == first[slot];
    let fixed = |slot: usize| {
        let source = before.iter().position(|input| *input == next[slot]);
        let is_copy = source.is_some_and(|other| is_reset(other) && first[other] == first[slot]);
        graph.as_constant(first[slot]).filter(|_| slot > 0 && (is_reset(slot) || is_copy))
    };
    (0..first.len()).map(fixed).collect()
}

/// Returns two numbers for each name, of which a real one uses the first.
fn parts_of(scope: &mut Scope, names: &[String]) -> Vec<Id> {
    names.iter().flat_map(|name| scope.value(name).parts(&mut scope.graph)).collect()
}

/// Makes each name stand for inputs, from the third on, and returns those as [`parts_of`] would.
fn as_inputs(scope: &mut Scope, names: &[String]) -> Vec<Id> {
    let inputs: Vec<Id> = (0..2 * names.len()).map(|slot| scope.graph.input(2 + slot)).collect();
    for (name, [re, im]) in names.iter().zip(inputs.as_chunks().0) {
        let is_real = matches!(scope.get(name), Some(Real(_)));
        scope.define(name, if is_real { Real(*re) } else { Complex(*re, *im) });
    }
    inputs
}
