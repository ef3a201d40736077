//! LaTeX as the plain text that it prints.
//!
//! `\frac{\sqrt{3}}{2}` becomes `(sqrt(3)/2)`, and a matrix becomes `⟦a,b;c,d⟧`. Whatever only sets
//! the type is dropped. A command that is not known stays as it is, so that a number which holds
//! one is refused and never misread. Line ends keep their places.

use crate::limits;
use crate::text;

/// Stands for wide space, and for the end of a cell or of a formula.
pub const GAP: char = '\t';

/// Stands for a line break that is not one in the source.
pub const BREAK: char = '\u{2028}';

/// Stand for `&` and `\\` until their environment ends, and shows whether it is a matrix.
const NEXT_CELL: char = '\u{1}';
const NEXT_ROW: char = '\u{2}';

/// A period such as that of 0.333… is written out to this many digits, which is more than an f64
/// holds.
const REPEATED_DIGITS: usize = 20;

/// Each pair is some commands, and what they print.
const SYMBOLS: [(&str, &str); 22] = [
    (
        "displaystyle textstyle scriptstyle left right big Big bigg Bigg bigl bigr Bigl Bigr biggl \
        biggr mathbf mathrm mathit mathsf mathtt mathcal mathbb boldsymbol bm vec text textbf textit \
        textrm texttt emph mbox operatorname ensuremath num bf rm it small footnotesize hline toprule \
        midrule bottomrule centering nonumber notag ! { }",
        "",
    ),
    (", ; : > thinspace enspace", " "),
    ("quad qquad hfill ( ) [ ] item", "\t"),
    ("cdot times ast", "*"),
    ("div over", "/"),
    ("textminus textendash", "-"),
    ("circ degree textdegree", "°"),
    ("% percent", "%"),
    ("prime", "'"),
    ("pi", "π"),
    ("theta vartheta", "θ"),
    ("phi varphi", "φ"),
    ("psi", "ψ"),
    ("alpha", "α"),
    ("beta", "β"),
    ("lambda", "λ"),
    ("omega", "ω"),
    ("mapsto longmapsto to rightarrow longrightarrow", "→"),
    ("approx coloneqq gets leftarrow", "="),
    ("le leq lt ge geq gt", "≤"),
    ("langle", "("),
    ("rangle", ")"),
];

/// Commands that print their own names.
const WORDS: [&str; 11] =
    ["cos", "sin", "tan", "exp", "ln", "log", "min", "max", "mod", "bmod", "pmod"];

/// Commands whose argument is not printed.
const UNPRINTED: [&str; 9] =
    ["phantom", "hphantom", "vphantom", "hspace", "vspace", "label", "tag", "cline", "cmidrule"];

const FRACTIONS: [&str; 6] = ["frac", "dfrac", "tfrac", "cfrac", "nicefrac", "sfrac"];

/// Returns whether `text` has commands that no program's source would.
pub fn is_likely(text: &str) -> bool {
    [r"\begin{", r"frac{", r"\sqrt", r"\left"].iter().any(|command| text.contains(command))
}

pub fn plain(text: &str) -> String {
    let mut printer = Printer { rest: text, depth: 0 };
    let mut printed = String::new();
    while !printer.rest.is_empty() {
        printer.print_next(&mut printed);
    }
    with_bracketed_angles(&without_alignment(&printed))
}

/// Puts brackets round `text`, unless it is a plain number or name.
fn operand(text: &str) -> String {
    let text = text.trim_matches(' ');
    let inner = text.strip_prefix("sqrt(").and_then(|rest| rest.strip_suffix(')')).unwrap_or(text);
    let is_number = inner.chars().all(|letter| letter.is_ascii_digit() || letter == '.');
    if is_number || text.chars().count() == 1 { text.to_owned() } else { format!("({text})") }
}

fn without_alignment(text: &str) -> String {
    text.replace(NEXT_CELL, &GAP.to_string()).replace(NEXT_ROW, &BREAK.to_string())
}

struct Printer<'a> {
    rest: &'a str,
    depth: usize,
}

impl<'a> Printer<'a> {
    fn eat(&mut self, token: &str) -> bool {
        let Some(rest) = self.rest.strip_prefix(token) else { return false };
        self.rest = rest;
        true
    }

    /// Takes what a short pair of brackets holds, if one is next.
    fn option(&mut self, open: char, close: char) -> Option<&'a str> {
        let rest = self.rest.strip_prefix(open)?;
        let end = rest[..rest.floor_char_boundary(limits::CELL_LENGTH)].find(close)?;
        self.rest = &rest[end + close.len_utf8()..];
        Some(&rest[..end])
    }

    /// Prints a command's argument: a group in braces, or else one letter or command.
    fn argument(&mut self) -> String {
        self.rest = self.rest.trim_start_matches(' ');
        let mut printed = String::new();
        self.print_next(&mut printed);
        printed
    }

    fn until(&mut self, end: &str) -> String {
        let mut printed = String::new();
        while !self.rest.is_empty() && !self.eat(end) {
            self.print_next(&mut printed);
        }
        printed
    }

    fn print_next(&mut self, printed: &mut String) {
        let Some(letter) = self.rest.chars().next() else { return };
        self.rest = &self.rest[letter.len_utf8()..];
        if self.depth >= limits::NESTING {
            return printed.push(letter);
        }
        self.depth += 1;
        match letter {
            '\\' => self.command(printed),
            '{' if self.eat(",}") => printed.push('.'),
            '{' => *printed += &self.group(),
            '^' if self.rest.starts_with(['{', '\\']) => match self.argument().trim() {
                mark @ ("°" | "'") => printed.push_str(mark),
                "o" => printed.push('°'),
                power => *printed += &format!("^{}", operand(power)),
            },
            '_' if self.rest.starts_with('{') => match self.argument().trim() {
                word if word.chars().all(char::is_alphanumeric) => *printed += &format!("_{word}"),
                index => *printed += &format!("_({index})"),
            },
            '$' => printed.push(GAP),
            '&' => printed.push(NEXT_CELL),
            '~' => printed.push(' '),
            _ => printed.push(letter),
        }
        self.depth -= 1;
    }

    /// Prints what a pair of braces holds. Plain TeX writes a fraction as `{a \over b}`.
    fn group(&mut self) -> String {
        let mut printed = String::new();
        while !self.rest.is_empty() && !self.eat("}") {
            if !self.rest.starts_with(r"\overline") && self.eat(r"\over") {
                return format!("({}/{})", operand(&printed), operand(&self.until("}")));
            }
            self.print_next(&mut printed);
        }
        printed
    }

    fn command(&mut self, printed: &mut String) {
        let letters = self.rest.find(|letter: char| !letter.is_ascii_alphabetic());
        let length = self.rest.ceil_char_boundary(letters.unwrap_or(self.rest.len()).max(1));
        let (name, rest) = self.rest.split_at(length);
        self.rest = rest;
        let text = match name {
            "\\" => {
                self.option('[', ']');
                NEXT_ROW.to_string()
            }
            "" | " " | "\n" => name.to_owned(),
            "left" | "right" if self.eat(".") => String::new(),
            "begin" => self.environment(),
            "sqrt" => match self.option('[', ']') {
                Some(degree) => format!("({}^(1/({degree})))", operand(&self.argument())),
                None => format!("sqrt({})", self.argument()),
            },
            "binom" => format!("⟦{};{}⟧", self.argument(), self.argument()),
            "bar" | "overline" => match self.argument() {
                period if period.bytes().all(|byte| byte.is_ascii_digit()) => {
                    period.chars().cycle().take(REPEATED_DIGITS).collect()
                }
                number => format!("conj({number})"),
            },
            "multicolumn" => {
                self.argument();
                self.argument();
                self.argument()
            }
            _ if FRACTIONS.contains(&name) => {
                let top = operand(&self.argument());
                let bottom = operand(&self.argument());
                let is_whole = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
                let follows_digit =
                    printed.trim_end_matches(' ').ends_with(|last: char| last.is_ascii_digit());
                // A mixed number, as one and a half is written, is no product. This form is
                // refused.
                if follows_digit && is_whole(&top) && is_whole(&bottom) {
                    format!(r"\frac{{{top}}}{{{bottom}}}")
                } else {
                    format!("({top}/{bottom})")
                }
            }
            _ if UNPRINTED.contains(&name) => {
                self.option('(', ')');
                self.argument();
                String::new()
            }
            _ if WORDS.contains(&name) && printed.ends_with(char::is_alphabetic) => {
                format!(" {name}")
            }
            _ if WORDS.contains(&name) => name.to_owned(),
            _ => match SYMBOLS.iter().find(|(names, _)| names.split(' ').any(|it| it == name)) {
                Some((_, symbol)) => (*symbol).to_owned(),
                None => format!(r"\{name}"),
            },
        };
        // In `x\sqrt{3}`, two names must not run together.
        let is_function = ["sqrt", "conj"].iter().any(|name| text.starts_with(name));
        if is_function && printed.ends_with(char::is_alphabetic) {
            printed.push(' ');
        }
        printed.push_str(&text);
    }

    fn environment(&mut self) -> String {
        let name = self.argument();
        if name.starts_with("tabular") || name.starts_with("alignat") || name == "array" {
            self.option('[', ']');
            self.argument();
        } else if name.ends_with("matrix*") {
            self.option('[', ']');
        }
        let body = self.until(r"\end");
        self.argument();
        // An array may also set out equations, pairs or other matrices.
        let is_matrix =
            (name.contains("matrix") || name == "array") && !body.contains(['=', '→', ',', '⟦']);
        if is_matrix {
            format!("⟦{}⟧", body.replace(NEXT_CELL, ",").replace(NEXT_ROW, ";"))
        } else {
            format!("{BREAK}{}{BREAK}", without_alignment(&body))
        }
    }
}

/// Puts brackets round the angles of `cos 60°` and `sin θ`, as books write them. In `cos π/3` the
/// angle's end is in doubt, so that gets none.
fn with_bracketed_angles(text: &str) -> String {
    let mut written = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(letter) = rest.chars().next() {
        let is_function = ["cos", "sin", "tan"].iter().any(|name| rest.starts_with(name));
        let (piece, after) = rest.split_at(if is_function { 3 } else { letter.len_utf8() });
        written.push_str(piece);
        rest = after;
        if !is_function {
            continue;
        }
        let angle = after.trim_start_matches(' ');
        let beyond = angle.trim_start_matches(|letter: char| {
            letter.is_ascii_digit() || "._°".contains(letter) || ('α'..='ω').contains(&letter)
        });
        if beyond.len() < angle.len() && !beyond.trim_start_matches(' ').starts_with('/') {
            written += &format!("({})", &angle[..angle.len() - beyond.len()]);
            rest = beyond;
        }
    }
    written
}

/// Returns the lines of any table: the rows of a `tabular`, or else those of the text.
pub fn lines(text: &str) -> Box<dyn Iterator<Item = &str> + '_> {
    if text.contains('&') && text.contains('\\') && text::has_few_tokens(text) {
        Box::new(rows(text).into_iter())
    } else {
        Box::new(text.lines())
    }
}

/// Returns the rows of a `tabular`. Several may share a line, and one may be broken beside an `&`.
fn rows(text: &str) -> Vec<&str> {
    let offset = |part: &str| part.as_ptr().addr() - text.as_ptr().addr();
    let mut rows: Vec<&str> = Vec::new();
    let mut is_open = false;
    let has_row_ends = text.contains(r"\\");
    for line in text.lines() {
        for (index, piece) in without_comment(line).split(r"\\").enumerate() {
            is_open &= index == 0;
            let piece = without_markup(piece, index > 0);
            if piece.is_empty() {
                continue;
            }
            match rows.last_mut() {
                Some(row) if is_open && (row.ends_with('&') || piece.starts_with('&')) => {
                    *row = &text[offset(row)..offset(piece) + piece.len()];
                }
                _ => rows.push(piece),
            }
            is_open = has_row_ends && rows.last().is_some_and(|row| !row.starts_with(r"\caption"));
        }
    }
    // Whatever else begins with a command, and has no cells, is about the table.
    rows.retain(|row| row.contains('&') || !row.starts_with('\\'));
    rows
}

/// Drops a line's comment. A `%` after a digit is taken for a percentage whose backslash was lost.
fn without_comment(line: &str) -> &str {
    let is_comment = |at: &usize| {
        let before = line[..*at].trim_end_matches(' ');
        let is_sign = before.ends_with('\\') && !before.ends_with(r"\\");
        !is_sign && !before.ends_with(|last: char| last.is_ascii_digit())
    };
    line.match_indices('%').map(|(at, _)| at).find(is_comment).map_or(line, |at| &line[..at])
}

/// Returns a row without the beginning or the end of the environment that it stands in.
fn without_markup(row: &str, follows_break: bool) -> &str {
    let mut printer = Printer { rest: row.split(r"\end{").next().unwrap_or(row), depth: 0 };
    if follows_break {
        printer.option('[', ']');
    }
    if let Some((_, rest)) = printer.rest.rsplit_once(r"\begin") {
        printer.rest = rest;
        let name = printer.argument();
        printer.option('[', ']');
        if !name.contains("matrix") && printer.rest.starts_with('{') {
            printer.argument();
        }
    }
    let row = printer.rest.trim();
    if !row.contains('&') && plain(row).trim().is_empty() { "" } else { row }
}
