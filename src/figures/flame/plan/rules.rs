//! A flame as programs: one for each xform, and one that places a point in the picture.

use std::sync::LazyLock;

use glam::DAffine2;

use crate::figures::flame::genome::{Dialect, Genome, Play, SHADES, Term, Tilt, Xform};
use crate::figures::flame::variation::Stage;
use crate::formula::graph::{Graph, Id, Numbers, Program};
use crate::formula::operation::Binary;
use crate::formula::parser::Scope;

/// Every program's inputs are a point: x, y, its colour, and z.
pub const INPUTS: usize = 4;
const DEPTH: usize = 3;

/// A coordinate beyond this is bad, and so is one that is no number.
pub const FARTHEST: f32 = 1e10;

/// Keeps a colour that tends to 0 from becoming subnormal, which some CPUs are very slow at.
const FAINTEST_COLOR: f64 = 1e-20;

pub struct Rules {
    /// Each gives the next point, and then the strength of its hit.
    pub xforms: Vec<Program>,
    /// Gives the camera's x and y, and the place in the palette, from 0 to [`SHADES`] - 1.
    pub projection: Program,
    /// Whether z affects the picture. If not, it stays 0.
    pub has_depth: bool,
}

impl Rules {
    pub fn new(genome: &Genome, play: &Play, camera: DAffine2, numbers: Numbers) -> Self {
        let step = |xform: &Xform| Builder::step(xform, play, numbers);
        let mut xforms: Vec<Program> = genome.xforms.iter().map(step).collect();
        let projection = Builder::projection(genome, play, camera, numbers);
        let shows_depth = |program: &Program| program.depends(&program.outputs[..DEPTH], DEPTH);
        let has_depth = xforms.iter().chain([&projection]).any(shows_depth);
        for xform in xforms.iter_mut().filter(|_| !has_depth) {
            xform.outputs[DEPTH] = xform.graph.constant(0.0);
        }
        Self { xforms, projection, has_depth }
    }

    /// Whether the programs have no more than so many `operations`. It stops at the first too many.
    pub fn are_within(genome: &Genome, play: &Play, operations: usize) -> bool {
        let steps = genome.xforms.iter().map(|xform| Builder::step(xform, play, Numbers::Kept));
        let projection = Builder::projection(genome, play, DAffine2::IDENTITY, Numbers::Kept);
        let spend = |left: usize, program: Program| left.checked_sub(program.needed().len());
        steps.chain([projection]).try_fold(operations, spend).is_some()
    }

    pub fn strengths(&self) -> impl Iterator<Item = f64> {
        self.xforms.iter().map(|xform| xform.graph.known(xform.outputs[INPUTS]).unwrap_or(1.0))
    }
}

#[derive(Clone, Copy)]
struct Point {
    x: Id,
    y: Id,
    color: Id,
    z: Id,
}

struct Builder<'a> {
    graph: Graph,
    play: &'a Play,
}

impl<'a> Builder<'a> {
    fn new(play: &'a Play, numbers: Numbers) -> (Self, Point) {
        let mut graph = Graph::new(numbers);
        let [x, y, color, z] = std::array::from_fn(|index| graph.input(index));
        (Self { graph, play }, Point { x, y, color, z })
    }

    fn step(xform: &Xform, play: &'a Play, numbers: Numbers) -> Program {
        let (mut builder, point) = Self::new(play, numbers);
        let Point { x, y, color, z } = builder.xform(xform, point);
        let strength = builder.graph.number(play.dialect.strength(xform.opacity));
        Program { graph: builder.graph, outputs: vec![x, y, color, z, strength] }
    }

    fn projection(genome: &Genome, play: &'a Play, camera: DAffine2, numbers: Numbers) -> Program {
        let (mut builder, mut point) = Self::new(play, numbers);
        for xform in &genome.finals {
            point = builder.final_xform(xform, point);
        }
        if let Some(tilt) = genome.tilt {
            point = builder.tilted(tilt, point);
        }
        let Point { x, y, color, .. } = builder.mapped(camera, point);
        let mut graph = builder.graph;
        let [zero, shades, last] = [0, SHADES, SHADES - 1].map(|n| graph.constant(n as f64));
        let shade = graph.multiply(color, shades);
        let shade = graph.binary(Binary::Max, zero, shade);
        let shade = graph.binary(Binary::Min, shade, last);
        Program { graph, outputs: vec![x, y, shade] }
    }

    fn mapped(&mut self, map: DAffine2, point: Point) -> Point {
        let coefficients = map.to_cols_array().map(|number| self.graph.number(number));
        self.mapped_by(coefficients, point)
    }

    fn mapped_by(&mut self, columns: [Id; 6], point: Point) -> Point {
        let graph = &mut self.graph;
        let [x, y] = [0, 1].map(|row| {
            let terms =
                (graph.multiply(columns[row], point.x), graph.multiply(columns[2 + row], point.y));
            let linear = graph.add(terms.0, terms.1);
            graph.add(linear, columns[4 + row])
        });
        Point { x, y, ..point }
    }

    fn select(&mut self, condition: Id, then: Point, otherwise: Point) -> Point {
        self.joined(then, otherwise, |graph, a, b| graph.select(condition, a, b))
    }

    fn joined(&mut self, a: Point, b: Point, join: impl Fn(&mut Graph, Id, Id) -> Id) -> Point {
        let pairs = [(a.x, b.x), (a.y, b.y), (a.color, b.color), (a.z, b.z)];
        let [x, y, color, z] = pairs.map(|(a, b)| join(&mut self.graph, a, b));
        Point { x, y, color, z }
    }

    fn xform(&mut self, xform: &Xform, point: Point) -> Point {
        let graph = &mut self.graph;
        let kept = graph.number(1.0 - xform.color_speed);
        let drawn = graph.number(xform.color_speed * xform.color + FAINTEST_COLOR);
        let color = graph.multiply(kept, point.color);
        let color = graph.add(color, drawn);
        let columns = xform.map.to_cols_array().map(|number| graph.number(number));
        let zero = graph.constant(0.0);

        let at = |stage: Stage| xform.terms.iter().filter(move |term| term.stage() == stage);
        let mut point = self.mapped_by(columns, Point { color, ..point });
        for term in at(Stage::Pre) {
            point = self.varied(term, columns, point, point);
        }
        let passes_through = self.play.dialect == Dialect::Fractorium
            && at(Stage::Pre).next().is_some()
            && at(Stage::Plain).all(|term| term.variation.flattens);
        let mut sum =
            if passes_through { point } else { Point { x: zero, y: zero, z: zero, ..point } };
        let (flattening, others): (Vec<&Term>, Vec<&Term>) =
            at(Stage::Plain).partition(|term| term.variation.flattens);
        for term in others.into_iter().chain(flattening) {
            sum = self.varied(term, columns, point, sum);
        }
        for term in at(Stage::Post) {
            sum = self.varied(term, columns, sum, sum);
        }
        xform.post.map_or(sum, |post| self.mapped(post, sum))
    }

    /// `base` once the value of `term` at `point` is added to it, or has replaced it.
    fn varied(&mut self, term: &Term, columns: [Id; 6], point: Point, base: Point) -> Point {
        let (graph, variation, stage) = (&mut self.graph, &term.variation, term.stage());
        let (amount, zero) = (graph.number(term.amount), graph.constant(0.0));
        let dialects = [Dialect::Apophysis, Dialect::Fractorium, Dialect::Jwildfire];
        let flags = [stage == Stage::Pre, stage == Stage::Post].into_iter();
        let flags = flags.chain(dialects.map(|dialect| dialect == self.play.dialect));
        let mut arguments = [[point.x, point.y, point.z, amount].as_slice(), &columns].concat();
        arguments.extend(flags.map(|flag| graph.constant(flag.into())));
        arguments.extend(term.values.iter().map(|value| graph.number(*value)));
        let outputs = graph.inline(&variation.program, &arguments);

        let replaces = stage != Stage::Plain && !variation.adds;
        let z = match stage {
            _ if variation.has_depth => outputs[2],
            Stage::Plain if self.play.keeps_depth => graph.multiply(amount, point.z),
            _ if replaces => point.z,
            _ => zero,
        };
        let value = Point { x: outputs[0], y: outputs[1], color: outputs[3], z };
        let start = if replaces { Point { x: zero, y: zero, z: zero, ..base } } else { base };
        let mut result = self.joined(start, value, Graph::add);
        if variation.flattens {
            result.z = zero;
        }
        // A variation with no weight is not there, even where its value is no number.
        self.select(amount, result, base)
    }

    fn final_xform(&mut self, xform: &Xform, point: Point) -> Point {
        static FINAL: LazyLock<Program> = LazyLock::new(|| {
            let text = "is_good = within(x, farthest) and within(y, farthest)
                x = x if is_good else spread * (2 * random() - 1)
                y = y if is_good else spread * (2 * random() - 1)
                z = z if within(z, farthest) else 0
                acts = opacity >= 1 or random() < opacity";
            fixed(&["x", "y", "z", "farthest", "spread", "opacity"], text, &["x", "y", "z", "acts"])
        });
        let Point { x, y, color, z } = self.xform(xform, point);
        let farthest = self.graph.constant(FARTHEST.into());
        let [spread, opacity] = [self.play.spread, xform.opacity].map(|n| self.graph.number(n));
        let outputs = self.graph.inline(&FINAL, &[x, y, z, farthest, spread, opacity]);
        self.select(outputs[3], Point { x: outputs[0], y: outputs[1], color, z: outputs[2] }, point)
    }

    fn tilted(&mut self, tilt: Tilt, point: Point) -> Point {
        static TILT: LazyLock<Program> = LazyLock::new(|| {
            let text = "q = (x, y) * cis(-yaw * pi / 180); up = z - height; t = pitch * pi / 180
                depth = im(q) * sin(t) + up * cos(t)
                q = (re(q), im(q) * cos(t) - up * sin(t)) + 0.1 * blur * depth * random() * cis(tau * random())
                q = q / (1 - perspective * depth)";
            fixed(&["x", "y", "z", "pitch", "yaw", "perspective", "height", "blur"], text, &["q"])
        });
        let numbers = tilt.to_array().map(|number| self.graph.number(number));
        let outputs =
            self.graph.inline(&TILT, &[[point.x, point.y, point.z].as_slice(), &numbers].concat());
        Point { x: outputs[0], y: outputs[1], ..point }
    }
}

/// A formula that is part of the engine.
fn fixed(inputs: &[&str], text: &str, outputs: &[&str]) -> Program {
    let mut scope = Scope::with_inputs(inputs.iter().copied());
    scope.run(text).expect("the engine's formulas are well formed");
    let values: Vec<_> = outputs.iter().filter_map(|name| scope.get(name)).collect();
    scope.finish(&values)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::plain::Plain;

    #[test]
    fn each_variation_meets_its_values_in_f64() {
        let play = crate::Scene::preset("flame-julian").unwrap().flame().unwrap().play;
        let table = include_str!("../../../../tests/expected/variations.csv");
        for line in table.lines().skip(1) {
            let cells: Vec<&str> = line.split(',').collect();
            let number = |text: &str| text.parse::<f64>().unwrap_or(0.0);
            let mut term = Term::find(cells[0], number(cells[1]), &[]).unwrap();
            for (name, value) in cells[2].split(' ').filter_map(|pair| pair.split_once('=')) {
                term.set(name, number(value));
            }
            let map = DAffine2::from_cols_slice(&Vec::from_iter(cells[3].split(' ').map(number)));
            let mut xform = Xform::affine(map, 1.0);
            xform.terms.retain(|_| term.stage() != Stage::Plain);
            xform.terms.push(term);
            let (mut builder, point) = Builder::new(&play, Numbers::Folded);
            let Point { x, y, .. } = builder.xform(&xform, point);
            let program = Program { graph: builder.graph, outputs: vec![x, y] };
            let inputs = [number(cells[4]), number(cells[5]), 0.0, number(cells[6])];
            let result: [f64; 2] = Plain::new(&program).evaluate(&inputs, |_| unreachable!());
            for (own, truth) in result.into_iter().zip([cells[7], cells[8]].map(number)) {
                assert!((own - truth).abs() < 1e-8 * (1.0 + truth.abs()), "{own} for {line}");
            }
        }
    }
}
