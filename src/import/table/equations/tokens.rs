//! Cutting printed mathematics into numbers, names and brackets.
//!
//! A pair of brackets becomes one token: a group, a vector or a matrix. Each token remembers the
//! space before it, because print uses space both to multiply and to set things apart.

use std::mem::take;

use crate::import::table::cells::with_plain_fractions;
use crate::import::table::latex::{self, BREAK, GAP};
use crate::limits;

const SUBSCRIPTS: [&str; 2] = ["₀₁₂₃₄₅₆₇₈₉₊₋ₙₖᵢ", "0123456789+-nki"];

/// Signs as they may be printed, the longer first, and the one spelling that tokens have.
const SPELLINGS: [(&[&str], &str); 14] = [
    (&["−", "–"], "-"),
    (&["|->", "-->", "->", "↦", "⟼", "⟶"], "→"),
    (&["<=", ">="], "≤"),
    (&[":=", "<-", "←", "≈"], "="),
    (&["·", "⋅", "×", "∗"], "*"),
    (&["÷", "⁄"], "/"),
    (&["′", "’"], "'"),
    (&["²"], "^2"),
    (&["³"], "^3"),
    (&["º", "˚"], "°"),
    (&["⟨"], "("),
    (&["⟩"], ")"),
    (&["z\u{304}", "z\u{305}"], "conj(z)"),
    (&["`", "\u{200b}", "\u{2061}", "\u{2062}"], ""),
];

/// What may be written on a coordinate to say at which step it is meant.
const STEPS: [&str; 8] = ["new", "next", "old", "prev", "n", "k", "i", "t"];

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Space {
    None,
    Narrow,
    Wide,
    NewLine,
}

/// A letter or a word, with any subscript or prime.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Name {
    pub stem: String,
    pub mark: String,
}

#[derive(Clone)]
pub enum Kind {
    Number(f64),
    Name(Name),
    Sign(char),
    Group(Vec<Token>),
    Vector(Vec<Vec<Token>>),
    /// The cells are listed by rows.
    Matrix(Vec<Vec<Vec<Token>>>),
}

#[derive(Clone)]
pub struct Token {
    pub kind: Kind,
    /// The space before it.
    pub space: Space,
    /// Its line in the source, from 0.
    pub line: usize,
}

impl Name {
    pub fn new(stem: &str, mark: &str) -> Self {
        Self { stem: stem.to_owned(), mark: mark.to_owned() }
    }

    pub fn is_letter(&self) -> bool {
        self.stem.chars().count() == 1
    }

    pub fn is_coordinate(&self) -> bool {
        ["x", "y", "z"].contains(&self.stem.as_str())
    }
}

impl Token {
    pub fn is_sign(&self, signs: &str) -> bool {
        matches!(self.kind, Kind::Sign(sign) if signs.contains(sign))
    }

    pub fn name(&self) -> Option<&Name> {
        if let Kind::Name(name) = &self.kind { Some(name) } else { None }
    }

    pub fn is_one_of(&self, words: &[&str]) -> bool {
        self.name().is_some_and(|name| words.contains(&name.stem.as_str()))
    }

    pub fn is_number(&self) -> bool {
        matches!(self.kind, Kind::Number(_))
    }

    pub fn is_array(&self) -> bool {
        self.is_vector() || self.is_matrix()
    }

    pub fn is_vector(&self) -> bool {
        matches!(self.kind, Kind::Vector(_))
    }

    pub fn is_matrix(&self) -> bool {
        matches!(self.kind, Kind::Matrix(_))
    }

    /// Returns the runs of tokens that its brackets hold.
    pub fn parts(&self) -> Vec<&[Self]> {
        match &self.kind {
            Kind::Group(inner) => vec![inner],
            Kind::Vector(parts) => parts.iter().map(Vec::as_slice).collect(),
            Kind::Matrix(rows) => rows.iter().flatten().map(Vec::as_slice).collect(),
            _ => Vec::new(),
        }
    }

    /// Returns whether it, or any token in its brackets, passes `test`.
    pub fn holds(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self) || self.parts().into_iter().flatten().any(|inner| inner.holds(test))
    }

    pub fn holds_name(&self, test: &dyn Fn(&Name) -> bool) -> bool {
        self.holds(&|token| token.name().is_some_and(test))
    }

    pub fn holds_number(&self) -> bool {
        self.holds(&Self::is_number)
    }
}

/// Cuts `text` into tokens. Returns `None` if brackets nest past the limit.
pub fn read(text: &str) -> Option<Vec<Token>> {
    let text = respelt(&latex::plain(text));
    let has_decimal_commas = has_decimal_commas(&text);
    let mut lexer = Lexer { rest: &text, line: 0, has_decimal_commas };
    let mut open: Vec<(Token, Vec<Token>)> = Vec::new();
    let mut tokens: Vec<Token> = Vec::new();
    while let Some(token) = lexer.next(tokens.last()) {
        if token.is_sign("([⟦") {
            open.push((token, take(&mut tokens)));
            if open.len() > limits::NESTING {
                return None;
            }
        } else if let Some((bracket, outer)) = open.pop_if(|_| token.is_sign(")]⟧")) {
            let inner = std::mem::replace(&mut tokens, outer);
            if inner.iter().any(|inner| inner.is_sign("=→")) {
                // Brackets round whole equations only set them apart.
                tokens.push(Token { kind: Kind::Sign(';'), ..bracket });
                tokens.extend(inner);
                tokens.push(Token { kind: Kind::Sign(';'), ..token });
            } else {
                tokens.push(Token { kind: bracketed(inner, bracket.is_sign("[")), ..bracket });
            }
        } else {
            tokens.push(token);
        }
    }
    while let Some((bracket, outer)) = open.pop() {
        tokens.splice(..0, outer.into_iter().chain([bracket]));
    }
    Some(tokens)
}

/// Gives each sign one spelling, and writes each subscript as `_(...)`.
fn respelt(text: &str) -> String {
    let mut text = with_plain_fractions(text);
    // The bars of a Markdown table only end its cells.
    if text.lines().any(|line| line.starts_with("| ")) {
        text =
            format!("\n{text}\n").replace("\n| ", "\n").replace(" |\n", "\n").replace(" | ", "\t");
        text.remove(0);
    }
    for (printed, plain) in SPELLINGS {
        for sign in printed {
            text = text.replace(sign, plain);
        }
    }
    let lowered = |letter: char| SUBSCRIPTS[0].chars().position(|known| known == letter);
    let mut written = String::with_capacity(text.len());
    let mut is_low = false;
    for letter in text.chars().chain([' ']) {
        let plain = lowered(letter).and_then(|at| SUBSCRIPTS[1].chars().nth(at));
        if is_low != plain.is_some() {
            written += if is_low { ")" } else { "_(" };
            is_low = !is_low;
        }
        written.push(plain.unwrap_or(letter));
    }
    written
}

/// A comma between digits may also end a coordinate, so it takes a `0,5x` to show what it is.
fn has_decimal_commas(text: &str) -> bool {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let has_point = text.split('.').skip(1).any(|rest| rest.starts_with(is_digit));
    let is_factor = |rest: &str| {
        rest.starts_with(is_digit)
            && rest.trim_start_matches(is_digit).trim_start_matches([' ', '*']).starts_with('x')
    };
    !has_point && text.split("0,").skip(1).any(is_factor)
}

/// Makes a group, a vector or a matrix of the tokens in a pair of brackets. In square ones, as
/// MATLAB has them, a line may end a row and a space may end a cell.
fn bracketed(mut inner: Vec<Token>, is_square: bool) -> Kind {
    if let [Token { kind: Kind::Group(_) | Kind::Vector(_) | Kind::Matrix(_), .. }] = inner[..] {
        return inner.remove(0).kind;
    }
    let is_spaced = is_square
        && !inner.iter().any(|token| token.is_sign(",") || token.holds_name(&Name::is_coordinate));
    let mut rows: Vec<Vec<Vec<Token>>> = vec![vec![Vec::new()]];
    let mut tokens = inner.into_iter().peekable();
    while let Some(token) = tokens.next() {
        let row = rows.len() - 1;
        let last = rows[row].last().and_then(|cell| cell.last());
        let follows_operand = last.is_some_and(|last| !last.is_sign("+-*/^"));
        let is_operator = token.is_sign("*/^")
            || token.is_sign("+-") && tokens.peek().is_some_and(|next| next.space > Space::None);
        let is_apart = is_spaced && follows_operand && !is_operator && token.space > Space::None;
        if token.is_sign(";") || is_apart && token.space == Space::NewLine {
            rows.push(vec![Vec::new()]);
        } else if token.is_sign(",") || is_apart {
            rows[row].push(Vec::new());
        }
        if !token.is_sign(",;")
            && let Some(cell) = rows.last_mut().and_then(|row| row.last_mut())
        {
            cell.push(token);
        }
    }
    rows.retain(|row| row.iter().any(|cell| !cell.is_empty()));
    if rows.len() > 1 && rows.iter().any(|row| row.len() > 1) {
        return Kind::Matrix(rows);
    }
    let mut cells: Vec<Vec<Token>> = rows.into_iter().flatten().collect();
    if cells.len() < 2 {
        return Kind::Group(cells.pop().unwrap_or_default());
    }
    let as_row = |cell: &Vec<Token>| match &cell[..] {
        [Token { kind: Kind::Vector(row), .. }] => Some(row.clone()),
        _ => None,
    };
    match cells.iter().map(as_row).collect() {
        Some(rows) => Kind::Matrix(rows),
        None => Kind::Vector(cells),
    }
}

struct Lexer<'a> {
    rest: &'a str,
    line: usize,
    has_decimal_commas: bool,
}

impl<'a> Lexer<'a> {
    fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> &'a str {
        let end = self.rest.find(|letter: char| !is_wanted(letter)).unwrap_or(self.rest.len());
        let (taken, rest) = self.rest.split_at(end);
        self.rest = rest;
        taken
    }

    fn next(&mut self, previous: Option<&Token>) -> Option<Token> {
        let mut space = if previous.is_none() { Space::Wide } else { Space::None };
        loop {
            let blank = self.take_while(char::is_whitespace);
            self.line += blank.matches('\n').count();
            if blank.contains(['\n', BREAK]) {
                space = Space::NewLine;
            } else if space < Space::Wide && !blank.is_empty() {
                let is_wide = blank.contains(GAP) || blank.chars().count() > 1;
                space = if is_wide { Space::Wide } else { Space::Narrow };
            }
            let begins_line = space == Space::NewLine || previous.is_none();
            let follows_number = || !begins_line && previous.is_some_and(Token::holds_number);
            let is_comment = self.rest.starts_with('%') && !follows_number()
                || begins_line && (self.rest.starts_with('#') || self.rest.starts_with("//"));
            if !is_comment {
                break;
            }
            self.take_while(|letter| letter != '\n');
        }
        let first = self.rest.chars().next()?;
        let digits = self.rest.strip_prefix('.').unwrap_or(self.rest);
        let kind = if digits.starts_with(|letter: char| letter.is_ascii_digit()) {
            Kind::Number(self.number())
        } else if first.is_alphabetic() {
            Kind::Name(self.name(first))
        } else {
            // A remark at the end of a line may give a probability, so it is read like other text.
            let is_remark = self.rest.starts_with("//");
            let length =
                if is_remark || self.rest.starts_with("**") { 2 } else { first.len_utf8() };
            self.rest = &self.rest[length..];
            let is_power = length == 2 && first == '*' && self.rest.starts_with(char::is_numeric);
            Kind::Sign(match first {
                _ if is_power => '^',
                '*' | '/' if length == 2 => ';',
                '#' => ';',
                _ => first,
            })
        };
        Some(Token { kind, space, line: self.line })
    }

    fn number(&mut self) -> f64 {
        let mut text = self.take_while(|letter| letter.is_ascii_digit()).to_owned();
        let point = if self.has_decimal_commas { "," } else { "." };
        for marks in [&[point, "."][..], &["e-", "E-", "e+", "E+", "e", "E"]] {
            let has_digits = |mark: &&&str| {
                let rest = self.rest.strip_prefix(**mark).unwrap_or_default();
                rest.starts_with(|it: char| it.is_ascii_digit())
            };
            if let Some(mark) = marks.iter().find(has_digits) {
                self.rest = &self.rest[mark.len()..];
                text += &mark.replace(',', ".");
                text += self.take_while(|letter| letter.is_ascii_digit());
            }
        }
        text.parse().unwrap_or(f64::NAN)
    }

    fn name(&mut self, first: char) -> Name {
        // In `cz̄`, a factor has run together with the name that the bar became.
        let is_factor = self.rest[first.len_utf8()..].starts_with("conj(");
        let word = if first.is_ascii() && !is_factor {
            self.take_while(|letter| letter.is_ascii_alphabetic())
        } else {
            let (word, rest) = self.rest.split_at(first.len_utf8());
            self.rest = rest;
            word
        };
        let mut name = Name::new(word, "");
        if let Some(rest) = self.rest.strip_prefix('_') {
            self.rest = rest;
            name.mark = match self.index() {
                Some(index) => index,
                None if rest.starts_with(char::is_numeric) => {
                    self.take_while(char::is_numeric).into()
                }
                None => self.take_while(char::is_alphanumeric).into(),
            };
        } else if name.is_letter() {
            name.mark = self.take_while(|letter| letter.is_ascii_digit()).into();
        }
        let mut name = as_coordinate(name);
        if name.is_coordinate() {
            name.mark += &self.step(&name.mark).unwrap_or_default();
        }
        name.mark += self.take_while(|letter| letter == '\'');
        name
    }

    /// Takes what a short pair of brackets holds, without its spaces, if one is next.
    fn index(&mut self) -> Option<String> {
        let rest = self.rest.strip_prefix(['(', '['])?;
        let end = rest[..rest.floor_char_boundary(16)].find([')', ']'])?;
        self.rest = &rest[end + 1..];
        Some(rest[..end].replace(' ', ""))
    }

    /// Returns the step of `x(n+1)` or `x[n]`. A web page's subscript is pasted as `xn + 1 =`.
    fn step(&mut self, mark: &str) -> Option<String> {
        let before = self.rest;
        if STEPS.contains(&mark) {
            let rest = before.trim_start_matches(' ').strip_prefix('+')?;
            let rest = rest.trim_start_matches(' ').strip_prefix('1')?;
            if !rest.trim_start_matches(' ').starts_with('=') {
                return None;
            }
            self.rest = rest;
            return Some("+1".to_owned());
        }
        let index = self.index()?;
        if STEPS.contains(&index.trim_end_matches("+1").trim_end_matches("-1")) {
            return Some(index);
        }
        self.rest = before;
        None
    }
}

/// Reads `xn`, `x_new`, `nextX` and `X` as x, each with a mark of its own.
fn as_coordinate(name: Name) -> Name {
    let whole = format!("{}{}", name.stem, name.mark).to_lowercase();
    for coordinate in ["x", "y", "z"] {
        if name.stem == coordinate.to_uppercase() {
            return Name::new(coordinate, &format!("^{}", name.mark));
        }
        let after = whole.strip_prefix(coordinate).filter(|step| STEPS.contains(step));
        let before = whole.strip_suffix(coordinate).filter(|step| STEPS[..4].contains(step));
        if let Some(step) = after.or(before) {
            return Name::new(coordinate, step);
        }
    }
    name
}
