//! From the bytes that editors save to text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, WINDOWS_1252};

use crate::limits;

/// Reads and decodes a source file, refusing one that is too large or is bytecode.
pub(crate) fn read(path: &Path) -> io::Result<String> {
    let file = File::open(path)?;
    let most = limits::SOURCE_BYTES + 1;
    let mut bytes = Vec::with_capacity(file.metadata()?.len().min(most) as usize);
    file.take(most).read_to_end(&mut bytes)?;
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
    Ok(decode(bytes))
}

/// Reads UTF-8, UTF-16 with a byte-order mark, or failing those Windows-1252.
fn decode(mut bytes: Vec<u8>) -> String {
    if let Some((encoding, mark)) = Encoding::for_bom(&bytes) {
        if encoding != encoding_rs::UTF_8 {
            return encoding
                .decode_without_bom_handling(&bytes[mark..])
                .0
                .into_owned();
        }
        bytes.drain(..mark);
    }
    String::from_utf8(bytes).unwrap_or_else(|error| decode_legacy(error.as_bytes()))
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
    use super::decode;

    #[test]
    fn all_encodings_give_the_same_text() {
        let saved: [&[u8]; 5] = [
            b"\xC3\xA9\xE2\x82\xAC",
            b"\xEF\xBB\xBF\xC3\xA9\xE2\x82\xAC",
            b"\xFF\xFE\xE9\x00\xAC\x20",
            b"\xFE\xFF\x00\xE9\x20\xAC",
            b"\xE9\x80",
        ];
        for bytes in saved {
            assert_eq!(decode(bytes.to_vec()), "é€");
        }
    }

    #[test]
    fn the_encoding_of_most_accents_wins() {
        assert_eq!(decode(b"\xC3\xB1 \xC3\xA9 \xE9".to_vec()), "ñ é é");
        // The last two bytes happen to be valid UTF-8.
        assert_eq!(decode(b"\x84Fu\xDF\x93".to_vec()), "„Fuß“");
    }
}
