//! From tokens to a tree, by precedence climbing through a dialect's levels of operators.
//!
//! The parser reads an atom: a number, a name, a call or a bracket. It then lets each level, from
//! the tightest, add its operators to what has been read. It knows no function and no value. Which
//! names exist, and how many things a bracket may hold, is for each lowering to say.

use super::dialect::{Dialect, Juxtaposition, Level, Statements};
use super::lexer::{Lexer, Token};
use super::tree::{Form, Function, Loop, Outcome, Tree, fault_at};

pub fn parse_expression<'a>(text: &'a str, dialect: &'a Dialect) -> Outcome<Tree<'a>> {
    let mut parser = Parser::new(text, dialect);
    let tree = parser.expression()?;
    parser.end().map(|()| tree)
}

pub fn parse_statements<'a>(text: &'a str, dialect: &'a Dialect) -> Outcome<Vec<Tree<'a>>> {
    let mut parser = Parser::new(text, dialect);
    let statements = parser.statements()?;
    if parser.ends_branch() {
        return Err(parser.fault("there is no `if` to end"));
    }
    parser.end().map(|()| statements)
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    dialect: &'a Dialect,
    /// A bracket counts twice in this, and an operator once.
    depth: usize,
    terms: usize,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, dialect: &'a Dialect) -> Self {
        Self { lexer: Lexer::new(text, dialect), dialect, depth: 0, terms: 0 }
    }

    fn fault(&self, problem: &str) -> String {
        fault_at(self.lexer.rest, problem)
    }

    fn eat(&mut self, token: Token<'_>) -> bool {
        let is_next = self.lexer.token == token;
        if is_next {
            self.lexer.advance();
        }
        is_next
    }

    fn eat_one_of(&mut self, signs: &[&'a str]) -> Option<&'a str> {
        signs.iter().copied().find(|sign| self.eat(Token::Sign(sign)))
    }

    /// Takes a sign, or a name that acts as a keyword here.
    fn expect(&mut self, word: &str) -> Outcome<()> {
        if self.eat(Token::Sign(word)) || self.eat(Token::Name(word)) {
            return Ok(());
        }
        Err(self.fault(&format!("`{word}` is missing")))
    }

    fn end(&self) -> Outcome<()> {
        let hint = match self.lexer.token {
            Token::End => return Ok(()),
            Token::Name(_) | Token::Sign("(") => "; a product needs `*`",
            Token::Sign(",") => "; a number has no commas, so write 0.5 or 1000",
            _ => "",
        };
        Err(self.fault("something is out of place") + hint)
    }

    /// Runs `parse` one level deeper. Every recursion passes through here, and so is limited.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let limit = self.dialect.max_nesting;
        if self.depth > 2 * limit {
            return Err(format!("it is nested past the limit of {limit}"));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn count_term(&mut self) -> Outcome<()> {
        self.terms += 1;
        if self.terms > self.dialect.max_terms {
            return Err(format!("it has more terms than the limit of {}", self.dialect.max_terms));
        }
        Ok(())
    }

    fn has_commas(&self) -> bool {
        self.dialect.statements == Statements::Commas
    }

    fn ends_branch(&self) -> bool {
        self.has_commas() && matches!(self.lexer.token, Token::Name("elseif" | "else" | "endif"))
    }

    /// Reads up to the end of the text, of a block or of a branch.
    fn statements(&mut self) -> Outcome<Vec<Tree<'a>>> {
        let separator = Token::Sign(if self.has_commas() { "," } else { ";" });
        let mut statements = Vec::new();
        loop {
            while self.eat(separator) {}
            if matches!(self.lexer.token, Token::End | Token::Sign("}")) || self.ends_branch() {
                return Ok(statements);
            }
            match self.lexer.token {
                Token::Name("if") => statements.push(self.nested(Self::branches)?),
                // `for` is no keyword, since a formula may have it as a name. No name is followed
                // by another.
                Token::Name("for")
                    if !self.has_commas()
                        && let Token::Name(counter) = self.lexer.peek() =>
                {
                    statements.push(self.for_loop(counter)?);
                }
                _ => {
                    statements.push(self.assignment()?);
                    if !self.eat(separator) && self.lexer.token != Token::Sign("}") {
                        self.end()?;
                    }
                }
            }
        }
    }

    fn block(&mut self) -> Outcome<Vec<Tree<'a>>> {
        // The brace may begin a line of its own.
        self.eat(Token::Sign(";"));
        self.expect("{")?;
        let statements = self.nested(Self::statements)?;
        self.expect("}").map(|()| statements)
    }

    fn for_loop(&mut self, counter: &'a str) -> Outcome<Tree<'a>> {
        let place = self.lexer.rest;
        for word in ["for", counter, "in", "range", "("] {
            self.expect(word)?;
        }
        let bounds = self.items(")")?;
        let condition =
            if self.eat(Token::Name("while")) { Some(self.expression()?) } else { None };
        let parts = Loop { counter, bounds, condition, body: self.block()? };
        Ok(Tree { form: Form::Loop(Box::new(parts)), place })
    }

    /// Reads the body of a function whose `head` has been read as the arguments of a call.
    fn function(&mut self, name: &'a str, head: &[Tree<'a>]) -> Outcome<Function<'a>> {
        let mut parameters = Vec::new();
        for tree in head {
            match tree.form {
                Form::Name(parameter) if !parameters.contains(&parameter) => {
                    parameters.push(parameter)
                }
                _ => return Err(tree.fault("each parameter needs a name of its own")),
            }
        }
        let is_block = self.lexer.token == Token::Sign("{");
        let body = if is_block { self.block()? } else { vec![self.expression()?] };
        Ok(Function { name, parameters, body })
    }

    /// Reads from an `if` or an `elseif` to the end of its `endif`.
    fn branches(&mut self) -> Outcome<Tree<'a>> {
        let place = self.lexer.rest;
        self.lexer.advance();
        let condition = Box::new(self.atom()?);
        let then = self.statements()?;
        let mut otherwise = Vec::new();
        if self.lexer.token == Token::Name("elseif") {
            otherwise.push(self.nested(Self::branches)?);
        } else {
            if self.eat(Token::Name("else")) {
                otherwise = self.statements()?;
            }
            self.expect("endif")?;
        }
        Ok(Tree { form: Form::Branches(condition, then, otherwise), place })
    }

    /// Reads an expression, and any value that is given to it.
    fn assignment(&mut self) -> Outcome<Tree<'a>> {
        let target = self.expression()?;
        if !self.eat(Token::Sign("=")) {
            return Ok(target);
        }
        let form = match &target.form {
            Form::Name(name) => Form::Assignment(name, Box::new(self.nested(Self::item)?)),
            Form::Call(name, head) if !self.has_commas() => {
                Form::Function(Box::new(self.function(name, head)?))
            }
            _ => return Err(target.fault("only a name can be given a value")),
        };
        Ok(Tree { form, place: target.place })
    }

    /// Reads what may stand in brackets, or after a `=`.
    fn item(&mut self) -> Outcome<Tree<'a>> {
        if self.has_commas() { self.assignment() } else { self.expression() }
    }

    fn expression(&mut self) -> Outcome<Tree<'a>> {
        self.nested(|parser| {
            let then = parser.level(0)?;
            if !parser.eat(Token::Sign("if")) {
                return Ok(then);
            }
            let condition = parser.level(0)?;
            parser.expect("else")?;
            let parts = Box::new([then, condition, parser.expression()?]);
            Ok(Tree { place: parts[0].place, form: Form::Conditional(parts) })
        })
    }

    /// Reads an operand that holds no operator from a level before `index`, unless in brackets.
    fn level(&mut self, index: usize) -> Outcome<Tree<'a>> {
        let (mut tree, tightest) = self.first_operand(index)?;
        for index in (index..tightest).rev() {
            tree = self.operators_after(tree, index)?;
        }
        Ok(tree)
    }

    /// Reads an atom, or a prefix from the level `index` on with its operand. Also gives the level
    /// of that.
    fn first_operand(&mut self, index: usize) -> Outcome<(Tree<'a>, usize)> {
        let place = self.lexer.rest;
        for (index, level) in self.dialect.levels.iter().enumerate().skip(index) {
            if let Level::Prefix(signs) = level
                && let Some(sign) = self.eat_one_of(signs)
            {
                self.count_term()?;
                let operand = Box::new(self.nested(|parser| parser.level(index))?);
                return Ok((Tree { form: Form::Unary(sign, operand), place }, index));
            }
        }
        self.atom().map(|atom| (atom, self.dialect.levels.len()))
    }

    fn operators_after(&mut self, first: Tree<'a>, index: usize) -> Outcome<Tree<'a>> {
        let level = self.dialect.levels[index];
        let place = first.place;
        let mut links = Vec::new();
        while let Some(sign) = self.operator(level, links.last())? {
            let operand = match level {
                Level::Postfix(_) => {
                    return Ok(Tree { form: Form::Unary(sign, Box::new(first)), place });
                }
                Level::Right(_) => self.nested(|parser| parser.level(index - 1)),
                _ => self.level(index + 1),
            };
            links.push((sign, operand?));
        }
        if links.is_empty() {
            return Ok(first);
        }
        Ok(Tree { form: Form::Chain(Box::new(first), links), place })
    }

    /// Takes an operator that follows an operand, or finds a `*` that is left out. `last` is the
    /// link before.
    fn operator(&mut self, level: Level, last: Option<&(&str, Tree)>) -> Outcome<Option<&'a str>> {
        let signs = match level {
            Level::Left(signs) | Level::Right(signs) | Level::Postfix(signs) => signs,
            Level::Single(signs) if last.is_none() => signs,
            _ => return Ok(None),
        };
        let typed = self.eat_one_of(signs);
        if typed.is_some() || !signs.contains(&"*") {
            return Ok(typed);
        }
        let rule = self.dialect.juxtaposition;
        let begins_factor = match self.lexer.token {
            Token::Name(_) | Token::Sign("(" | "{" | "√") => true,
            Token::Number(digits) => rule == Juxtaposition::Always && !digits.starts_with('.'),
            _ => false,
        };
        match rule {
            Juxtaposition::Unambiguous if begins_factor && matches!(last, Some(("/", _))) => {
                Err("`a/bc` can be read two ways: write a/(b*c) or a/b*c".to_owned())
            }
            Juxtaposition::Unambiguous | Juxtaposition::Always if begins_factor => Ok(Some("*")),
            _ => Ok(None),
        }
    }

    fn atom(&mut self) -> Outcome<Tree<'a>> {
        self.count_term()?;
        let place = self.lexer.rest;
        let form = match self.lexer.token {
            Token::Number(digits) => return self.number(digits),
            Token::Name(name) => {
                self.lexer.advance();
                if !self.dialect.factors.contains(&name) && self.eat(Token::Sign("(")) {
                    Form::Call(name, self.items(")")?)
                } else {
                    Form::Name(name)
                }
            }
            _ => {
                // The text decides, and not the token, since `||` opens two pairs of bars here.
                let found = self.dialect.brackets.iter().find(|(open, _)| place.starts_with(open));
                let Some((open, close)) = found else {
                    return Err(self.fault("a number, a name or `(` is missing"));
                };
                self.lexer.advance_by(open.len());
                Form::Brackets(open, self.items(close)?)
            }
        };
        Ok(Tree { form, place })
    }

    /// Reads a number, with any power that it is the coefficient of, as in `3x^2`.
    fn number(&mut self, digits: &'a str) -> Outcome<Tree<'a>> {
        let place = self.lexer.rest;
        let number = Tree { form: Form::Number(digits), place };
        self.lexer.advance();
        if self.dialect.juxtaposition == Juxtaposition::Coefficient
            && let Token::Name(_) = self.lexer.token
            && let Some(powers) =
                self.dialect.levels.iter().position(|level| matches!(level, Level::Right(_)))
        {
            let factor = self.nested(|parser| parser.level(powers))?;
            return Ok(Tree { form: Form::Chain(Box::new(number), vec![("*", factor)]), place });
        }
        Ok(number)
    }

    /// Reads from after an opening bracket to after the one that must `close` it.
    fn items(&mut self, close: &str) -> Outcome<Vec<Tree<'a>>> {
        let mut items = Vec::new();
        let mut has_more = self.lexer.token != Token::Sign(")");
        while has_more {
            items.push(self.nested(Self::item)?);
            has_more = self.eat(Token::Sign(","));
        }
        self.expect(close).map(|()| items)
    }
}
