//! What each code means, read from the pages in `explanations/`.
//!
//! An entry is a heading `## CODE Title`, some text, and one fenced program whose label is its
//! file's ending. Each line of the program starts with `-` if only the wrong example has it, `+`
//! if only the right one does, and a space if both do. Another file that the program needs is
//! given in the text, as the paragraph "`NAME` holds:" and an indented one.

const PAGES: &[&str] = &[
    include_str!("../../explanations/source.md"),
    include_str!("../../explanations/grammar.md"),
    include_str!("../../explanations/declarations.md"),
    include_str!("../../explanations/expressions.md"),
    include_str!("../../explanations/classes.md"),
    include_str!("../../explanations/evo.md"),
    include_str!("../../explanations/warnings.md"),
    include_str!("../../explanations/dice_and_oexpl.md"),
];

pub(crate) struct Explanation {
    pub code: &'static str,
    pub title: &'static str,
    pub text: &'static str,
    /// The fence's label, then the marked lines.
    example: &'static str,
}

pub(crate) fn all() -> impl Iterator<Item = Explanation> {
    let entries = PAGES.iter().flat_map(|page| page.split("\n## ").skip(1));
    entries.filter_map(|entry| {
        let (heading, rest) = entry.split_once('\n')?;
        let (code, title) = heading.trim_end().split_once(' ')?;
        let (text, rest) = rest.split_once("```")?;
        Some(Explanation {
            code,
            title,
            text: text.trim(),
            example: rest.split_once("```")?.0,
        })
    })
}

impl Explanation {
    pub fn wrong(&self) -> String {
        self.program_without('+')
    }

    pub fn right(&self) -> String {
        self.program_without('-')
    }

    fn program_without(&self, mark: char) -> String {
        let lines = self.example.lines().skip(1);
        lines
            .filter(|line| !line.starts_with(mark))
            .flat_map(|line| [line.get(1..).unwrap_or(""), "\n"])
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::all;
    use crate::diagnostics::Code;

    #[test]
    fn every_code_is_explained_once() {
        let mut explained: Vec<_> = all().map(|explanation| explanation.code).collect();
        let mut codes: Vec<_> = Code::ALL.iter().map(|code| code.id()).collect();
        explained.sort_unstable();
        codes.sort_unstable();
        assert_eq!(explained, codes);
    }

    #[test]
    fn a_wrong_example_gives_just_its_code_and_a_right_one_gives_nothing() {
        let mut faults = Vec::new();
        for explanation in all() {
            let folder = tempfile::tempdir().unwrap();
            let paragraphs: Vec<_> = explanation.text.split("\n\n").collect();
            for pair in paragraphs.windows(2) {
                if let Some(name) = pair[0].strip_suffix("` holds:") {
                    std::fs::write(folder.path().join(&name[1..]), pair[1]).unwrap();
                }
            }
            let ending = explanation.example.lines().next().unwrap();
            let path = folder.path().join("example").with_extension(ending);
            let found = |text| crate::compile_source(&path, text, &Default::default()).diagnostics;
            let (wrong, right) = (found(explanation.wrong()), found(explanation.right()));
            if wrong.len() != 1 || wrong[0].code() != explanation.code || !right.is_empty() {
                faults.push(format!("{}: {wrong:?}, then {right:?}", explanation.code));
            }
        }
        assert!(faults.is_empty(), "{}", faults.join("\n"));
    }
}
