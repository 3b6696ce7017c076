//! The names of a table's entries.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use epsilon_bytecode::notation;

use super::cursor::{Cursor, Parsed, mistake, unknown};
use crate::diagnostics::Code;
use crate::source::Span;

/// A name as written: `f`, the overload `f'2`, or after a sigil the nameless `3`.
pub(super) struct Symbol {
    /// What the file records.
    pub name: String,
    pub span: Span,
    /// One spelling for all the ways to write this symbol.
    key: String,
}

pub(super) struct Symbols {
    what: &'static str,
    sigil: Option<char>,
    entries: HashMap<String, (u32, Span)>,
}

impl Symbols {
    pub fn new(what: &'static str, sigil: Option<char>) -> Self {
        Self {
            what,
            sigil,
            entries: HashMap::new(),
        }
    }

    pub fn read(&self, line: &mut Cursor) -> Parsed<Symbol> {
        let start = *line;
        let mut key = String::new();
        if let Some(sigil) = self.sigil {
            if !line.eat(sigil) {
                return Err(line.expected(&format!("a {} such as `{sigil}x`", self.what)));
            }
            key.push(sigil);
            if line.starts_with(|c| c.is_ascii_digit()) {
                key += &line.number()?.to_string();
                return Ok(Symbol {
                    name: String::new(),
                    span: line.since(&start),
                    key,
                });
            }
        }
        if line.peek_word().is_empty() && !line.starts_with(|c| c == '`') {
            return Err(line.expected(&format!("the name of a {}", self.what)));
        }
        let name = line.name()?;
        key += &notation::name(&name);
        if line.is_attached() && line.eat('\'') {
            key += &format!("'{}", line.number()?);
        }
        Ok(Symbol {
            name,
            span: line.since(&start),
            key,
        })
    }

    pub fn declare(&mut self, symbol: &Symbol, index: usize) -> Parsed {
        match self.entries.entry(symbol.key.clone()) {
            Entry::Vacant(entry) => {
                entry.insert((index as u32, symbol.span));
                Ok(())
            }
            Entry::Occupied(entry) => {
                let message = format!("the {} `{}` is declared twice", self.what, symbol.key);
                let mut error = mistake(Code::Duplicate, symbol.span, message);
                error.related(entry.get().1, "first declared here");
                Err(error)
            }
        }
    }

    /// Declares a name that the file does not.
    pub fn predeclare(&mut self, name: &str, index: usize) {
        self.entries
            .insert(name.to_owned(), (index as u32, Span::default()));
    }

    pub fn get(&self, key: &str) -> Option<u32> {
        self.entries.get(key).map(|&(index, _)| index)
    }

    pub fn find(&self, symbol: &Symbol) -> Parsed<u32> {
        let known = self.entries.keys().map(String::as_str);
        self.get(&symbol.key)
            .ok_or_else(|| unknown(self.what, &symbol.key, symbol.span, known))
    }

    /// Reads a symbol, and gives the index that it stands for.
    pub fn resolve(&self, line: &mut Cursor) -> Parsed<u32> {
        self.find(&self.read(line)?)
    }
}
