//! Compiles a flame into programs: one for each xform, and one that places a point in the picture.

use std::sync::LazyLock;

use glam::DAffine2;

use super::runs::Choices;
use crate::figures::flame::dialect::{Depth, Dialect};
use crate::figures::flame::genome::{Genome, Play, SHADES, Symmetry, Term, Tilt, Xform};
use crate::figures::flame::keys::declared::TILT_KEYS;
use crate::figures::flame::variation::Stage;
use crate::formula::graph::{Graph, Id, Numbers, Program};
use crate::formula::operation::{Binary, Unary};
use crate::formula::scope::Scope;

/// Every program's inputs are a point: x, y, its colour, and z.
pub const INPUTS: usize = 4;
const COLOR: usize = 2;
const DEPTH: usize = 3;

/// A coordinate beyond this is bad, and so is one that is no number.
pub const FARTHEST: f32 = 1e10;

/// Keeps a colour that tends to 0 from becoming subnormal, which some CPUs are very slow at.
const FAINTEST_COLOR: f64 = 1e-20;

/// Projects a point through a [`Tilt`], with its depth of field.
const TILT_FORMULA: &str = "
    q = (x, y) * cis(-yaw * pi / 180); up = z - height
    t = bank * pi / 180; across = re(q) * cos(t) + up * sin(t); up = up * cos(t) - re(q) * sin(t)
    t = pitch * pi / 180; depth = im(q) * sin(t) + up * cos(t) + shift_z
    q = (across + shift_x, im(q) * cos(t) - up * sin(t) + shift_y)
    edge = edge_blur_x * re(q)^2 + edge_blur_y * im(q)^2 if edge_blur_x + edge_blur_y != 0 else 1
    q = q + 0.1 * blur * edge * depth * random() * cis(tau * random())
    radius = 0.1 * far_blur * max(0, focus - depth) * (1 if random() < rim else random())
    q = q + radius * cis(tau * random()) if far_blur != 0 else q
    distance = 1 - perspective * depth + shift_z
    q = (1e20, 1e20) if jwildfire and distance <= 0 else q / distance";

#[derive(Debug)]
pub struct Rules {
    /// Each gives the next point, and then the strength of its hit.
    pub xforms: Vec<Program>,
    /// Gives the camera's x and y, and the place in the palette, from 0 to [`SHADES`] - 1.
    pub projection: Program,
    /// Whether z affects the picture. If not, it stays 0.
    pub has_depth: bool,
    pub choices: Choices,
}

impl Rules {
    pub fn new(genome: &Genome, play: &Play, camera: DAffine2, numbers: Numbers) -> Self {
        let step = |xform: &Xform| Builder::step(xform, &genome.symmetries, play, numbers);
        let mut xforms: Vec<Program> = genome.xforms.iter().map(step).collect();
        let projection = Builder::projection(genome, play, camera, numbers);
        let shows_depth = |program: &Program| program.depends(&program.outputs[..DEPTH], DEPTH);
        let has_depth = xforms.iter().chain([&projection]).any(shows_depth);
        if !has_depth {
            xforms.iter_mut().for_each(|xform| xform.outputs[DEPTH] = xform.graph.constant(0.0));
        }
        Self { xforms, projection, has_depth, choices: Choices::new(genome) }
    }

    /// Returns rules that only find where the points go, in the world's coordinates.
    pub fn without_color(genome: &Genome, play: &Play) -> Self {
        let mut rules = Self::new(genome, play, DAffine2::IDENTITY, Numbers::Folded);
        for xform in &mut rules.xforms {
            xform.outputs[COLOR] = xform.graph.constant(0.0);
        }
        rules
    }

    /// Returns whether the programs have at most this many `operations`. It stops at the first too
    /// many.
    pub fn are_within(genome: &Genome, play: &Play, operations: usize) -> bool {
        let step = |xform: &Xform| Builder::step(xform, &genome.symmetries, play, Numbers::Kept);
        let steps = genome.xforms.iter().map(step);
        let projection = Builder::projection(genome, play, DAffine2::IDENTITY, Numbers::Kept);
        let spend = |left: usize, program: Program| left.checked_sub(program.needed().len());
        steps.chain([projection]).try_fold(operations, spend).is_some()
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

    fn step(xform: &Xform, symmetries: &[Symmetry], play: &'a Play, numbers: Numbers) -> Program {
        let (mut builder, before) = Self::new(play, numbers);
        let mut point = builder.xform(xform, before);
        for symmetry in symmetries {
            point = builder.copied(*symmetry, point);
        }
        if play.dither > 0.0 {
            point = builder.dithered(before, point);
        }
        let Point { x, y, color, z } = point;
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
        let camera = genome.camera.map_or(camera, |own| camera * own.map());
        let Point { x, y, color, .. } = builder.mapped(camera, point);
        let mut graph = builder.graph;
        let [zero, shades, last] = [0, SHADES, SHADES - 1].map(|n| graph.constant(n as f64));
        let shade = graph.multiply(color, shades);
        let shade = graph.binary(Binary::Max, zero, shade);
        let shade = graph.binary(Binary::Min, shade, last);
        Program { graph, outputs: vec![x, y, shade] }
    }

    fn columns(&mut self, map: DAffine2) -> [Id; 6] {
        map.to_cols_array().map(|number| self.graph.number(number))
    }

    fn mapped(&mut self, map: DAffine2, point: Point) -> Point {
        let columns = self.columns(map);
        self.mapped_by(columns, point)
    }

    fn mapped_by(&mut self, columns: [Id; 6], point: Point) -> Point {
        let graph = &mut self.graph;
        let [x, y] = [0, 1].map(|row| {
            let of_x = graph.multiply(columns[row], point.x);
            let of_y = graph.multiply(columns[2 + row], point.y);
            let linear = graph.add(of_x, of_y);
            graph.add(linear, columns[4 + row])
        });
        Point { x, y, ..point }
    }

    /// Maps a point in 3D. The linear parts of the maps of (x, y), (y, z) and (x, z) act in turn,
    /// and then all three translations are added, as in JWildfire.
    fn mapped_in_space(
        &mut self,
        columns: [Id; 6],
        [yz, xz]: [DAffine2; 2],
        point: Point,
    ) -> Point {
        static MAPS: LazyLock<Program> = LazyLock::new(|| {
            let text = "u = a0 * x + a2 * y; v = a1 * x + a3 * y
                y = b0 * v + b2 * z + a5 + b4; w = b1 * v + b3 * z
                x = c0 * u + c2 * w + a4 + c4; z = c1 * u + c3 * w + b5 + c5";
            let inputs = "x y z a0 a1 a2 a3 a4 a5 b0 b1 b2 b3 b4 b5 c0 c1 c2 c3 c4 c5";
            fixed(&Vec::from_iter(inputs.split(' ')), text, &["x", "y", "z"])
        });
        let maps = [columns, self.columns(yz), self.columns(xz)];
        let arguments = [&[point.x, point.y, point.z], maps.as_flattened()].concat();
        let outputs = self.graph.inline(&MAPS, &arguments);
        Point { x: outputs[0], y: outputs[1], z: outputs[2], ..point }
    }

    /// Returns any one of the point's symmetric copies.
    fn copied(&mut self, Symmetry { kind, chance }: Symmetry, point: Point) -> Point {
        static COPY: LazyLock<Program> = LazyLock::new(|| {
            let text = "q = (x, y) * cis(tau / order * floor(order * random()))
                q = (-re(q) if has_mirror and random() < 0.5 else re(q), im(q))
                q = q if chance >= 1 or random() < chance else (x, y)";
            fixed(&["x", "y", "order", "has_mirror", "chance"], text, &["q"])
        });
        let numbers = [kind.unsigned_abs().into(), f64::from(kind < 0), chance];
        let [order, has_mirror, chance] = numbers.map(|number| self.graph.number(number));
        let outputs = self.graph.inline(&COPY, &[point.x, point.y, order, has_mirror, chance]);
        Point { x: outputs[0], y: outputs[1], ..point }
    }

    /// Moves `point` a little back towards the one `before`. That needs no knowledge of the
    /// figure's size, and cannot leave an interval that the map keeps to.
    fn dithered(&mut self, before: Point, point: Point) -> Point {
        let graph = &mut self.graph;
        let most = graph.number(self.play.dither);
        let [x, y] = [(before.x, point.x), (before.y, point.y)].map(|(before, after)| {
            let draw = graph.random();
            let back = graph.subtract(before, after);
            let share = graph.multiply(most, draw);
            let shift = graph.multiply(share, back);
            graph.add(after, shift)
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
        let columns = self.columns(xform.map);
        let zero = self.graph.constant(0.0);

        let at = |stage: Stage| xform.terms.iter().filter(move |term| term.stage() == stage);
        let mut point = match xform.depth_maps {
            Some([yz, xz, ..]) => self.mapped_in_space(columns, [yz, xz], Point { color, ..point }),
            None => self.mapped_by(columns, Point { color, ..point }),
        };
        for term in at(Stage::Pre) {
            point = self.varied(term, columns, point, point);
        }
        let passes_through = self.play.dialect == Dialect::Fractorium
            && at(Stage::Pre).next().is_some()
            && at(Stage::Plain).all(|term| term.variation.flattens);
        let mut sum =
            if passes_through { point } else { Point { x: zero, y: zero, z: zero, ..point } };
        // Only JWildfire flattens in the order given.
        let goes_last =
            |term: &&Term| term.variation.flattens && self.play.dialect != Dialect::Jwildfire;
        let (flattening, others): (Vec<&Term>, Vec<&Term>) = at(Stage::Plain).partition(goes_last);
        for term in others.into_iter().chain(flattening) {
            sum = self.varied(term, columns, point, sum);
        }
        for term in at(Stage::Post) {
            sum = self.varied(term, columns, sum, sum);
        }
        let Some([.., yz, xz]) = xform.depth_maps else {
            return xform.post.map_or(sum, |post| self.mapped(post, sum));
        };
        let columns = self.columns(xform.post.unwrap_or_default());
        self.mapped_in_space(columns, [yz, xz], sum)
    }

    /// Returns `base` once the value of `term` at `point` is added to it, or has replaced it.
    fn varied(&mut self, term: &Term, columns: [Id; 6], point: Point, base: Point) -> Point {
        let graph = &mut self.graph;
        let variation = &term.variation;
        let stage = term.stage();
        let amount = graph.number(term.amount);
        let zero = graph.constant(0.0);
        let dialects = [Dialect::Apophysis, Dialect::Fractorium, Dialect::Jwildfire];
        // A plain variation that is made to add is the same at any stage.
        let own_stage = if term.adds && !variation.adds { Stage::Plain } else { stage };
        let flags = [own_stage == Stage::Pre, own_stage == Stage::Post].into_iter();
        let flags = flags.chain(dialects.map(|dialect| dialect == self.play.dialect));
        let mut arguments = [[point.x, point.y, point.z, amount].as_slice(), &columns].concat();
        arguments.extend(flags.map(|flag| graph.constant(flag.into())));
        arguments.extend(term.values.iter().map(|value| graph.number(*value)));
        if term.is_mirrored {
            // These are y, and the coefficients that a mirror turns round.
            for index in [1, 5, 6, 9] {
                arguments[index] = graph.unary(Unary::Negate, arguments[index]);
            }
        }
        let mut outputs = graph.inline(&variation.program, &arguments);
        if term.is_mirrored {
            outputs[1] = graph.unary(Unary::Negate, outputs[1]);
        }

        let replaces = stage != Stage::Plain && !term.adds;
        let z = match self.play.dialect.depth_of(variation) {
            Depth::Own => outputs[2],
            Depth::Scaled => graph.multiply(amount, point.z),
            Depth::Unchanged => point.z,
            Depth::Flat if own_stage == Stage::Plain && self.play.keeps_depth => {
                graph.multiply(amount, point.z)
            }
            Depth::Flat if replaces => point.z,
            Depth::Flat => zero,
        };
        let value = Point { x: outputs[0], y: outputs[1], color: outputs[3], z };
        let start = if replaces { Point { x: zero, y: zero, z: zero, ..base } } else { base };
        let mut result = self.joined(start, value, Graph::add);
        if self.play.dialect == Dialect::Jwildfire {
            // There a colour that a variation shifts goes round the palette.
            let graph = &mut self.graph;
            let whole = graph.unary(Unary::Trunc, result.color);
            let wrapped = graph.subtract(result.color, whole);
            result.color = graph.select(value.color, wrapped, result.color);
        }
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
            fixed(&[&["x", "y", "z", "jwildfire"][..], &TILT_KEYS].concat(), TILT_FORMULA, &["q"])
        });
        let is_jwildfire = self.graph.constant((self.play.dialect == Dialect::Jwildfire).into());
        let numbers = tilt.to_array().map(|number| self.graph.number(number));
        let arguments = [[point.x, point.y, point.z, is_jwildfire].as_slice(), &numbers].concat();
        let outputs = self.graph.inline(&TILT, &arguments);
        Point { x: outputs[0], y: outputs[1], ..point }
    }
}

/// Compiles a formula that is part of the engine.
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
