//! From the bytes that editors save to text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::limits;

/// Reads and decodes a source file, refusing one that is too large or is bytecode.
pub(crate) fn read(path: &Path) -> io::Result<String> {
    Ok(Encoding::decode(read_file(path)?).0)
}

/// The message for a file that [`read`] refused.
pub(crate) fn unreadable(path: &Path, error: &io::Error) -> String {
    format!(
        "cannot read `{}`: {}",
        path.display(),
        epsilon_usage::describe(error)
    )
}

pub(crate) fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let expected = file.metadata()?.len();
    read_bytes(file, expected)
}

pub(crate) fn read_bytes(reader: impl Read, expected_length: u64) -> io::Result<Vec<u8>> {
    let most = limits::SOURCE_BYTES + 1;
    let mut bytes = Vec::with_capacity(expected_length.min(most) as usize);
    reader.take(most).read_to_end(&mut bytes)?;
    if bytes.len() as u64 == most {
        let message = format!("it is larger than {} MiB", limits::SOURCE_BYTES >> 20);
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
    }
    if bytes.starts_with(&epsilon_bytecode::MAGIC) {
        return Err(io::Error::new(
            io::ErrorKind::InvalidData,
            "it is bytecode, not source; run it with `epvm`, or list it with `epdis`",
        ));
    }
    Ok(bytes)
}

/// How a file was saved.
pub(crate) struct Encoding {
    letters: &'static encoding_rs::Encoding,
    /// Its byte-order mark, if it has one.
    mark: Vec<u8>,
}

impl Encoding {
    /// Reads UTF-8, UTF-16 with a byte-order mark, or failing those Windows-1252.
    pub fn decode(mut bytes: Vec<u8>) -> (String, Encoding) {
        let (mut letters, length) = encoding_rs::Encoding::for_bom(&bytes).unwrap_or((UTF_8, 0));
        let mark = bytes.drain(..length).collect();
        let text = if letters == UTF_8 {
            String::from_utf8(bytes).unwrap_or_else(|error| {
                letters = WINDOWS_1252;
                decode_legacy(error.as_bytes())
            })
        } else {
            letters.decode_without_bom_handling(&bytes).0.into_owned()
        };
        (text, Encoding { letters, mark })
    }

    pub fn encode(&self, text: &str) -> Vec<u8> {
        let mut bytes = self.mark.clone();
        if self.letters == UTF_16LE {
            bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
        } else if self.letters == UTF_16BE {
            bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes));
        } else {
            bytes.extend_from_slice(&self.letters.encode(text).0);
        }
        bytes
    }
}

/// Windows-1252 is seldom valid UTF-8 by chance. Where most of it is, the file is UTF-8 with a few
/// bytes pasted in, and those must not garble the rest.
fn decode_legacy(bytes: &[u8]) -> String {
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let (mut accented, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        accented += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    if accented <= stray {
        return legacy(bytes).into_owned();
    }
    bytes
        .utf8_chunks()
        .flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())])
        .collect()
}

#[cfg(test)]
mod tests {
    use super::Encoding;

    #[test]
    fn all_encodings_give_the_same_text_and_their_bytes_back() {
        let saved: [&[u8]; 5] = [
            b"\xC3\xA9\xE2\x82\xAC",
            b"\xEF\xBB\xBF\xC3\xA9\xE2\x82\xAC",
            b"\xFF\xFE\xE9\x00\xAC\x20",
            b"\xFE\xFF\x00\xE9\x20\xAC",
            b"\xE9\x80",
        ];
        for bytes in saved {
            let (text, encoding) = Encoding::decode(bytes.to_vec());
            assert_eq!((&*text, &*encoding.encode(&text)), ("é€", bytes));
        }
    }

    #[test]
    fn the_encoding_of_most_accents_wins() {
        assert_eq!(
            Encoding::decode(b"\xC3\xB1 \xC3\xA9 \xE9".to_vec()).0,
            "ñ é é"
        );
        // The last two bytes happen to be valid UTF-8.
        assert_eq!(Encoding::decode(b"\x84Fu\xDF\x93".to_vec()).0, "„Fuß“");
    }
}
