//! Shrinks a program while it still shows a problem.

use std::mem::discriminant;

use crate::compare::{Peers, agreed_output};

/// The program without the lines that its problem does not need, or `None` if it has no problem.
pub fn reduce(source: &str, peers: &Peers) -> Option<String> {
    let problem_of = |text: &str| {
        agreed_output(text, peers)
            .err()
            .map(|found| discriminant(&found))
    };
    let problem = problem_of(source)?;
    Some(remove_lines(source, |text| {
        problem_of(text) == Some(problem)
    }))
}

/// Removes lines and blocks, and unwraps blocks, for as long as `still_shows` accepts the result.
pub fn remove_lines(source: &str, still_shows: impl Fn(&str) -> bool) -> String {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let mut lines: Vec<&str> = source.lines().collect();
    loop {
        let before = lines.len();
        for first in (0..before).rev() {
            let Some(&head) = lines.get(first) else {
                continue;
            };
            let inside = |line: &&&str| indent(line) > indent(head);
            let end = first + 1 + lines[first + 1..].iter().take_while(inside).count();
            let after = lines.len().min(end + 1);
            let attempts = [
                [&lines[..first], &lines[end..]].concat(),
                [&lines[..first], &lines[after..]].concat(),
                [&lines[..first], &lines[first + 1..end], &lines[after..]].concat(),
            ];
            let accepted = |attempt: &Vec<&str>| still_shows(&attempt.join("\n"));
            if let Some(shorter) = attempts.into_iter().find(accepted) {
                lines = shorter;
            }
        }
        if lines.len() == before {
            return lines.join("\n") + "\n";
        }
    }
}
