//! Finding the equations in a text, and where each of them ends.
//!
//! Each `=` or arrow has a left side just before it, which says what is being given. Its right side
//! runs for as long as the tokens can be one expression. What lies between two equations is a
//! remark: labels and prose, in which only a probability or a map without a left side counts. A
//! remark that looks like more of a formula is refused, since dropping it would change the map.

use super::formula::{Point, homogeneous, is_function, is_product};
use super::tokens::{Kind, Name, Space, Token};

/// Words that may follow a coordinate's formula without being more of it.
const LINKS: [&str; 9] = ["with", "and", "where", "for", "or", "then", "chosen", "used", "applied"];

pub const ONLY_THE_PLANE: &str = "frond reads equations of the plane only";

pub enum Role<'a> {
    /// A whole map, and the number in its name.
    Map(Point, Option<u32>),
    /// One coordinate of the new point.
    Coordinate(&'a Name),
    /// A probability that is called one, and the number in its name.
    Weight(Option<u32>),
    /// A number after a map, or a percentage.
    Number,
    /// A number, a matrix or a vector, which may have a name.
    Constant(Option<&'a Name>),
    /// Something that cannot be passed over, with the reason.
    Fault(&'static str),
}

pub struct Statement<'a> {
    pub role: Role<'a>,
    pub side: &'a [Token],
    pub line: usize,
}

pub fn find(tokens: &[Token]) -> Vec<Statement<'_>> {
    let mut finder =
        Finder { statements: Vec::new(), point: Point::unnamed(), waiting: Vec::new() };
    let mut role = None;
    let mut line = 0;
    for chunk in tokens.split_inclusive(|token| token.is_sign("=→")) {
        let sign = chunk.last().filter(|last| last.is_sign("=→"));
        let chunk = &chunk[..chunk.len() - usize::from(sign.is_some())];
        let left = sign.and_then(|sign| left_side(chunk, sign.is_sign("→")));
        let (length, next) = left.map_or((0, None), |(length, role)| (length, Some(role)));
        let rest = &chunk[..chunk.len() - length];
        match role {
            Some(role) => finder.equation(role, rest, line),
            None => finder.remark(rest, false),
        }
        role = next;
        line = sign.map_or(line, |sign| sign.line);
    }
    finder.statements
}

/// Returns the tokens at the end of `before` that say what is given, and what that is.
fn left_side(before: &[Token], is_arrow: bool) -> Option<(usize, Role<'_>)> {
    let (last, earlier) = before.split_last()?;
    if let Some(name) = last.name() {
        let role = match name.stem.as_str() {
            _ if is_arrow && name.is_coordinate() => {
                Role::Map(Point::Given(vec![name.clone()]), None)
            }
            _ if is_arrow => return None,
            _ if name.is_coordinate() => Role::Coordinate(name),
            _ if is_weight(name) => Role::Weight(name.mark.parse().ok()),
            _ => Role::Constant(Some(name)),
        };
        return Some((1, role));
    }
    let names: Vec<Name> = match &last.kind {
        Kind::Vector(parts) => {
            homogeneous(parts).iter().map(|it| lone_name(it)).collect::<Option<_>>()?
        }
        Kind::Group(inner) => vec![lone_name(inner)?],
        _ => return None,
    };
    let has_colon = earlier.last().is_some_and(|token| token.is_sign(":"));
    let label = earlier[..earlier.len() - usize::from(has_colon)].last().and_then(Token::name);
    let label = label.filter(|label| {
        let is_near = last.space < Space::Wide || label.is_letter() && !label.is_coordinate();
        is_near && (is_arrow || !has_colon) && (label.is_letter() || last.space == Space::None)
    });
    let length = 1 + label.map_or(0, |_| 1 + usize::from(has_colon));
    let role = match (label, &names[..]) {
        (Some(label), [map]) if is_weight(label) => Role::Weight(map.mark.parse().ok()),
        // In W(A), the letter is a whole set.
        (_, [name]) if !"xzuvpP".contains(name.stem.as_str()) => return None,
        (_, [_, _, _, ..]) => Role::Fault(ONLY_THE_PLANE),
        (None, [first, second]) if !is_arrow && first.stem == second.stem => Role::Constant(None),
        (None, _) if !is_arrow => Role::Map(Point::Before(names), None),
        _ => Role::Map(Point::Given(names), label.and_then(|label| label.mark.parse().ok())),
    };
    Some((length, role))
}

fn lone_name(tokens: &[Token]) -> Option<Name> {
    if let [token] = tokens { token.name().cloned() } else { None }
}

fn is_weight(name: &Name) -> bool {
    let stem = name.stem.to_lowercase();
    ["p", "pr"].contains(&stem.as_str())
        || ["prob", "weight", "chance"].iter().any(|word| stem.starts_with(word))
}

fn is_word(name: &Name) -> bool {
    !name.is_letter() && !is_function(name) && name.stem != "pi"
}

/// Returns whether `name` is a word that cannot be a product such as `ax`.
fn is_prose(name: &Name) -> bool {
    is_word(name) && !is_product(name)
}

fn has_coordinate(token: &Token) -> bool {
    token.holds_name(&Name::is_coordinate)
}

/// Returns whether a bracket holds prose, a percentage or one bare number, as the number of an
/// equation is.
fn is_aside(token: &Token) -> bool {
    let is_number =
        matches!(&token.kind, Kind::Group(inner) if inner.len() == 1 && inner[0].is_number());
    is_number && token.space > Space::None
        || token.holds(&|inner| inner.is_sign("%"))
        || token.holds_name(&is_prose)
}

/// Returns how many of the first `tokens` are one expression.
fn expression_length(tokens: &[Token]) -> usize {
    for (at, pair) in tokens.windows(2).enumerate() {
        if !continues(&pair[0], &pair[1], tokens.get(at + 2)) {
            return at + 1;
        }
    }
    tokens.len()
}

/// Returns whether `token` is more of the expression that `previous` is in.
fn continues(previous: &Token, token: &Token, next: Option<&Token>) -> bool {
    if previous.is_sign("+-*/^√") || previous.name().is_some_and(is_function) {
        return true;
    }
    let is_prose = |token: &Token| token.name().is_some_and(is_prose);
    match &token.kind {
        // A dash may also begin an item of a list, or a remark.
        Kind::Sign('-' | '*') if token.space == Space::NewLine => {
            next.is_some_and(Token::is_vector)
        }
        Kind::Sign('+' | '-' | '*' | '/' | '^') => next.is_some_and(|next| !is_prose(next)),
        Kind::Sign('°' | '%') => true,
        Kind::Sign('√') => token.space < Space::Wide,
        Kind::Sign(_) | Kind::Number(_) => false,
        _ if previous.is_vector() || is_prose(token) || is_aside(token) => false,
        _ if previous.is_matrix() => {
            token.holds_name(&Name::is_letter) || token.is_matrix() && token.space < Space::Wide
        }
        Kind::Name(name) if is_product(name) => token.space == Space::None || name.stem != "by",
        Kind::Name(name) if name.is_coordinate() => token.space < Space::NewLine,
        // LaTeX's source may break the line between a factor and its matrix.
        _ if token.is_array() && matches!(previous.kind, Kind::Group(_)) => {
            !has_coordinate(previous)
        }
        _ => token.space < Space::Wide,
    }
}

struct Finder<'a> {
    statements: Vec<Statement<'a>>,
    /// This is the point of the last map, which one that has no left side takes over.
    point: Point,
    /// The left sides so far of a chain such as `p1 = p2 = 1/2`.
    waiting: Vec<Role<'a>>,
}

impl<'a> Finder<'a> {
    fn push(&mut self, role: Role<'a>, side: &'a [Token]) {
        if let Role::Map(point, _) = &role {
            self.point = point.clone();
        }
        self.statements.push(Statement { role, side, line: side[0].line });
    }

    fn fault(&mut self, why: &'static str, line: usize) {
        self.statements.push(Statement { role: Role::Fault(why), side: &[], line });
    }

    /// Takes an equation. `tokens` follow its sign, up to the next left side.
    fn equation(&mut self, role: Role<'a>, tokens: &'a [Token], line: usize) {
        if let Role::Fault(why) = role {
            return self.fault(why, line);
        }
        if tokens.is_empty() {
            return self.waiting.push(role);
        }
        let waiting = std::mem::take(&mut self.waiting);
        let (side, rest) = tokens.split_at(expression_length(tokens));
        let is_map = side.iter().any(has_coordinate);
        let has_bracket = side.iter().any(Token::is_array);
        let role = match role {
            Role::Weight(number) if !is_map => {
                for earlier in waiting.into_iter().filter(|role| matches!(role, Role::Weight(_))) {
                    self.push(earlier, side);
                }
                let length = self.weights(number, tokens);
                return self.remark(&tokens[length..], false);
            }
            // Barnsley calls a map w, and others call its weight so.
            Role::Constant(Some(name)) if name.stem == "w" && !is_map && !has_bracket => {
                Role::Weight(name.mark.parse().ok())
            }
            Role::Constant(name) if is_map => {
                Role::Map(Point::unnamed(), name.and_then(|name| name.mark.parse().ok()))
            }
            Role::Weight(number) => Role::Map(Point::unnamed(), number),
            role => role,
        };
        let is_formula = matches!(role, Role::Map(..) | Role::Coordinate(_));
        self.push(role, side);
        if is_formula && rest.first().is_some_and(|next| is_more_of(side, next)) {
            self.fault("this map is not affine, or has more after it than a probability", line);
        }
        self.remark(rest, is_formula || has_bracket);
    }

    /// Takes a list of probabilities from the start of `tokens`, and returns its length.
    fn weights(&mut self, number: Option<u32>, tokens: &'a [Token]) -> usize {
        let is_numeric = |token: &Token| token.holds_number() && !has_coordinate(token);
        let mut taken = 0;
        let mut at = 0;
        while tokens.get(at).is_some_and(|token| is_numeric(token) || token.is_sign("-√")) {
            let side = &tokens[at..at + expression_length(&tokens[at..])];
            match side {
                [vector] if vector.is_vector() => {
                    for part in vector.parts().into_iter().filter(|part| !part.is_empty()) {
                        self.push(Role::Weight(None), part);
                    }
                }
                _ => self.push(Role::Weight(number), side),
            }
            taken = at + side.len();
            let is_link = |token: &&Token| token.is_sign(",") || token.is_one_of(&["and"]);
            at = taken + tokens[taken..].iter().take_while(is_link).count();
            // The next line may begin with its map's number.
            if number.is_some() || tokens.get(at).is_some_and(|next| next.space == Space::NewLine) {
                break;
            }
        }
        taken
    }

    /// Searches a remark for probabilities, and for maps without a left side. `follows_map` says
    /// whether the tokens come straight after a formula.
    fn remark(&mut self, tokens: &'a [Token], mut follows_map: bool) {
        let mut at = 0;
        while let Some(token) = tokens.get(at) {
            let rest = &tokens[at..];
            let next = tokens.get(at + 1);
            let previous = at.checked_sub(1).map(|before| &tokens[before]);
            follows_map &= token.space < Space::NewLine;
            let is_apart =
                token.space >= Space::Wide || previous.is_none_or(|it| it.is_sign(":;,.)"));
            let is_formula = token.is_matrix() || token.is_vector() && !token.holds_name(&is_prose);
            let is_multiplied = |token: &Token| token.is_number() || token.is_sign("+*/^");
            at += 1;
            if is_formula {
                let side = &rest[..expression_length(rest)];
                let has_number = side.iter().any(Token::holds_number);
                let is_map = side.iter().any(has_coordinate) && has_number;
                if !is_apart && (is_map || token.is_matrix()) && has_number {
                    self.fault("this map has no left side, such as f(x, y) =", token.line);
                } else if is_map {
                    self.push(Role::Map(self.point.clone(), None), side);
                } else if previous.is_some_and(|it| it.is_sign("+-")) && has_number {
                    self.fault("this term belongs to no equation", token.line);
                } else if has_number {
                    self.push(Role::Constant(None), side);
                }
                follows_map = is_map || is_apart;
                at += side.len() - 1;
            } else if token.name().is_some_and(is_weight) {
                let is_filler =
                    |token: &&Token| token.is_sign(":.") || token.is_one_of(&["of", "is", "are"]);
                let list = at + tokens[at..].iter().take_while(is_filler).count();
                if tokens.get(list).is_some_and(|first| first.space < Space::NewLine) {
                    at = list + self.weights(None, &tokens[list..]);
                }
                follows_map = false;
            } else if token.is_sign("<>≤≥") && token.space < Space::NewLine {
                self.fault("a map that depends on a condition is not affine", token.line);
            } else if token.name().is_some_and(|name| name.is_coordinate() && name.stem != "z")
                && (previous.is_some_and(is_multiplied) && token.space < Space::NewLine
                    || next.is_some_and(|next| next.is_sign("+*/^")))
                || at == 1
                    && token.is_sign("+-")
                    && next.is_some_and(Token::holds_number)
                    && !tokens.get(2).is_some_and(|it| it.is_sign("%"))
            {
                self.fault("this term belongs to no equation", token.line);
            } else if follows_map && token.holds_number() && !token.holds_name(&is_word) {
                let side = &rest[..expression_length(rest)];
                self.push(Role::Number, side);
                follows_map = false;
                at += side.len() - 1;
            } else if token.is_number() && next.is_some_and(|it| it.is_sign("%")) {
                self.push(Role::Number, &rest[..2]);
            } else {
                token.parts().into_iter().for_each(|part| self.remark(part, false));
                follows_map &= token.is_sign(",;:");
            }
        }
    }
}

/// Returns whether `next`, which ended the formula `side`, may have been meant as more of it.
fn is_more_of(side: &[Token], next: &Token) -> bool {
    match &next.kind {
        _ if next.space == Space::NewLine => false,
        Kind::Name(name) if name.stem.ends_with("mod") => true,
        _ if next.space == Space::Wide => false,
        Kind::Sign(sign) => !",;.:-—".contains(*sign),
        Kind::Name(name) => {
            let is_link = LINKS.contains(&name.stem.to_lowercase().as_str()) || is_weight(name);
            !is_link && !side.last().is_some_and(Token::is_vector)
        }
        _ => next.space == Space::None,
    }
}
