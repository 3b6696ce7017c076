//! The native functions between UTF-8 strings and blocks of 4-byte code points.

use super::Runtime;
use crate::memory::Access;
use crate::trap::Trapped;

const WIDTH: usize = 4;

/// Each malformed sequence gives one U+FFFD.
fn characters(text: &[u8]) -> impl Iterator<Item = char> {
    text.utf8_chunks().flat_map(|chunk| {
        let malformed = !chunk.invalid().is_empty();
        (chunk.valid().chars()).chain(malformed.then_some(char::REPLACEMENT_CHARACTER))
    })
}

/// A number that is no character gives U+FFFD.
fn stored_characters(block: &[u8]) -> impl Iterator<Item = char> {
    let (words, _) = block.as_chunks::<WIDTH>();
    words.iter().map(|&word| {
        char::from_u32(u32::from_le_bytes(word)).unwrap_or(char::REPLACEMENT_CHARACTER)
    })
}

impl Runtime<'_> {
    pub(super) fn count_characters(&mut self, string: u64) -> Trapped<u64> {
        let text = self.memory.string(string)?;
        self.meter.spend_on_bytes(text.len());
        Ok(characters(text).count() as u64)
    }

    pub(super) fn decode(&mut self, string: u64, block: u64) -> Trapped<u64> {
        self.with_scratch(|runtime, words| {
            let size = runtime.count_characters(string)? as usize * WIDTH;
            let start = (runtime.memory).check(block, 0, size as u64, Access::Write)?;
            runtime.memory.reserve_text(words, size)?;
            let text = runtime.memory.string(string)?;
            words.extend(characters(text).flat_map(|letter| u32::from(letter).to_le_bytes()));
            (runtime.memory.at_mut(start, size as u32)).copy_from_slice(words);
            Ok(0)
        })
    }

    pub(super) fn encode(&mut self, block: u64) -> Trapped<u64> {
        self.with_scratch(|runtime, text| {
            let words = runtime.memory.rest_of_block(block)?;
            runtime.meter.spend_on_bytes(words.len());
            let size = stored_characters(words).map(char::len_utf8).sum();
            runtime.memory.reserve_text(text, size)?;
            for letter in stored_characters(runtime.memory.rest_of_block(block)?) {
                text.extend_from_slice(letter.encode_utf8(&mut [0; 4]).as_bytes());
            }
            runtime.memory.new_string(text)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn malformed_bytes_are_replaced_as_the_standard_library_does() {
        let texts: [&[u8]; 4] = [b"a\xFFb", b"\xE2\x82", b"\xED\xA0\x80", b"\xC3\xA9\x80\x80"];
        for text in texts {
            assert_eq!(
                characters(text).collect::<String>(),
                String::from_utf8_lossy(text)
            );
        }
    }
}
