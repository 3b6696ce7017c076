//! Numbers, strings and lists as bytes.

use super::DecodeError;
use crate::Position;

/// What the first position of the debug section is relative to.
const ORIGIN: Position = Position {
    file: 0,
    start: 0,
    end: 0,
    inlined: None,
};

pub(super) type Decoded<T> = Result<T, DecodeError>;

/// A value with an encoding of at least one byte.
pub(super) trait Wire: Sized {
    fn write(&self, out: &mut Writer);
    fn read(input: &mut Reader) -> Decoded<Self>;
}

/// Encodes a struct as its fields, in the order given.
macro_rules! wire_struct {
    ($($name:ident { $($field:ident)* })*) => {$(
        impl Wire for $name {
            fn write(&self, out: &mut Writer) {
                $(out.put(&self.$field);)*
            }

            fn read(input: &mut Reader) -> Decoded<Self> {
                Ok(Self { $($field: input.get()?),* })
            }
        }
    )*};
}
pub(super) use wire_struct;

/// Folds the sign into the lowest bit, so that small numbers of either sign are short.
pub(super) fn zigzag(value: impl Into<i64>) -> u64 {
    let value = value.into();
    ((value << 1) ^ (value >> 63)) as u64
}

pub(super) fn unzigzag(value: u64) -> i64 {
    (value >> 1) as i64 ^ -((value & 1) as i64)
}

pub(super) struct Writer {
    pub bytes: Vec<u8>,
    pub last_position: Position,
}

impl Default for Writer {
    fn default() -> Self {
        Self {
            bytes: Vec::new(),
            last_position: ORIGIN,
        }
    }
}

impl Writer {
    pub fn put(&mut self, value: &impl Wire) {
        value.write(self);
    }

    pub fn byte(&mut self, byte: u8) {
        self.bytes.push(byte);
    }

    /// Unsigned LEB128.
    pub fn number(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.byte(value as u8 | 0x80);
            value >>= 7;
        }
        self.byte(value as u8);
    }

    pub fn count(&mut self, count: usize) {
        self.number(count as u64);
    }

    pub fn counted_bytes(&mut self, bytes: &[u8]) {
        self.count(bytes.len());
        self.bytes.extend_from_slice(bytes);
    }
}

pub(super) struct Reader<'a> {
    /// The file up to the end of the current section.
    bytes: &'a [u8],
    at: usize,
    /// How much more the decoded tables may take.
    pub memory_left: usize,
    pub last_position: Position,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8], at: usize, memory_left: usize) -> Self {
        Self {
            bytes,
            at,
            memory_left,
            last_position: ORIGIN,
        }
    }

    #[inline]
    pub fn get<T: Wire>(&mut self) -> Decoded<T> {
        T::read(self)
    }

    #[cold]
    pub fn malformed(&self, problem: &'static str) -> DecodeError {
        DecodeError::Malformed {
            offset: self.at,
            problem,
        }
    }

    #[inline]
    pub fn require(&self, holds: bool, problem: &'static str) -> Decoded<()> {
        if holds {
            Ok(())
        } else {
            Err(self.malformed(problem))
        }
    }

    /// Refuses a long form where the format has a shorter one for the same value.
    #[inline]
    pub fn require_shortest(&self, is_shortest: bool) -> Decoded<()> {
        self.require(is_shortest, "a value is not in its shortest form")
    }

    pub fn is_at_end(&self) -> bool {
        self.at == self.bytes.len()
    }

    pub fn skip_rest(&mut self) {
        self.at = self.bytes.len();
    }

    /// Reads a length, and has `contents` read exactly that many bytes.
    pub fn section(&mut self, contents: impl FnOnce(&mut Self) -> Decoded<()>) -> Decoded<()> {
        let length = self.count()?;
        let whole = self.bytes;
        self.bytes = &whole[..self.at + length];
        contents(self)?;
        self.require(self.is_at_end(), "a section is longer than its contents")?;
        self.bytes = whole;
        Ok(())
    }

    #[inline]
    pub fn byte(&mut self) -> Decoded<u8> {
        let Some(&byte) = self.bytes.get(self.at) else {
            return Err(self.malformed("the data ends too early"));
        };
        self.at += 1;
        Ok(byte)
    }

    #[inline]
    pub fn number(&mut self) -> Decoded<u64> {
        match self.byte()? {
            small @ ..0x80 => Ok(small.into()),
            first => self.long_number(first),
        }
    }

    fn long_number(&mut self, first: u8) -> Decoded<u64> {
        let mut value = u64::from(first & 0x7f);
        let mut shift = 7;
        loop {
            let byte = self.byte()?;
            self.require(shift < 63 || byte <= 1, "a number is too large")?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                self.require_shortest(byte != 0)?;
                return Ok(value);
            }
            shift += 7;
        }
    }

    #[inline]
    pub fn narrow<T: TryFrom<U>, U>(&self, value: U) -> Decoded<T> {
        T::try_from(value).map_err(|_| self.malformed("a number is too large"))
    }

    /// Each item takes a byte or more, so a false count is refused before memory is set aside.
    #[inline]
    fn fitting(&self, count: u64) -> Decoded<usize> {
        let left = (self.bytes.len() - self.at) as u64;
        self.require(count <= left, "a length is greater than the data left")?;
        Ok(count as usize)
    }

    #[inline]
    pub fn count(&mut self) -> Decoded<usize> {
        let count = self.number()?;
        self.fitting(count)
    }

    pub fn take(&mut self, length: u64) -> Decoded<&'a [u8]> {
        let start = self.at;
        self.at += self.fitting(length)?;
        Ok(&self.bytes[start..self.at])
    }

    pub fn take_owned(&mut self, length: u64) -> Decoded<Vec<u8>> {
        let bytes = self.take(length)?;
        let mut owned = self.allocate(bytes.len())?;
        owned.extend_from_slice(bytes);
        Ok(owned)
    }

    /// Counts `count` items against the memory limit.
    #[inline]
    pub fn charge<T>(&mut self, count: usize) -> Decoded<()> {
        let bytes = count.saturating_mul(size_of::<T>());
        let left = self.memory_left.checked_sub(bytes);
        self.memory_left = left.ok_or(DecodeError::TooLarge)?;
        Ok(())
    }

    pub fn allocate<T>(&mut self, count: usize) -> Decoded<Vec<T>> {
        self.charge::<T>(count)?;
        let mut items = Vec::new();
        let reserved = items.try_reserve_exact(count);
        reserved.map_err(|_| DecodeError::TooLarge)?;
        Ok(items)
    }
}

impl Wire for u32 {
    fn write(&self, out: &mut Writer) {
        out.number((*self).into());
    }

    #[inline]
    fn read(input: &mut Reader) -> Decoded<Self> {
        let value = input.number()?;
        input.narrow(value)
    }
}

impl Wire for i32 {
    fn write(&self, out: &mut Writer) {
        out.number(zigzag(*self));
    }

    fn read(input: &mut Reader) -> Decoded<Self> {
        let value = unzigzag(input.number()?);
        input.narrow(value)
    }
}

impl Wire for bool {
    fn write(&self, out: &mut Writer) {
        out.byte((*self).into());
    }

    fn read(input: &mut Reader) -> Decoded<Self> {
        let byte = input.byte()?;
        input.require(byte <= 1, "a flag is neither 0 nor 1")?;
        Ok(byte == 1)
    }
}

impl Wire for Option<u32> {
    fn write(&self, out: &mut Writer) {
        out.number(self.map_or(0, |index| u64::from(index) + 1));
    }

    fn read(input: &mut Reader) -> Decoded<Self> {
        let index = input.number()?.checked_sub(1);
        index.map(|index| input.narrow(index)).transpose()
    }
}

impl Wire for Vec<u8> {
    fn write(&self, out: &mut Writer) {
        out.counted_bytes(self);
    }

    fn read(input: &mut Reader) -> Decoded<Self> {
        let length = input.number()?;
        input.take_owned(length)
    }
}

impl Wire for String {
    fn write(&self, out: &mut Writer) {
        out.counted_bytes(self.as_bytes());
    }

    fn read(input: &mut Reader) -> Decoded<Self> {
        String::from_utf8(input.get()?).map_err(|_| input.malformed("a text is not UTF-8"))
    }
}

impl Wire for Option<String> {
    fn write(&self, out: &mut Writer) {
        out.put(&self.is_some());
        if let Some(text) = self {
            out.put(text);
        }
    }

    fn read(input: &mut Reader) -> Decoded<Self> {
        input.get::<bool>()?.then(|| input.get()).transpose()
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn write(&self, out: &mut Writer) {
        out.count(self.len());
        self.iter().for_each(|item| out.put(item));
    }

    fn read(input: &mut Reader) -> Decoded<Self> {
        let count = input.count()?;
        let mut items = input.allocate(count)?;
        for _ in 0..count {
            items.push(input.get()?);
        }
        Ok(items)
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    fn write(&self, out: &mut Writer) {
        out.put(&self.0);
        out.put(&self.1);
    }

    fn read(input: &mut Reader) -> Decoded<Self> {
        Ok((input.get()?, input.get()?))
    }
}
