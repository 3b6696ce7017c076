//! The format strings of `printf` and `scanf`, for the compiler's check and for the VM.
//!
//! A call describes its values by `kinds`, one letter each. For `printf`: `b` boolean, `c` char,
//! `i` 32-bit integer, `l` 64-bit integer, `d` float, `s` string, `t` pointer to text, `p` other
//! pointer. For `scanf` a letter says what the pointer points to: `b`, `c`, `i`, `l`, `f` single,
//! `d` double, `s` string, `a` char array.

use std::fmt;
use std::ops::Range;

/// The greatest width or precision, as in C.
pub const MAX_COUNT: u32 = i32::MAX as u32;

/// A part of a format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Piece<'a, S> {
    /// Bytes to write, or to match. `%%` comes as text too.
    Text(&'a [u8]),
    Conversion(S),
}

/// A width or a precision of `printf`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Count {
    #[default]
    Absent,
    Fixed(u32),
    /// `*`: the next value gives it.
    Star,
}

/// One conversion of `printf`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PrintSpec {
    /// The flag `-`.
    pub left: bool,
    pub plus: bool,
    pub space: bool,
    /// The flag `#`.
    pub alternate: bool,
    pub zero: bool,
    pub width: Count,
    pub precision: Count,
    /// One of `d i u x X o c s f F e E g G p`.
    pub letter: u8,
}

/// One conversion of `scanf`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ScanSpec {
    /// False after `*`: the item is read and dropped, and takes no pointer.
    pub assigns: bool,
    /// At least 1.
    pub width: Option<u32>,
    /// One of `d i f c s`.
    pub letter: u8,
}

/// What is wrong with a format, or with the values for it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FormatError {
    pub problem: Problem,
    /// The bytes of the conversion; empty and at the end if there are too many values.
    pub span: Range<usize>,
    /// The value at fault, as an index into `kinds`.
    pub value: Option<usize>,
    message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Problem {
    /// The format is wrong whatever the values are.
    Syntax,
    TooFewValues,
    TooManyValues,
    WrongKind,
}

impl fmt::Display for FormatError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for FormatError {}

/// The kinds that fit a conversion, and how messages describe them.
type Wanted = (&'static [u8], &'static str);

const INTEGER: Wanted = (b"ilcb", "an integer");

/// Whether a value of this kind can give the width or precision for a `*`.
#[inline]
pub fn is_integer(kind: u8) -> bool {
    INTEGER.0.contains(&kind)
}

impl PrintSpec {
    #[inline]
    fn wanted(&self) -> Wanted {
        match self.letter {
            b's' => (b"st", "a string or text"),
            b'p' => (b"pt", "a pointer"),
            b'f' | b'F' | b'e' | b'E' | b'g' | b'G' => (b"d", "a floating-point number"),
            _ => INTEGER,
        }
    }

    /// Whether the conversion can print a value of this kind.
    #[inline]
    pub fn accepts(&self, kind: u8) -> bool {
        self.wanted().0.contains(&kind)
    }
}

impl ScanSpec {
    fn wanted(&self) -> Wanted {
        match self.letter {
            b's' => (b"acs", "a char array, or a pointer to a char or a string"),
            b'c' => (b"ca", "a pointer to a char"),
            b'f' => (b"fd", "a pointer to a floating-point number"),
            _ => (INTEGER.0, "a pointer to an integer"),
        }
    }

    /// Whether the conversion can store through a pointer of this kind.
    pub fn accepts(&self, kind: u8) -> bool {
        self.wanted().0.contains(&kind)
    }
}

/// The pieces of a `printf` format. They end after the first error.
#[inline]
pub fn printf_pieces(
    format: &[u8],
) -> impl Iterator<Item = Result<Piece<'_, PrintSpec>, FormatError>> {
    let mut cursor = Cursor::new(format);
    std::iter::from_fn(move || cursor.print_piece())
}

/// The pieces of a `scanf` format. They end after the first error.
pub fn scanf_pieces(
    format: &[u8],
) -> impl Iterator<Item = Result<Piece<'_, ScanSpec>, FormatError>> {
    let mut cursor = Cursor::new(format);
    std::iter::from_fn(move || cursor.scan_piece())
}

/// Checks a `printf` format, and that values of these kinds are just what it needs.
pub fn check_printf(format: &[u8], kinds: &[u8]) -> Result<(), FormatError> {
    let mut cursor = Cursor::new(format);
    while let Some(piece) = cursor.print_piece() {
        if let Piece::Conversion(spec) = piece? {
            for count in [spec.width, spec.precision] {
                if count == Count::Star {
                    cursor.take_value(kinds, (INTEGER.0, "an integer for its `*`"), value_name)?;
                }
            }
            cursor.take_value(kinds, spec.wanted(), value_name)?;
        }
    }
    cursor.finish(kinds)
}

/// Checks a `scanf` format, and that pointers of these kinds are just what it needs.
pub fn check_scanf(format: &[u8], kinds: &[u8]) -> Result<(), FormatError> {
    let mut cursor = Cursor::new(format);
    while let Some(piece) = cursor.scan_piece() {
        if let Piece::Conversion(spec @ ScanSpec { assigns: true, .. }) = piece? {
            cursor.take_value(kinds, spec.wanted(), pointer_name)?;
        }
    }
    cursor.finish(kinds)
}

fn value_name(kind: u8) -> &'static str {
    match kind {
        b'b' => "a boolean",
        b'c' => "a char",
        b'i' | b'l' => "an integer",
        b'd' => "a floating-point number",
        b's' => "a string",
        b't' => "text",
        b'p' => "a pointer",
        _ => "a value of an unknown kind",
    }
}

fn pointer_name(kind: u8) -> &'static str {
    match kind {
        b'b' => "a pointer to a boolean",
        b'c' => "a pointer to a char",
        b'i' | b'l' => "a pointer to an integer",
        b'f' | b'd' => "a pointer to a floating-point number",
        b's' => "a pointer to a string",
        b'a' => "a char array",
        _ => "a pointer of an unknown kind",
    }
}

struct Cursor<'a> {
    format: &'a [u8],
    /// Where the latest piece starts.
    start: usize,
    at: usize,
    values_taken: usize,
}

type Next<'a, S> = Option<Result<Piece<'a, S>, FormatError>>;

impl<'a> Cursor<'a> {
    #[inline]
    fn new(format: &'a [u8]) -> Self {
        Self {
            format,
            start: 0,
            at: 0,
            values_taken: 0,
        }
    }

    #[inline]
    fn print_piece(&mut self) -> Next<'a, PrintSpec> {
        self.piece(b"%", Self::print_spec)
    }

    /// In `scanf`, `%%` skips white space before it matches.
    fn scan_piece(&mut self) -> Next<'a, ScanSpec> {
        self.piece(b" %", Self::scan_spec)
    }

    #[inline]
    fn piece<S>(
        &mut self,
        percent: &'static [u8],
        spec: impl FnOnce(&mut Self) -> Result<S, FormatError>,
    ) -> Next<'a, S> {
        self.start = self.at;
        self.peek()?;
        if !self.eat(b'%') {
            let rest = &self.format[self.at..];
            let length = rest
                .iter()
                .position(|&byte| byte == b'%')
                .unwrap_or(rest.len());
            self.at += length;
            return Some(Ok(Piece::Text(&rest[..length])));
        }
        if self.eat(b'%') {
            return Some(Ok(Piece::Text(percent)));
        }
        Some(spec(self).map(Piece::Conversion))
    }

    #[inline]
    fn peek(&self) -> Option<u8> {
        self.format.get(self.at).copied()
    }

    #[inline]
    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    #[inline]
    fn print_spec(&mut self) -> Result<PrintSpec, FormatError> {
        let mut spec = PrintSpec::default();
        loop {
            match self.peek() {
                Some(b'-') => spec.left = true,
                Some(b'+') => spec.plus = true,
                Some(b' ') => spec.space = true,
                Some(b'#') => spec.alternate = true,
                Some(b'0') => spec.zero = true,
                _ => break,
            }
            self.at += 1;
        }
        spec.width = self.count(Count::Absent)?;
        if self.eat(b'.') {
            spec.precision = self.count(Count::Fixed(0))?;
        }
        spec.letter = self.letter(
            b"dsfcgiuxXoFeEGp",
            "printf has d i u x X o c s f F e E g G p",
        )?;
        Ok(spec)
    }

    fn scan_spec(&mut self) -> Result<ScanSpec, FormatError> {
        let assigns = !self.eat(b'*');
        let width = self.number()?;
        let letter = self.letter(b"difcs", "scanf has d i f c s")?;
        if width == Some(0) {
            return Err(self.error(Problem::Syntax, format_args!("has a width of 0")));
        }
        Ok(ScanSpec {
            assigns,
            width,
            letter,
        })
    }

    #[inline]
    fn count(&mut self, without_digits: Count) -> Result<Count, FormatError> {
        if self.eat(b'*') {
            return Ok(Count::Star);
        }
        Ok(self.number()?.map_or(without_digits, Count::Fixed))
    }

    #[inline]
    fn number(&mut self) -> Result<Option<u32>, FormatError> {
        let mut value: Option<u32> = None;
        while let Some(digit @ b'0'..=b'9') = self.peek() {
            let tens = value.unwrap_or(0).saturating_mul(10);
            value = Some(tens.saturating_add(u32::from(digit - b'0')));
            self.at += 1;
        }
        if value > Some(MAX_COUNT) {
            let complaint = format_args!("has a width or precision above {MAX_COUNT}");
            return Err(self.error(Problem::Syntax, complaint));
        }
        Ok(value)
    }

    #[inline]
    fn letter(&mut self, known: &[u8], choices: &str) -> Result<u8, FormatError> {
        if self.eat(b'l') {
            self.eat(b'l');
        }
        match self.peek() {
            Some(letter) if known.contains(&letter) => {
                self.at += 1;
                Ok(letter)
            }
            _ => Err(self.unknown_letter(choices)),
        }
    }

    #[cold]
    fn unknown_letter(&mut self, choices: &str) -> FormatError {
        const PERCENT: &str = "write `%%` for a percent sign";
        if self.peek().is_none() {
            let complaint = format_args!("ends the format without a conversion; {PERCENT}");
            return self.error(Problem::Syntax, complaint);
        }
        // Quote C's other length modifiers with their letter, and a character whole.
        let rest = &self.format[self.at..];
        let modifiers = rest
            .iter()
            .take_while(|byte| b"hlLjzt".contains(byte))
            .count();
        let after = rest.iter().skip(modifiers + 1);
        let continuation = after.take_while(|&&byte| byte & 0xc0 == 0x80).count();
        self.at += rest.len().min(modifiers + 1 + continuation);
        self.error(
            Problem::Syntax,
            format_args!("is not a conversion: {choices}; {PERCENT}"),
        )
    }

    /// An error about the latest conversion, which also ends the pieces.
    #[cold]
    fn error(&mut self, problem: Problem, complaint: fmt::Arguments) -> FormatError {
        let span = self.start..self.at;
        self.at = self.format.len();
        let written = crate::brief(&String::from_utf8_lossy(&self.format[span.clone()]));
        FormatError {
            problem,
            span,
            value: (problem == Problem::WrongKind).then_some(self.values_taken),
            message: format!("`{written}` {complaint}"),
        }
    }

    #[inline]
    fn take_value(
        &mut self,
        kinds: &[u8],
        (fitting, wanted): Wanted,
        name: fn(u8) -> &'static str,
    ) -> Result<(), FormatError> {
        match kinds.get(self.values_taken) {
            Some(kind) if fitting.contains(kind) => {
                self.values_taken += 1;
                Ok(())
            }
            Some(&kind) => {
                let complaint = format_args!("needs {wanted}, but is given {}", name(kind));
                Err(self.error(Problem::WrongKind, complaint))
            }
            None => {
                let complaint = format_args!("needs {wanted}, but no argument is left for it");
                Err(self.error(Problem::TooFewValues, complaint))
            }
        }
    }

    fn finish(&self, kinds: &[u8]) -> Result<(), FormatError> {
        let (used, given) = (self.values_taken, kinds.len());
        if used == given {
            return Ok(());
        }
        let plural = if used == 1 { "" } else { "s" };
        Err(FormatError {
            problem: Problem::TooManyValues,
            span: self.at..self.at,
            value: Some(used),
            message: format!("the format uses {used} argument{plural}, but is given {given}"),
        })
    }
}
