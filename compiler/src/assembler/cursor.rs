//! Reads the parts of one line. The caller always knows what may come next, so a name can be any
//! word and there are no reserved ones.

use epsilon_bytecode::notation::{PLAIN_NAN, bare_name_length};
use epsilon_bytecode::{Constant, Register};

use crate::diagnostics::{Code, Diagnostic, closest};
use crate::source::{FileId, Span};

pub(super) type Parsed<T = ()> = Result<T, Box<Diagnostic>>;

pub(super) fn mistake(code: Code, span: Span, message: impl Into<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic::new(code, span, message))
}

/// The error for a word that is none of the `known` ones.
pub(super) fn unknown<'a>(
    what: &str,
    word: &str,
    span: Span,
    known: impl IntoIterator<Item = &'a str>,
) -> Box<Diagnostic> {
    let mut error = mistake(
        Code::UnknownName,
        span,
        format!("there is no {what} `{word}`"),
    );
    if let Some(meant) = closest(word, known) {
        error.did_you_mean(meant);
    }
    error
}

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    /// What is left of the line, from its next part on.
    rest: &'a str,
    file: FileId,
    /// The offset in the file of `rest`.
    offset: u32,
    /// The offset in the file at which the last part read ends.
    last_end: u32,
}

impl<'a> Cursor<'a> {
    pub fn new(line: &'a str, file: FileId, offset: u32) -> Self {
        let mut cursor = Self {
            rest: line,
            file,
            offset,
            last_end: offset,
        };
        cursor.take(0);
        cursor
    }

    /// Reads `length` bytes, and skips the spaces after them.
    fn take(&mut self, length: usize) -> &'a str {
        let (part, after) = self.rest.split_at(length);
        let rest = after.trim_ascii_start();
        self.last_end = self.offset + length as u32;
        self.offset += (self.rest.len() - rest.len()) as u32;
        self.rest = rest;
        part
    }

    /// The span of all that was read since `earlier`.
    pub fn since(&self, earlier: &Self) -> Span {
        Span {
            file: self.file,
            start: earlier.offset,
            end: self.last_end.max(earlier.offset),
        }
    }

    pub fn is_at_end(&self) -> bool {
        self.rest.is_empty() || self.rest.starts_with(';')
    }

    pub fn starts_with(&self, test: impl FnMut(char) -> bool) -> bool {
        self.rest.starts_with(test)
    }

    /// Whether the next part follows the last one with no space between.
    pub fn is_attached(&self) -> bool {
        self.offset == self.last_end
    }

    pub fn expected(&self, what: &str) -> Box<Diagnostic> {
        let mut after = *self;
        let (span, found) = if self.is_at_end() {
            let span = Span {
                file: self.file,
                start: self.last_end,
                end: self.last_end,
            };
            (span, "the end of the line".to_owned())
        } else {
            let length = bare_name_length(self.rest).max(self.rest.ceil_char_boundary(1));
            let found = format!("`{}`", after.take(length).escape_debug());
            (after.since(self), found)
        };
        mistake(
            Code::Expected,
            span,
            format!("expected {what}, found {found}"),
        )
    }

    pub fn end(&self) -> Parsed {
        if self.is_at_end() {
            Ok(())
        } else {
            Err(self.expected("the end of the line"))
        }
    }

    pub fn eat(&mut self, mark: char) -> bool {
        let found = self.rest.starts_with(mark);
        if found {
            self.take(mark.len_utf8());
        }
        found
    }

    pub fn expect(&mut self, mark: char) -> Parsed {
        if self.eat(mark) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{mark}`")))
        }
    }

    /// The next word, or an empty string.
    pub fn peek_word(&self) -> &'a str {
        &self.rest[..bare_name_length(self.rest)]
    }

    pub fn word(&mut self, what: &str) -> Parsed<(&'a str, Span)> {
        let start = *self;
        match self.peek_word() {
            "" => Err(self.expected(what)),
            word => Ok((self.take(word.len()), self.since(&start))),
        }
    }

    /// Reads the name of one of `all`.
    pub fn choice<T: Copy>(
        &mut self,
        what: &str,
        all: &[T],
        name: fn(T) -> &'static str,
    ) -> Parsed<T> {
        let (word, span) = self.word(&format!("the name of the {what}"))?;
        let found = all.iter().copied().find(|&entry| name(entry) == word);
        found.ok_or_else(|| unknown(what, word, span, all.iter().map(|&entry| name(entry))))
    }

    pub fn keyword(&mut self, keyword: &str) -> bool {
        let found = self.peek_word() == keyword;
        if found {
            self.take(keyword.len());
        }
        found
    }

    /// Reads `keyword` and what `value` reads, if the keyword is there.
    pub fn optional<T>(
        &mut self,
        keyword: &str,
        value: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        self.keyword(keyword).then(|| value(self)).transpose()
    }

    pub fn required<T>(
        &mut self,
        keyword: &str,
        value: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        self.optional(keyword, value)?
            .ok_or_else(|| self.expected(&format!("`{keyword}`")))
    }

    /// Reads one or more items with commas between them.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(',') {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// A word, or any text in backquotes.
    pub fn name(&mut self) -> Parsed<String> {
        if self.rest.starts_with('`') {
            self.text_in('`')
        } else {
            Ok(self.word("a name")?.0.to_owned())
        }
    }

    pub fn string(&mut self) -> Parsed<Vec<u8>> {
        self.bytes_in('"')
    }

    /// A string that must be UTF-8.
    pub fn text(&mut self) -> Parsed<String> {
        self.text_in('"')
    }

    fn text_in(&mut self, quote: char) -> Parsed<String> {
        let start = *self;
        String::from_utf8(self.bytes_in(quote)?).map_err(|_| {
            mistake(
                Code::BadEscape,
                self.since(&start),
                "this text must be UTF-8",
            )
        })
    }

    fn bytes_in(&mut self, quote: char) -> Parsed<Vec<u8>> {
        if !self.rest.starts_with(quote) {
            return Err(self.expected("a string"));
        }
        let span = |start: usize, end: usize| Span {
            file: self.file,
            start: self.offset + start as u32,
            end: self.offset + self.rest.ceil_char_boundary(end) as u32,
        };
        let (mut bytes, mut at) = (Vec::new(), 1);
        loop {
            let (byte, length) = match self.rest.as_bytes()[at..] {
                [] => {
                    let message = format!("the closing {quote} is missing");
                    return Err(mistake(Code::Unterminated, span(0, at), message));
                }
                [byte, ..] if char::from(byte) == quote => break,
                [b'\\', ref after @ ..] => escape(after).ok_or_else(|| {
                    let message =
                        r#"the escapes are \n \r \t \0 \\ \" \' \` and \x with two hex digits"#;
                    mistake(Code::BadEscape, span(at, at + 2), message)
                })?,
                [byte, ..] => (byte, 1),
            };
            bytes.push(byte);
            at += length;
        }
        self.take(at + 1);
        Ok(bytes)
    }

    pub fn is_at_register(&self) -> bool {
        let digits = self.peek_word().strip_prefix('r').unwrap_or("");
        !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
    }

    pub fn register(&mut self) -> Parsed<Register> {
        if !self.is_at_register() {
            return Err(self.expected("a register such as `r0`"));
        }
        self.take(1);
        self.number().map(Register)
    }

    /// A size, count or offset.
    pub fn number(&mut self) -> Parsed<u32> {
        if !self.starts_with(|c| c.is_ascii_digit()) {
            return Err(self.expected("a number"));
        }
        self.integer()
    }

    pub fn integer<T: TryFrom<i64>>(&mut self) -> Parsed<T> {
        let start = *self;
        let Constant::Int(value) = self.literal("an integer")? else {
            return Err(mistake(
                Code::BadNumber,
                self.since(&start),
                "this must be an integer",
            ));
        };
        T::try_from(value).map_err(|_| self.out_of_range(&start))
    }

    pub fn out_of_range(&self, start: &Self) -> Box<Diagnostic> {
        mistake(
            Code::BadNumber,
            self.since(start),
            "this number is out of range here",
        )
    }

    /// An integer, a character, a float or a string.
    pub fn literal(&mut self, what: &str) -> Parsed<Constant> {
        let start = *self;
        if self.rest.starts_with('"') {
            return self.string().map(Constant::String);
        }
        if self.rest.starts_with('\'') {
            return match *self.bytes_in('\'')? {
                [byte] => Ok(Constant::Int(byte.into())),
                _ => Err(mistake(
                    Code::BadCharacterLiteral,
                    self.since(&start),
                    "a character is one byte",
                )),
            };
        }
        if self.keyword("nan") {
            return Ok(Constant::Float(PLAIN_NAN));
        }
        let is_bits = self.keyword("float");
        if is_bits {
            self.expect('(')?;
        }
        let text = &self.rest[..number_length(self.rest)];
        let unsigned = text.trim_start_matches('-');
        if unsigned != "inf" && !unsigned.starts_with(|c: char| c.is_ascii_digit()) {
            return Err(self.expected(what));
        }
        let number = parse_number(self.take(text.len()));
        match number {
            Some(Constant::Int(bits)) if is_bits => {
                self.expect(')').map(|()| Constant::Float(bits as u64))
            }
            Some(number) if !is_bits => Ok(number),
            _ => Err(mistake(
                Code::BadNumber,
                self.since(&start),
                "this is not a number that fits in 64 bits",
            )),
        }
    }
}

/// The byte for the escape that `after` continues, and the length with its backslash.
fn escape(after: &[u8]) -> Option<(u8, usize)> {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let byte = match *after {
        [b'x', high, low, ..] => return Some(((digit(high)? * 16 + digit(low)?) as u8, 4)),
        [b'n', ..] => b'\n',
        [b'r', ..] => b'\r',
        [b't', ..] => b'\t',
        [b'0', ..] => 0,
        [byte @ (b'\\' | b'"' | b'\'' | b'`'), ..] => byte,
        _ => return None,
    };
    Some((byte, 2))
}

fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let is_decimal = !text.trim_start_matches('-').starts_with("0x");
    let continues = |at: usize| match bytes[at] {
        b'-' if at == 0 => true,
        b'-' | b'+' => at > 0 && is_decimal && bytes[at - 1].eq_ignore_ascii_case(&b'e'),
        byte => byte == b'.' || byte.is_ascii_alphanumeric(),
    };
    (0..bytes.len()).take_while(|&at| continues(at)).count()
}

/// Hexadecimal digits may spell any 64 bits.
fn parse_number(text: &str) -> Option<Constant> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    if let Some(digits) = unsigned.strip_prefix("0x") {
        let bits = u64::from_str_radix(digits, 16).ok()? as i64;
        return Some(Constant::Int(if text == unsigned {
            bits
        } else {
            bits.wrapping_neg()
        }));
    }
    if unsigned.bytes().all(|byte| byte.is_ascii_digit()) {
        return text.parse().ok().map(Constant::Int);
    }
    text.parse().ok().map(|x: f64| Constant::Float(x.to_bits()))
}
