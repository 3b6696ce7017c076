//! Interned names, and the scopes in which a checker looks them up.

use rustc_hash::FxHashMap;

/// A name as a small number. Names that a language treats as the same have the same symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Symbol(u32);

/// Calls `action` with `name` in lower case, without allocating for an ordinary name.
pub(crate) fn with_folded<T>(name: &str, action: impl FnOnce(&str) -> T) -> T {
    if !name.bytes().any(|byte| byte.is_ascii_uppercase()) {
        return action(name);
    }
    let mut buffer = [0; 32];
    if let Some(bytes) = buffer.get_mut(..name.len()) {
        bytes.copy_from_slice(name.as_bytes());
        if let Ok(folded) = str::from_utf8_mut(bytes) {
            folded.make_ascii_lowercase();
            return action(folded);
        }
    }
    action(&name.to_ascii_lowercase())
}

/// Interns names. A checker uses only one of the two methods.
#[derive(Default)]
pub(crate) struct Interner<'a> {
    /// Each spelling seen, so that most lookups need no folding.
    spellings: FxHashMap<&'a str, Symbol>,
    folded: FxHashMap<String, Symbol>,
}

impl<'a> Interner<'a> {
    /// For a language in which letter case matters.
    pub fn intern_exact(&mut self, name: &'a str) -> Symbol {
        let fresh = Symbol(self.spellings.len() as u32);
        *self.spellings.entry(name).or_insert(fresh)
    }

    /// Takes no notice of letter case.
    pub fn intern(&mut self, name: &'a str) -> Symbol {
        *self.spellings.entry(name).or_insert_with(|| {
            let fresh = Symbol(self.folded.len() as u32);
            *self
                .folded
                .entry(name.to_ascii_lowercase())
                .or_insert(fresh)
        })
    }
}

/// Nested scopes of one namespace. Every operation takes constant time for each name.
pub(crate) struct Scopes<T> {
    bindings: Vec<Binding<T>>,
    /// For each symbol, the index of its innermost binding.
    innermost: Vec<Option<u32>>,
    /// For each open scope, the index of its first binding.
    starts: Vec<usize>,
}

struct Binding<T> {
    symbol: Symbol,
    value: T,
    hides: Option<u32>,
}

impl<T> Default for Scopes<T> {
    fn default() -> Self {
        Scopes {
            bindings: Vec::new(),
            innermost: Vec::new(),
            starts: Vec::new(),
        }
    }
}

impl<T> Scopes<T> {
    pub fn enter(&mut self) {
        self.starts.push(self.bindings.len());
    }

    pub fn leave(&mut self) {
        let start = self.starts.pop().unwrap_or(0);
        for binding in self.bindings.drain(start..).rev() {
            self.innermost[binding.symbol.0 as usize] = binding.hides;
        }
    }

    pub fn declare(&mut self, symbol: Symbol, value: T) {
        let slot = symbol.0 as usize;
        if self.innermost.len() <= slot {
            self.innermost.resize(slot + 1, None);
        }
        let hides = self.innermost[slot].replace(self.bindings.len() as u32);
        self.bindings.push(Binding {
            symbol,
            value,
            hides,
        });
    }

    fn index(&self, symbol: Symbol) -> Option<usize> {
        Some((*self.innermost.get(symbol.0 as usize)?)? as usize)
    }

    pub fn get(&self, symbol: Symbol) -> Option<&T> {
        Some(&self.bindings[self.index(symbol)?].value)
    }

    pub fn get_mut(&mut self, symbol: Symbol) -> Option<&mut T> {
        let index = self.index(symbol)?;
        Some(&mut self.bindings[index].value)
    }

    /// The bindings that the innermost scope made.
    pub fn innermost(&self) -> impl Iterator<Item = &T> {
        let start = self.starts.last().copied().unwrap_or(0);
        self.bindings[start..].iter().map(|binding| &binding.value)
    }

    /// The binding of `symbol`, if the innermost scope made it.
    pub fn get_in_innermost(&self, symbol: Symbol) -> Option<&T> {
        let index = self
            .index(symbol)
            .filter(|index| self.starts.last().is_none_or(|start| index >= start))?;
        Some(&self.bindings[index].value)
    }

    /// Every binding of the open scopes, hidden ones too.
    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.bindings.iter().map(|binding| &binding.value)
    }
}
