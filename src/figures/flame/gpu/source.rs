//! Generates the shader that plays one flame, and the tables that it reads.
//!
//! The shader depends on which variations each xform has, and on none of their numbers. Xforms of
//! one shape may share their code, and differ only in where their numbers lie.
//!
//! A number that all lanes read alike comes from a uniform buffer. A read of storage is a loop of
//! its own in a software driver, whose compiler takes the square of a shader's loops in time.

use std::fmt::Write;

use crate::device::shader::{Shader, shader};
use crate::figures::flame::plan::runs::Choices;
use crate::figures::flame::plan::{FlamePlan, Subframe};
use crate::formula::graph::Numbers;
use crate::formula::wgsl::Wgsl;

/// Any device allows a uniform buffer of this many bytes.
const UNIFORM_BYTES: usize = 1 << 16;

/// The most numbers that a software adapter copies before it begins.
const MAX_HELD: usize = 1024;

/// Sorting takes about this many instructions for each step.
const SORTING_COST: usize = 120;

/// Up to this many xforms are chosen from by a scan, and more by bisection.
pub const MAX_SCANNED: u32 = 20;

/// What kind of device a shader is tuned for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tuning {
    Hardware,
    /// A CPU in a GPU's place. It is slow at barriers, and at loads that differ from lane to lane.
    Software,
}

pub struct FlameShader {
    pub shader: Shader,
    /// Each subframe has each xform's numbers, the projection's, the choices, and the shades.
    pub tables: Vec<[u32; 4]>,
    pub is_uniform: bool,
    /// So many of the first `tables` must be bound again, as the uniform `numbers`.
    pub copied: usize,
    pub shapes: usize,
}

struct Code {
    xforms: Vec<Wgsl>,
    projection: Wgsl,
    choices: Choices,
}

impl Code {
    fn new(subframe: &Subframe, plan: &FlamePlan) -> Self {
        let rules = subframe.rules(&plan.play, Numbers::Kept);
        Self {
            xforms: rules.xforms.iter().map(Wgsl::new).collect(),
            projection: Wgsl::new(&rules.projection),
            choices: rules.choices,
        }
    }

    /// Returns the words from one xform's numbers to the next's.
    fn stride(&self) -> usize {
        self.xforms.iter().map(|xform| xform.numbers.len()).max().unwrap_or(0)
    }

    /// Returns one subframe's tables, and where the projection, the choices and the shades begin.
    fn tables(&self, subframe: &Subframe) -> (Vec<u32>, [usize; 3]) {
        let mut words = Vec::new();
        let stride = self.stride();
        for (count, xform) in (1..).zip(&self.xforms) {
            words.extend(xform.numbers.iter().map(|number| number.to_bits()));
            words.resize(count * stride, 0);
        }
        let projection = words.len();
        words.extend(self.projection.numbers.iter().map(|number| number.to_bits()));
        let choices = words.len();
        for mut row in self.choices.rows.clone() {
            row.resize(self.xforms.len().next_power_of_two(), i32::MAX);
            words.extend(row.into_iter().map(i32::cast_unsigned));
        }
        words.resize(words.len().next_multiple_of(4), 0);
        let shades = words.len();
        for shade in subframe.shades() {
            let pair = |[low, high]: &[u16; 2]| u32::from(*low) | u32::from(*high) << 16;
            words.extend(shade.as_chunks().0.iter().map(pair).chain([0]));
        }
        (words, [projection, choices, shades])
    }

    /// Returns the xforms that each case of the switch is for. Fewer than `least` do not share a
    /// case.
    fn cases(&self, least: usize) -> Vec<Vec<usize>> {
        let mut shapes: Vec<Vec<usize>> = Vec::new();
        for (index, xform) in self.xforms.iter().enumerate() {
            match shapes.iter_mut().find(|shape| self.xforms[shape[0]].body == xform.body) {
                Some(shape) => shape.push(index),
                None => shapes.push(vec![index]),
            }
        }
        let split = |shape: Vec<usize>| {
            let size = if shape.len() < least { 1 } else { shape.len() };
            shape.chunks(size).map(<[usize]>::to_vec).collect::<Vec<_>>()
        };
        shapes.into_iter().flat_map(split).collect()
    }

    fn functions(&self, cases: &[Vec<usize>]) -> String {
        const HEAD: &str = "(inputs: vec4f, state: u32, base: u32)";
        let mut text =
            format!("fn project{HEAD} -> array<f32, 3> {{\n{}}}\n", self.projection.body);
        let mut calls = String::new();
        let mut shapes = String::new();
        let stride = self.stride();
        for (shape, members) in cases.iter().enumerate() {
            let mut body = self.xforms[members[0]].body.clone();
            if members.len() > 1 {
                body = body.replace("number(base", "shared_number(base");
            }
            _ = writeln!(text, "fn shape_{shape}{HEAD} -> array<f32, 5> {{\n{body}}}");
            let listed: Vec<String> = members.iter().map(|member| format!("{member}u")).collect();
            let case = match shape {
                0 => "default".to_owned(),
                _ => format!("case {}", listed.join(", ")),
            };
            let member = if let [only] = &listed[..] { only } else { "choice" };
            let call = format!("shape_{shape}(point, state, origin + {member} * {stride}u)");
            _ = writeln!(calls, "{case}: {{ return {call}; }}");
            _ = writeln!(shapes, "{case}: {{ return {shape}u; }}");
        }
        text + &format!(
            "fn apply_xform(choice: u32, point: vec4f, state: u32, origin: u32) -> array<f32, 5> \
             {{\nswitch choice {{\n{calls}}}\n}}\n\
             fn shape_of(choice: u32) -> u32 {{\nswitch choice {{\n{shapes}}}\n}}"
        )
    }
}

impl FlameShader {
    pub fn new(plan: &FlamePlan, tuning: Tuning) -> Self {
        let first = &plan.subframes[0];
        let is_software = tuning == Tuning::Software;
        let code = Code::new(first, plan);
        let (mut words, [projection, choices, shades]) = code.tables(first);
        let subframe_words = words.len();
        for subframe in &plan.subframes[1..] {
            words.extend(Code::new(subframe, plan).tables(subframe).0);
        }
        let tables: Vec<[u32; 4]> = words.as_chunks().0.to_vec();
        let is_uniform = is_software && size_of_val(&tables[..]) <= UNIFORM_BYTES;
        let declaration = if is_uniform {
            format!("var<uniform> tables: array<vec4u, {}>", tables.len())
        } else {
            "var<storage> tables: array<vec4u>".to_owned()
        };

        // Unsorted, a group of lanes runs every case that any of them needs. Sorted, it runs about
        // one.
        let cases = code.cases(if is_software { 7 } else { 2 });
        let cost: usize = cases.iter().map(|case| code.xforms[case[0]].cost).sum();
        let is_sorted = !is_software && cost - cost / cases.len() > SORTING_COST;
        // Hardware reads a number from its cache as fast as from a register, and has few registers.
        let is_held = is_uniform
            && plan.subframes.len() == 1
            && cases.len() == code.xforms.len()
            && choices <= MAX_HELD;
        let held = if is_held { (choices + MAX_SCANNED as usize).div_ceil(4) } else { 0 };
        let copies = String::from_iter((0..held).map(|at| format!("held[{at}] = tables[{at}];\n")));
        let is_copied =
            !is_uniform && plan.subframes.len() == 1 && choices * size_of::<u32>() <= UNIFORM_BYTES;
        let copied = if is_copied { choices.div_ceil(4) } else { 0 };
        let shader =
            shader!("flame/walk", "flame/sort", "flame/splat", "common/formula", "common/stream")
                .declare(format_args!("@group(0) @binding(1) {declaration};"))
                .declare(format_args!("fn hold_numbers() {{\n{copies}}}"))
                .declare(number_function(copied))
                .flag("IS_COMBINED", !is_software)
                .number("HELD", held.max(1) as u32)
                .flag("IS_HELD", is_held)
                .flag("IS_SORTED", is_sorted)
                .flag("IS_BLURRED", plan.subframes.len() > 1)
                .flag("HAS_XAOS", first.genome.has_xaos())
                .number("XFORMS", code.xforms.len() as u32)
                .number("ROW_WORDS", code.xforms.len().next_power_of_two() as u32)
                .number("SHAPES", cases.len() as u32)
                .number("MAX_SCANNED", MAX_SCANNED)
                .number("PROJECTION", projection as u32)
                .number("CHOICES", choices as u32)
                .number("SHADES", shades as u32)
                .number("SUBFRAME_WORDS", subframe_words as u32)
                .declare(code.functions(&cases));
        Self { shader, tables, is_uniform, copied, shapes: cases.len() }
    }
}

/// Returns the function that reads a number, from a copy of so many `tables` if there is one.
fn number_function(copied: usize) -> String {
    let (declaration, word) = match copied {
        0 => (String::new(), "fixed_word(index)"),
        _ => (
            format!("@group(0) @binding(9) var<uniform> numbers: array<vec4u, {copied}>;"),
            "numbers[index / 4u][index % 4u]",
        ),
    };
    format!("{declaration}\nfn number(index: u32) -> f32 {{ return bitcast<f32>({word}); }}")
}
