//! From byte offsets to lines and columns.

use super::Position;

#[derive(Debug)]
pub(super) struct LineIndex {
    starts: Vec<u32>,
    /// The offsets of UTF-8 continuation bytes, which take no column.
    continuations: Vec<u32>,
}

impl LineIndex {
    pub fn new(text: &str) -> Self {
        let bytes = text.as_bytes();
        let mut index = LineIndex {
            starts: vec![0],
            continuations: Vec::new(),
        };
        for (offset, &byte) in bytes.iter().enumerate() {
            match byte {
                b'\r' if bytes.get(offset + 1) == Some(&b'\n') => {}
                b'\r' | b'\n' => index.starts.push(offset as u32 + 1),
                0x80..=0xBF => index.continuations.push(offset as u32),
                _ => {}
            }
        }
        index
    }

    pub fn position(&self, offset: u32) -> Position {
        let line = self.line(offset);
        let start = self.starts[line - 1];
        let before = |limit: u32| self.continuations.partition_point(|&at| at < limit) as u32;
        Position {
            line: line as u32,
            column: offset - start - (before(offset) - before(start)) + 1,
        }
    }

    /// The start of the line around `offset`, and of the next one.
    pub fn line_around(&self, offset: u32) -> (u32, Option<u32>) {
        let line = self.line(offset);
        (self.starts[line - 1], self.starts.get(line).copied())
    }

    fn line(&self, offset: u32) -> usize {
        self.starts.partition_point(|&start| start <= offset)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_ending_counts_once_and_columns_count_characters() {
        let text = "a\r\nb\rc\né€x";
        let index = LineIndex::new(text);
        let at = |letter| {
            let position = index.position(text.find(letter).unwrap() as u32);
            (position.line, position.column)
        };
        assert_eq!(
            [at('a'), at('b'), at('c'), at('x')],
            [(1, 1), (2, 1), (3, 1), (4, 3)]
        );
    }
}
