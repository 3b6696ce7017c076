//! How names and constants are written, so that any bytes are safe to show and can be read back.

use std::collections::HashMap;
use std::fmt::Write;

use crate::Constant;

/// Text that is safe on a terminal: bytes that are not printable characters become escapes.
pub fn printable(bytes: &[u8]) -> String {
    let mut out = String::new();
    escape(&mut out, bytes, &[]);
    out
}

/// The bytes as a string literal.
pub fn quoted(bytes: &[u8]) -> String {
    enclose(bytes, '"')
}

fn enclose(bytes: &[u8], quote: char) -> String {
    let mut out = String::from(quote);
    escape(&mut out, bytes, &[quote, '\\']);
    out.push(quote);
    out
}

fn escape(out: &mut String, bytes: &[u8], special: &[char]) {
    let in_hex = |out: &mut String, bytes: &[u8]| {
        for byte in bytes {
            write!(out, "\\x{byte:02x}").expect("a string takes any text");
        }
    };
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            match c {
                _ if special.contains(&c) => out.extend(['\\', c]),
                '\0' | '\t' | '\n' | '\r' => out.extend(c.escape_debug()),
                ' '..='~' => out.push(c),
                _ if c.escape_debug().len() == 1 => out.push(c),
                _ => in_hex(out, c.encode_utf8(&mut [0; 4]).as_bytes()),
            }
        }
        in_hex(out, chunk.invalid());
    }
}

/// The length of the name at the start of `text` that needs no backquotes; 0 if there is none.
pub fn bare_name_length(text: &str) -> usize {
    let mut rest = text.as_bytes();
    if rest
        .first()
        .is_some_and(|first| first.is_ascii_digit() || b".:".contains(first))
    {
        return 0;
    }
    loop {
        rest = match rest {
            [b':', b':', after @ ..] | [b'_' | b'.' | b'~', after @ ..] => after,
            [first, after @ ..] if first.is_ascii_alphanumeric() => after,
            _ => return text.len() - rest.len(),
        };
    }
}

/// A name as it is, or in backquotes if it has unusual characters.
pub fn name(name: &str) -> String {
    if !name.is_empty() && bare_name_length(name) == name.len() {
        name.to_owned()
    } else {
        enclose(name.as_bytes(), '`')
    }
}

/// The ways to ask for a function: in full, without its parameter list, and without its class too.
pub fn function_spellings(full: &str) -> [&str; 3] {
    let qualified = full.split('(').next().unwrap_or(full);
    let plain = qualified.rsplit(['.', ':']).next().unwrap_or(qualified);
    [full, qualified, plain]
}

/// A constant as a literal that keeps every bit.
pub fn literal(constant: &Constant) -> String {
    match *constant {
        Constant::Int(value) => value.to_string(),
        Constant::Float(bits) if f64::from_bits(bits).is_nan() => match bits {
            super::PLAIN_NAN => "nan".to_owned(),
            _ => format!("float({bits:#x})"),
        },
        Constant::Float(bits) => format!("{:?}", f64::from_bits(bits)),
        Constant::String(ref bytes) => quoted(bytes),
    }
}

/// A different symbol for each entry of a table: the second `f` is `f'2`. After a sigil, an entry
/// with no name goes by its index.
pub(super) fn symbols<'a>(sigil: &str, names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut uses = HashMap::new();
    let symbol = |(index, text): (usize, &'a str)| {
        if text.is_empty() && !sigil.is_empty() {
            return format!("{sigil}{index}");
        }
        match uses
            .entry(text)
            .and_modify(|count| *count += 1)
            .or_insert(1u32)
        {
            1 => format!("{sigil}{}", name(text)),
            count => format!("{sigil}{}'{count}", name(text)),
        }
    };
    names.enumerate().map(symbol).collect()
}
