//! Maps as books print them: `f(x, y) = (x/2, y/2)`, `x' = 0.5 x`, or a matrix and a vector.
//!
//! Such equations stand among prose, and nothing marks where one ends. So `tokens` cuts up the
//! whole text and keeps its spacing, and `statements` finds the equations and the probabilities in
//! it. `formula` then writes each right side in frond's own language, whose parser and graph give
//! its coefficients. This file puts those together as a system of maps.

mod formula;
mod statements;
mod tokens;

use glam::DVec3;

use super::roles;
use crate::error::{Error, Place, Result};
use crate::import::draft::Draft;
use crate::limits;
use crate::scene::Node;
use formula::{Definitions, Evaluator, Point};
use statements::{ONLY_THE_PLANE, Role, Statement};
use tokens::{Kind, Name, Space, Token};

/// A text of equations may have 200 bytes for each of [`limits::MAPS`].
const MAX_BYTES: usize = 2 << 20;

const FORMS: &str = "write each map as f(x, y) = (x/2 + 1/2, y/2), or as x' = ... and y' = ...";

/// Returns whether `text` has a formula in x or y, or matrices that each have a vector.
pub fn is_likely(text: &str) -> bool {
    let tokens = tokens::read(text).unwrap_or_default();
    let statements = statements::find(&tokens);
    let has_number = |statement: &Statement<'_>| statement.side.iter().any(Token::holds_number);
    let has_constants =
        statements.iter().any(|it| matches!(it.role, Role::Constant(Some(_))) && has_number(it));
    let is_map = |statement: &Statement<'_>| {
        matches!(statement.role, Role::Map(..) | Role::Coordinate(_))
            && statement.side.iter().any(|token| token.holds_name(&Name::is_letter))
            && (has_constants || has_number(statement))
    };
    let is_3d = |it: &Statement<'_>| matches!(it.role, Role::Fault(ONLY_THE_PLANE));
    let [matrices, vectors] = parts(&statements);
    statements.iter().any(|statement| is_map(statement) || is_3d(statement))
        || !matrices.is_empty() && (matrices.len() == vectors.len() || text.contains(r"\begin"))
}

pub fn read(file: &Place, draft: &mut Draft) -> Result<()> {
    let whole = file.start();
    if file.text().len() > MAX_BYTES {
        let limit = MAX_BYTES >> 20;
        return Err(whole.error(format!("these equations are past the limit of {limit} MiB")));
    }
    let tokens = tokens::read(file.text()).ok_or_else(|| {
        whole.error(format!("brackets nest deeper than the limit of {}", limits::NESTING))
    })?;
    let statements = statements::find(&tokens);
    let mut definitions = Definitions::new();
    for statement in &statements {
        if let Role::Constant(Some(name)) = statement.role {
            definitions.entry(name).and_modify(|side| *side = None).or_insert(Some(statement.side));
        }
    }
    let mut system = System { file, definitions: &definitions, maps: Vec::new() };
    system.add_equations(&statements)?;
    system.add_parts(&statements)?;
    if system.maps.is_empty() {
        let error = whole.error("this text has no map with numbers for its coefficients");
        return Err(error.help(FORMS));
    }
    let weights = system.weights(&statements)?;
    let lines: Vec<&str> = file.text().lines().collect();
    let row = |(index, map): (usize, &Map)| {
        let place = file.of(lines.get(map.line).unwrap_or(&""));
        let numbers = map.coefficients.iter().chain(weights.get(index));
        numbers.map(|number| Node::float(number + 0.0).at(&place)).collect::<Vec<Node>>()
    };
    draft.maps(system.maps.iter().enumerate().map(row));
    Ok(())
}

/// Returns the matrices, and the vectors, that stand in no equation of a map.
fn parts<'a>(statements: &'a [Statement<'a>]) -> [Vec<&'a Statement<'a>>; 2] {
    [Token::is_matrix, Token::is_vector].map(|is_wanted| {
        let is_part = |statement: &&Statement<'_>| {
            matches!(statement.role, Role::Constant(_)) && statement.side.iter().any(is_wanted)
        };
        statements.iter().filter(is_part).collect()
    })
}

struct Map {
    /// These are a to f.
    coefficients: [f64; 6],
    /// The number in its name.
    number: Option<u32>,
    /// The line that it begins on, from 0.
    line: usize,
}

struct System<'a> {
    file: &'a Place,
    definitions: &'a Definitions<'a>,
    maps: Vec<Map>,
}

impl System<'_> {
    fn fault(&self, line: usize, message: impl Into<String>) -> Error {
        self.file.of(self.file.text().lines().nth(line).unwrap_or_default()).error(message)
    }

    fn add_equations(&mut self, statements: &[Statement<'_>]) -> Result<()> {
        // This holds the equation of an x until that of its y comes.
        let mut first: Option<(&Name, &Statement<'_>)> = None;
        let mut follows_y = false;
        for statement in statements {
            let Statement { role, side, line } = statement;
            let name = match role {
                Role::Fault(why) => return Err(self.fault(*line, *why).help(FORMS)),
                Role::Map(point, number) => {
                    self.add(point, *number, &[side], *line)?;
                    continue;
                }
                // Those of step 0 are only where the orbit starts.
                Role::Coordinate(name) if name.mark != "0" => *name,
                _ => continue,
            };
            let is_whole = side.iter().any(Token::is_array);
            match (name.stem.as_str(), first.take()) {
                ("z", _) if follows_y => {
                    return Err(self.fault(*line, ONLY_THE_PLANE));
                }
                (stem, None) if is_whole || stem == "z" => {
                    self.add(&Point::Before(vec![name.clone()]), None, &[side], *line)?;
                }
                ("x", None) => first = Some((name, statement)),
                ("y", Some((x, earlier))) => {
                    let point = Point::Before(vec![x.clone(), name.clone()]);
                    self.add(&point, None, &[earlier.side, side], earlier.line)?;
                }
                (_, Some((_, earlier))) => return Err(self.unpaired(earlier)),
                _ => return Err(self.unpaired(statement)),
            }
            follows_y = name.stem == "y";
        }
        first.map_or(Ok(()), |(_, statement)| Err(self.unpaired(statement)))
    }

    fn unpaired(&self, statement: &Statement<'_>) -> Error {
        self.fault(statement.line, "this equation is not one of a pair, for x and then for y")
            .help(FORMS)
    }

    /// Where no equation says more, each matrix and the vector of the same rank are one map.
    fn add_parts(&mut self, statements: &[Statement<'_>]) -> Result<()> {
        let [matrices, vectors] = parts(statements);
        if !self.maps.is_empty() {
            let is_bare = |matrix: &&&Statement<'_>| matches!(matrix.role, Role::Constant(None));
            return matrices.iter().find(is_bare).map_or(Ok(()), |matrix| {
                Err(self.fault(matrix.line, "this matrix belongs to no equation"))
            });
        }
        for (index, matrix) in matrices.iter().enumerate() {
            let token = |kind: Kind| Token { kind, space: Space::None, line: matrix.line };
            let point = Name::new("z", "");
            let mut side = matrix.side.to_vec();
            let after = side.iter().rposition(Token::is_matrix).map_or(0, |at| at + 1);
            side.insert(after, token(Kind::Name(point.clone())));
            let has_offset = side.iter().any(|token| token.is_vector() || token.parts().len() > 4);
            if !has_offset && vectors.len() != matrices.len() {
                let counts = format!("{} matrices, and {} vectors", matrices.len(), vectors.len());
                return Err(self.fault(matrix.line, format!("this text has {counts}")).help(FORMS));
            }
            if !has_offset {
                side.push(token(Kind::Sign('+')));
                side.extend_from_slice(vectors[index].side);
            }
            self.add(&Point::Given(vec![point]), None, &[&side], matrix.line)?;
        }
        Ok(())
    }

    fn add(
        &mut self,
        point: &Point,
        number: Option<u32>,
        sides: &[&[Token]],
        line: usize,
    ) -> Result<()> {
        let tokens = || sides.iter().copied().flatten();
        // In "start at x = 0, y = 0", nothing marks the point as a new one.
        let is_unmarked =
            matches!(point, Point::Before(names) if ["", "0"].contains(&names[0].mark.as_str()));
        if is_unmarked && !tokens().any(|token| token.holds_name(&Name::is_letter)) {
            return Ok(());
        }
        let mut evaluator = Evaluator::new(self.definitions, point);
        let outcome = evaluator.coefficients(sides);
        // A formula in letters alone, such as ax + by + e, only explains the others.
        if evaluator.unknown.len() > 1 && !tokens().any(Token::holds_number) {
            return Ok(());
        }
        let fault = |why: &str| self.fault(line, format!("map {} {why}", self.maps.len() + 1));
        let [x, y] = outcome.map_err(|why| fault(&why))?[..] else {
            return Err(fault("does not give the two coordinates of a point").help(FORMS));
        };
        if self.maps.len() == limits::MAPS {
            return Err(fault(&format!("is past the limit of {} maps", limits::MAPS)));
        }
        self.maps.push(Map { coefficients: [x.x, x.y, y.x, y.y, x.z, y.z], number, line });
        Ok(())
    }

    fn value(&self, statement: &Statement<'_>) -> Result<f64> {
        let nothing = Point::Given(Vec::new());
        match Evaluator::new(self.definitions, &nothing).coefficients(&[statement.side]).as_deref()
        {
            Ok([DVec3 { z, .. }]) => Ok(*z),
            Ok(_) => Err(self.fault(statement.line, "this probability is not one number")),
            Err(why) => Err(self.fault(statement.line, format!("this probability {why}"))),
        }
    }

    /// Returns a weight for each map, or none at all.
    fn weights(&self, statements: &[Statement<'_>]) -> Result<Vec<f64>> {
        let count = self.maps.len();
        let of_role = |is_wanted: fn(&Role<'_>) -> bool| {
            Vec::from_iter(statements.iter().filter(|statement| is_wanted(&statement.role)))
        };
        let values = |statements: &[&Statement<'_>]| -> Result<Vec<f64>> {
            statements.iter().map(|statement| self.value(statement)).collect()
        };
        let mut named = of_role(|role| matches!(role, Role::Weight(_)));
        if let Some(first) = named.first().copied() {
            self.sort_by_maps(&mut named);
            return match values(&named)? {
                all if all.len() == count => Ok(roles::from_running_totals(&all).unwrap_or(all)),
                one if one.len() == 1 && roles::are_probabilities(&vec![one[0]; count]) => {
                    Ok(vec![one[0]; count])
                }
                other => {
                    let found = other.len();
                    let message = format!("this text has {count} maps, but {found} probabilities");
                    Err(self.fault(first.line, message))
                }
            };
        }
        let numbers = of_role(|role| matches!(role, Role::Number));
        let all = values(&numbers)?;
        if all.len() == count && roles::are_probabilities(&all) {
            return Ok(all);
        }
        let is_numbering = |(statement, value): &(&&Statement<'_>, &f64)| {
            **value >= 1.0 && matches!(statement.side, [Token { kind: Kind::Group(_), .. }])
        };
        if let Some((number, _)) = numbers.iter().zip(&all).find(|number| !is_numbering(number)) {
            let error =
                self.fault(number.line, "it is not clear what the number after this map is");
            return Err(error.help("probabilities add up to 1; write a relative weight as p = 3"));
        }
        Ok(Vec::new())
    }

    /// Puts `p2` where map 2 is, if the maps and their probabilities are numbered alike.
    fn sort_by_maps(&self, named: &mut [&Statement<'_>]) {
        let mut places = std::collections::HashMap::new();
        for (place, map) in self.maps.iter().enumerate() {
            places.insert(map.number.unwrap_or(place as u32 + 1), place);
        }
        let place = |statement: &&Statement<'_>| match statement.role {
            Role::Weight(Some(number)) => places.get(&number).copied(),
            _ => None,
        };
        if named.iter().all(|statement| place(statement).is_some()) {
            named.sort_by_key(place);
        }
    }
}
