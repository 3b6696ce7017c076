//! Finds the programs to test: in files, and in the code blocks of the docs.

use std::fs;
use std::path::{Path, PathBuf};

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};

const SOURCE_ENDINGS: [&str; 5] = ["eps", "epsilon", "dice", "expl", "evo"];

pub struct Case {
    pub name: String,
    /// Its ending picks the language, and links are looked for beside it.
    pub path: PathBuf,
    pub text: String,
}

impl Case {
    /// An Epsilon program that has no file.
    pub fn in_memory(name: String, text: String) -> Self {
        Self {
            name,
            path: "program.eps".into(),
            text,
        }
    }
}

pub fn find() -> Vec<Case> {
    let here = Path::new(env!("CARGO_MANIFEST_DIR"));
    let root = here.parent().expect("the crate is inside the workspace");
    let mut folders = entries(&here.join("programs"));
    folders.retain(|folder| !folder.ends_with("support"));
    folders.push(root.join("examples"));
    let mut pages = files(&root.join("docs"), &["md"]);
    pages.extend(files(root, &["md"]));

    let programs = folders.iter().flat_map(|folder| programs(folder));
    programs
        .chain(pages.iter().flat_map(|page| listings(page)))
        .collect()
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries =
        fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut paths: Vec<_> = entries
        .map(|entry| entry.expect("a readable folder").path())
        .collect();
    paths.sort();
    paths
}

fn files(folder: &Path, endings: &[&str]) -> Vec<PathBuf> {
    let mut paths = entries(folder);
    paths.retain(|path| {
        path.extension()
            .is_some_and(|found| endings.iter().any(|ending| found == *ending))
    });
    paths
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().display().to_string()
}

/// Each source file, and each folder of modules that has a `main.evo`.
fn programs(folder: &Path) -> impl Iterator<Item = Case> {
    let single = files(folder, &SOURCE_ENDINGS)
        .into_iter()
        .map(|path| (stem(&path), path));
    let modular = entries(folder)
        .into_iter()
        .map(|inner| (stem(&inner), inner.join("main.evo")));
    let all = single.chain(modular.filter(|(_, main)| main.is_file()));
    all.map(|(name, path)| Case {
        name: format!("{}/{name}", stem(folder)),
        text: read(&path),
        path,
    })
}

fn listings(page: &Path) -> Vec<Case> {
    let markdown = read(page);
    let mut cases = Vec::new();
    let mut events = Parser::new(&markdown).into_offset_iter();
    while let Some((event, range)) = events.next() {
        if let Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(tag))) = event
            && SOURCE_ENDINGS.contains(&&*tag)
        {
            let mut code = String::new();
            while let Some((Event::Text(text), _)) = events.next() {
                code.push_str(&text);
            }
            let line = markdown[..range.start].matches('\n').count() + 1;
            let name = format!("docs/{}:{line}", stem(page));
            cases.push(match &*tag {
                "epsilon" => Case::in_memory(name, with_main(code)),
                ending => Case {
                    name,
                    path: Path::new("program").with_extension(ending),
                    text: code,
                },
            });
        }
    }
    cases
}

fn with_main(code: String) -> String {
    if code.contains(" main(") {
        return code;
    }
    let links = code
        .split_inclusive('\n')
        .take_while(|line| line.starts_with("link "));
    let (links, body) = code.split_at(links.map(str::len).sum());
    format!("{links}function main()\n{body}end function\n")
}
