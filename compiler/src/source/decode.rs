//! From the bytes that editors save to text.

use encoding_rs::{Encoding, WINDOWS_1252};

/// Reads UTF-8, UTF-16 with a byte-order mark, or failing those Windows-1252.
pub(crate) fn decode(mut bytes: Vec<u8>) -> String {
    if let Some((encoding, mark)) = Encoding::for_bom(&bytes) {
        if encoding != encoding_rs::UTF_8 {
            return encoding
                .decode_without_bom_handling(&bytes[mark..])
                .0
                .into_owned();
        }
        bytes.drain(..mark);
    }
    String::from_utf8(bytes).unwrap_or_else(|error| {
        WINDOWS_1252
            .decode_without_bom_handling(error.as_bytes())
            .0
            .into_owned()
    })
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
}
