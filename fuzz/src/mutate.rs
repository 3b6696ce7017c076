//! Changes to whole words and lines. Unlike changes to bytes, they often leave a program that
//! parses, and so reach the checkers and the back end.

use fastrand::Rng;

/// Moves, copies or drops one word, line or run of lines.
pub fn source(text: &[u8], random: &mut Rng) -> Vec<u8> {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let by_line = random.bool();
    let mut pieces: Vec<&[u8]> = if by_line {
        text.split_inclusive(|&byte| byte == b'\n').collect()
    } else {
        text.chunk_by(|a, b| is_word(a) && is_word(b)).collect()
    };
    let visible = (0..pieces.len()).filter(|&at| !pieces[at].trim_ascii().is_empty());
    let visible: Vec<usize> = visible.collect();
    let Some(&to) = random.choice(&visible) else {
        return text.to_vec();
    };
    let alike = |&at: &usize| by_line || is_word(&pieces[at][0]) == is_word(&pieces[to][0]);
    let others: Vec<usize> = visible.into_iter().filter(alike).collect();
    let from = random.choice(others).unwrap_or(to);
    match random.u8(..4) {
        0 => pieces.swap(to, from),
        1 if by_line => pieces[to] = &[],
        2 if by_line => {
            let run = pieces[from..pieces.len().min(from + random.usize(1..6))].to_vec();
            pieces.splice(to..to, run);
        }
        _ => pieces[to] = pieces[from],
    }
    pieces.concat()
}
