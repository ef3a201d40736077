//! Cutting a text into tokens, one at a time.

use super::dialect::{Dialect, Statements};

/// The signs of two characters. Any other character that begins no name or number is a sign by
/// itself.
const DIGRAPHS: [&str; 6] = ["<=", ">=", "==", "!=", "&&", "||"];

/// The other spellings that every dialect takes, each with its usual one.
const SPELLINGS: [(&str, &str); 7] =
    [("**", "^"), ("≤", "<="), ("≥", ">="), ("≠", "!="), ("×", "*"), ("·", "*"), ("\n", ";")];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    /// It is kept as it was typed, since the dialects hold numbers to different precisions.
    Number(&'a str),
    Name(&'a str),
    /// An operator, a keyword or a mark, in its usual spelling. `;` also stands for a line's end.
    Sign(&'a str),
    End,
}

#[derive(Clone)]
pub struct Lexer<'a> {
    pub token: Token<'a>,
    /// The text from the token on.
    pub rest: &'a str,
    /// The token's bytes in the text.
    length: usize,
    open_brackets: isize,
    dialect: &'a Dialect,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, dialect: &'a Dialect) -> Self {
        let mut lexer =
            Self { token: Token::End, rest: text, length: 0, open_brackets: 0, dialect };
        lexer.advance();
        lexer
    }

    pub fn advance(&mut self) {
        self.advance_by(self.length);
    }

    /// Returns the token after this one.
    pub fn peek(&self) -> Token<'a> {
        let mut ahead = self.clone();
        ahead.advance();
        ahead.token
    }

    /// Moves to the first token after so many `bytes`, which may be only a part of this one.
    pub fn advance_by(&mut self, bytes: usize) {
        let has_lines = self.dialect.statements == Statements::Lines;
        // A line goes on inside brackets, and after an operator.
        let is_whole =
            !matches!(self.token, Token::Sign(sign) if !sign.starts_with([')', '}', '.']));
        let may_end = has_lines && is_whole && self.open_brackets == 0;
        let is_blank = |letter: char| letter.is_whitespace() && !(may_end && letter == '\n');
        self.rest = self.rest[bytes..].trim_start_matches(is_blank);
        while has_lines && self.rest.starts_with('#') {
            self.rest = self.rest.trim_start_matches(|letter: char| letter != '\n');
            self.rest = self.rest.trim_start_matches(is_blank);
        }
        (self.length, self.token) = self.first_token();
        self.open_brackets += isize::from(self.token == Token::Sign("("));
        self.open_brackets -= isize::from(self.token == Token::Sign(")"));
    }

    fn first_token(&self) -> (usize, Token<'a>) {
        let rest = self.rest;
        let Some(first) = rest.chars().next() else { return (0, Token::End) };
        let signs = DIGRAPHS.iter().map(|sign| (*sign, *sign)).chain(SPELLINGS);
        let mut signs = signs.chain(self.dialect.spellings.iter().copied());
        if let Some((typed, sign)) = signs.find(|(typed, _)| rest.starts_with(typed)) {
            (typed.len(), Token::Sign(sign))
        } else if first.is_alphabetic() || first == '_' {
            let name = &rest[..length_of(rest, is_in_name)];
            let is_keyword = self.dialect.keywords.contains(&name);
            (name.len(), if is_keyword { Token::Sign(name) } else { Token::Name(name) })
        } else if first.is_ascii_digit() || first == '.' {
            let length = self.number_length();
            (length, Token::Number(&rest[..length]))
        } else {
            (first.len_utf8(), Token::Sign(&rest[..first.len_utf8()]))
        }
    }

    /// An `e` with no digits after it is no exponent, but begins a name, as in `2exp(1)`.
    fn number_length(&self) -> usize {
        let marks = if self.dialect.groups_digits { "._" } else { "." };
        let mantissa = length_of(self.rest, |c: char| c.is_ascii_digit() || marks.contains(c));
        let Some(exponent) = self.rest[mantissa..].strip_prefix(['e', 'E']) else {
            return mantissa;
        };
        let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        match length_of(digits, |letter: char| letter.is_ascii_digit()) {
            0 => mantissa,
            count => self.rest.len() - digits.len() + count,
        }
    }
}

pub fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// Returns the bytes of the run of `wanted` characters that `text` begins with.
fn length_of(text: &str, wanted: impl Fn(char) -> bool) -> usize {
    text.len() - text.trim_start_matches(wanted).len()
}
