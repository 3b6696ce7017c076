//! The debugger's expressions. One syntax serves every source language: `.` and `->` are alike,
//! and so are `#` and `*`, `@` and `&`, and `AND` and `&&`.

use crate::observe::lines::plain;
use crate::observe::values::Found;

/// Keeps the recursion of parsing and evaluating shallow.
const MOST_TOKENS: usize = 200;

/// From the loosest to the tightest. Of two that start alike, the longer comes first.
const OPERATORS: &[&[&str]] = &[
    &["||", "OR"],
    &["&&", "AND"],
    &["==", "!=", "<=", ">=", "<", ">"],
    &["+", "-"],
    &["*", "/", "%"],
];

#[derive(Debug)]
pub(super) enum Expression {
    Name(String),
    Int(i64),
    Float(f64),
    Text(String),
    Member(Box<Expression>, String),
    Index(Box<Expression>, Box<Expression>),
    Target(Box<Expression>),
    Address(Box<Expression>),
    Binary(&'static str, Box<Expression>, Box<Expression>),
}

struct Parser<'a> {
    rest: &'a str,
    tokens: usize,
}

pub(super) fn parse(text: &str) -> Found<Expression> {
    let mut parser = Parser {
        rest: text.trim(),
        tokens: 0,
    };
    let expression = parser.binary(0)?;
    match parser.rest {
        "" => Ok(expression),
        _ => Err(parser.expected("an operator")),
    }
}

impl<'a> Parser<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        (self.rest, self.tokens) = (rest.trim_start(), self.tokens + 1);
        taken
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len()))
    }

    fn eat(&mut self, symbols: &[&'static str]) -> Option<&'static str> {
        let symbol = symbols.iter().find(|symbol| self.is_at(symbol))?;
        self.take(symbol.len());
        Some(symbol)
    }

    /// A word matches in any letter case, but only whole.
    fn is_at(&self, symbol: &str) -> bool {
        if !symbol.starts_with(is_in_name) {
            return self.rest.starts_with(symbol);
        }
        let word = self.rest.split(|c| !is_in_name(c)).next();
        word.is_some_and(|word| word.eq_ignore_ascii_case(symbol))
    }

    fn expected(&self, what: &str) -> String {
        match self.rest {
            "" => format!("expected {what} at the end"),
            rest => format!("expected {what} at `{}`", plain(rest)),
        }
    }

    fn check_length(&self) -> Found<()> {
        let fits = self.tokens <= MOST_TOKENS;
        fits.then_some(())
            .ok_or_else(|| "this expression is too long".to_owned())
    }

    fn binary(&mut self, level: usize) -> Found<Expression> {
        let Some(operators) = OPERATORS.get(level) else {
            return self.prefixed();
        };
        let mut left = self.binary(level + 1)?;
        while let Some(operator) = self.eat(operators) {
            left = Expression::Binary(operator, left.into(), self.binary(level + 1)?.into());
        }
        Ok(left)
    }

    fn prefixed(&mut self) -> Found<Expression> {
        self.check_length()?;
        let Some(prefix) = self.eat(&["#", "*", "@", "&", "-", "!", "NOT"]) else {
            return self.suffixed();
        };
        let operand = Box::new(self.prefixed()?);
        Ok(match prefix {
            "#" | "*" => Expression::Target(operand),
            "@" | "&" => Expression::Address(operand),
            "-" => Expression::Binary("-", Expression::Int(0).into(), operand),
            _ => Expression::Binary("==", Expression::Int(0).into(), operand),
        })
    }

    fn suffixed(&mut self) -> Found<Expression> {
        let mut value = self.atom()?;
        while let Some(suffix) = self.eat(&[".", "->", "["]) {
            self.check_length()?;
            value = match suffix {
                "[" => Expression::Index(value.into(), self.closed_by("]")?.into()),
                _ => Expression::Member(value.into(), self.name("a field's name")?),
            };
        }
        if self.rest.starts_with('(') {
            return Err("the debugger does not call functions".to_owned());
        }
        Ok(value)
    }

    fn closed_by(&mut self, bracket: &'static str) -> Found<Expression> {
        let inner = self.binary(0)?;
        self.eat(&[bracket])
            .ok_or_else(|| self.expected(&format!("`{bracket}`")))?;
        Ok(inner)
    }

    fn name(&mut self, what: &str) -> Found<String> {
        match self.take_while(is_in_name) {
            "" => Err(self.expected(what)),
            name => Ok(name.to_owned()),
        }
    }

    fn atom(&mut self) -> Found<Expression> {
        match self.rest.chars().next() {
            Some('(') => {
                self.take(1);
                self.closed_by(")")
            }
            Some('"') => self.quoted('"').map(Expression::Text),
            Some('\'') => match self.quoted('\'')?.parse::<char>() {
                Ok(character) => Ok(Expression::Int(u32::from(character).into())),
                Err(_) => Err("single quotes hold one character".to_owned()),
            },
            Some('0'..='9') => number(self.take_while(|c| c.is_ascii_alphanumeric() || c == '.')),
            _ => {
                let mut name = self.name("a value")?;
                if self.eat(&["::"]).is_some() {
                    name = format!("{name}::{}", self.name("a member's name")?);
                }
                Ok(Expression::Name(name))
            }
        }
    }

    fn quoted(&mut self, quote: char) -> Found<String> {
        let (mut text, mut characters) = (String::new(), self.rest.char_indices().skip(1));
        while let Some((at, character)) = characters.next() {
            if character == quote {
                self.take(at + 1);
                return Ok(text);
            }
            let escaped = (character == '\\').then(|| characters.next()).flatten();
            text.push(match escaped {
                Some((_, 'n')) => '\n',
                Some((_, 't')) => '\t',
                Some((_, 'r')) => '\r',
                Some((_, '0')) => '\0',
                Some((_, other)) => other,
                None => character,
            });
        }
        Err(format!("expected `{quote}` at the end"))
    }
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn number(text: &str) -> Found<Expression> {
    let whole = match text.strip_prefix("0x") {
        Some(digits) => i64::from_str_radix(digits, 16),
        None => text.parse(),
    };
    let number = whole
        .map(Expression::Int)
        .or_else(|_| text.parse().map(Expression::Float));
    number.map_err(|_| format!("`{text}` is not a number"))
}
