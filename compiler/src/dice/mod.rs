//! Dice's front end: from source files to the typed tree.

mod check;
mod kind;
mod lexer;
mod parser;

use std::path::{Path, PathBuf};

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use crate::diagnostics::{Code, Diagnostics};
use crate::language::FrontEnd;
use crate::source::{self, FileId, SourceMap, Span};
use crate::stages::Listing;
use crate::syntax::{self, Tree};
use crate::tree::Program;
use kind::Kind;

const BUILT_INS: &str = include_str!("../../library/built_ins.dice");
const STDLIB: &str = include_str!("../../library/stdlib.dice");

/// A program whose files have been read and parsed.
pub(crate) struct Parsed {
    /// The main file, then those that it includes.
    files: Vec<Tree<Kind>>,
    stdlib: Option<Tree<Kind>>,
    built_ins: Tree<Kind>,
}

struct Loader<'a> {
    search: &'a [PathBuf],
    sources: &'a mut SourceMap,
    diagnostics: &'a mut Diagnostics,
    /// The main file and each that is included, in the order in which they are parsed.
    wanted: Vec<(FileId, PathBuf)>,
    seen: FxHashSet<PathBuf>,
}

impl Parsed {
    pub fn new(
        path: &Path,
        text: String,
        search: &[PathBuf],
        sources: &mut SourceMap,
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let mut loader = Loader {
            search,
            sources,
            diagnostics,
            wanted: Vec::new(),
            seen: FxHashSet::from_iter([source::identity(path)]),
        };
        loader.add(&source::file_name(path), path, text);
        let (mut files, mut wants_stdlib) = (Vec::new(), false);
        while let Some((file, path)) = loader.wanted.get(files.len()).cloned() {
            let tree = loader.parse(file);
            for (name, span) in includes(&tree) {
                match name {
                    Some(name) => loader.include(&name, span, &path),
                    None => wants_stdlib = true,
                }
            }
            files.push(tree);
        }
        let mut library = |name, text| {
            let file = loader.sources.add_library(name, text);
            loader.parse(file)
        };
        Parsed {
            files,
            stdlib: wants_stdlib.then(|| library("library/stdlib.dice", STDLIB)),
            built_ins: library("library/built_ins.dice", BUILT_INS),
        }
    }
}

/// The path in each `include`, or none for the library.
fn includes(tree: &Tree<Kind>) -> impl Iterator<Item = (Option<String>, Span)> {
    tree.root()
        .children_of(Kind::IncludeDecl)
        .filter_map(|include| {
            let target = include.after(Kind::OpenParen)?;
            let (name, ending) = match target.kind() {
                Kind::Text => (
                    String::from_utf8(lexer::unquote(target.text()).ok()?).ok()?,
                    "",
                ),
                Kind::Name => (target.text().to_owned(), ".dice"),
                _ => return None,
            };
            Some(((name != "stdlib").then(|| name + ending), target.span()))
        })
}

impl Loader<'_> {
    fn add(&mut self, name: &str, path: &Path, text: String) {
        let file = syntax::add_file(name, path, text, self.sources, self.diagnostics);
        self.wanted.push((file, path.to_owned()));
    }

    fn parse(&mut self, file: FileId) -> Tree<Kind> {
        syntax::parse_file(
            file,
            self.sources,
            self.diagnostics,
            lexer::tokens,
            parser::parse,
        )
    }

    fn include(&mut self, written: &str, span: Span, includer: &Path) {
        let own_folder = includer.parent().unwrap_or(Path::new(""));
        let folders = [Path::new(""), own_folder]
            .into_iter()
            .chain(self.search.iter().map(PathBuf::as_path));
        let Some(path) = folders
            .map(|folder| folder.join(written))
            .find(|path| path.is_file())
        else {
            let message = format!("there is no file `{written}` to include");
            self.diagnostics.report(Code::LinkNotFound, span, message).help(
                "the library is \"stdlib\"; a file's name has its ending, and is sought in the current folder, beside this file, and in each folder given with `-I`",
            );
            return;
        };
        let identity = source::identity(&path);
        let is_beside = identity == source::identity(&own_folder.join(written));
        if !self.seen.insert(identity) {
            return;
        }
        match self.sources.read_linked(&path) {
            Ok(text) if is_beside => self.add(
                &self.sources.name_beside(span.file, written, &path),
                &path,
                text,
            ),
            Ok(text) => self.add(&source::file_name(&path), &path, text),
            Err(error) => {
                let message = source::unreadable(&path, &error);
                self.diagnostics.report(Code::LinkNotFound, span, message);
            }
        }
    }
}

impl FrontEnd for Parsed {
    fn list(&self, listing: &mut Listing, sources: &SourceMap) {
        listing.parsed(&self.files[0], sources);
    }

    fn check<'a>(
        &'a self,
        _: &'a SourceMap,
        arena: &'a Bump,
        diagnostics: &mut Diagnostics,
    ) -> Option<Program<'a>> {
        // The checker relies on whole trees.
        (diagnostics.error_count() == 0).then(|| check::check(self, arena, diagnostics))?
    }
}
