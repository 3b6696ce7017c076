//! What an editor wants to know about a program. Nothing here knows the protocol.

mod cursor;
mod outline;

use std::path::{Path, PathBuf};

use bumpalo::Bump;

use super::Parsed;
use super::kind::Kind;
use crate::diagnostics::{Code, Diagnostic, Diagnostics};
use crate::language::FrontEnd;
use crate::source::{self, FileId, SourceMap, Span};
pub(super) use cursor::CURSOR;
pub(crate) use cursor::{check_name, mark_cursor};
pub(crate) use outline::Symbol;

/// How much to find out. Names take longer, and an edit needs only diagnostics.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Depth {
    Diagnostics,
    Names,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum NameKind {
    Variable,
    Constant,
    Field,
    Function,
    Method,
    Class,
    Record,
    Enum,
    Alias,
    Define,
    Keyword,
}

/// What a name stands for.
#[derive(Clone)]
pub(crate) struct Named {
    pub name: String,
    pub kind: NameKind,
    /// Its declaration, in one line.
    pub description: String,
    pub size: Option<u32>,
    pub declared: Span,
    /// The declaration whose name it must share: a constructor's class, or an overridden method.
    pub origin: Span,
}

/// A name in the source.
#[derive(Clone)]
pub(crate) struct NameUse {
    pub span: Span,
    pub meaning: Named,
}

/// What the checker finds at [`Depth::Names`].
#[derive(Default)]
pub(crate) struct Names {
    pub uses: Vec<NameUse>,
    /// What could stand where the text has [`CURSOR`], the nearest first.
    pub completions: Vec<Named>,
}

/// One checked program. Its main file is file 0. Of another language only the diagnostics are known.
pub(crate) struct Analysis {
    pub sources: SourceMap,
    pub diagnostics: Vec<Diagnostic>,
    pub depth: Depth,
    pub has_main: bool,
    /// The uses are in source order.
    pub names: Names,
    /// The files that are not the library's, by [`source::identity`].
    paths: Vec<(FileId, PathBuf)>,
    parsed: Option<Parsed>,
}

impl Analysis {
    pub fn new(
        root: &Path,
        text: String,
        mut sources: SourceMap,
        link_folders: &[PathBuf],
        depth: Depth,
    ) -> Self {
        let mut diagnostics = Diagnostics::default();
        let parsed = Parsed::new(root, text, link_folders, &mut sources, &mut diagnostics);
        let mut names = Names::default();
        let wanted = (depth == Depth::Names).then_some(&mut names);
        parsed.check_with_names(&sources, &Bump::new(), &mut diagnostics, wanted);
        if depth == Depth::Names {
            parsed.loaded.defines.add_names(&mut names, &sources);
        }
        // Of two notes on one name the first is kept, and those of defines come first.
        names
            .uses
            .sort_by_key(|it| (it.span, it.meaning.kind != NameKind::Define));
        names.uses.dedup_by_key(|it| it.span);

        let has_main = parsed
            .loaded
            .trees
            .iter()
            .any(|it| outline::has_main(it.root()));
        // A file may be meant for others to link.
        if !has_main {
            diagnostics.withdraw(Code::BadMain);
        }
        let mut diagnostics = diagnostics.finish();
        parsed.explain(&mut diagnostics);
        Analysis {
            depth,
            has_main,
            names,
            parsed: Some(parsed),
            ..Analysis::of_diagnostics(diagnostics, sources)
        }
    }

    /// A program of which nothing else is known.
    pub fn of_diagnostics(diagnostics: Vec<Diagnostic>, sources: SourceMap) -> Self {
        let own = sources.files().filter(|(_, file)| !file.is_library());
        let paths = own.map(|(id, file)| (id, source::identity(Path::new(file.shown_path()))));
        Analysis {
            paths: paths.collect(),
            sources,
            diagnostics,
            depth: Depth::Names,
            has_main: true,
            names: Names::default(),
            parsed: None,
        }
    }

    pub fn root(&self) -> &Path {
        &self.paths[0].1
    }

    pub fn files(&self) -> impl Iterator<Item = (FileId, &Path)> {
        self.paths.iter().map(|(file, path)| (*file, &**path))
    }

    pub fn file(&self, path: &Path) -> Option<FileId> {
        Some(self.files().find(|(_, it)| *it == path)?.0)
    }

    pub fn path(&self, file: FileId) -> Option<&Path> {
        Some(self.files().find(|(it, _)| *it == file)?.1)
    }

    /// An empty span. It is inside the text even if the file was too large to be read.
    pub fn span(&self, path: &Path, offset: u32) -> Span {
        let file = self.file(path).unwrap_or_default();
        let text = self.sources.file(file).text();
        let start = text.floor_char_boundary(offset as usize) as u32;
        Span {
            file,
            start,
            end: start,
        }
    }

    pub fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics.iter().filter(|it| it.code.is_error())
    }

    pub fn has_syntax_errors(&self) -> bool {
        let mut damage = self.parsed.iter().map(|it| &it.loaded.damage);
        damage.any(|it| it.fatal || !it.is_empty())
    }

    /// The name that the cursor is in, or touches.
    pub fn name_at(&self, cursor: Span) -> Option<&NameUse> {
        let uses = &self.names.uses;
        let after = uses.partition_point(|it| it.span.at_start() <= cursor);
        uses[..after].last().filter(|it| it.span.contains(cursor))
    }

    /// For each name, the index of the one that declares it. Renaming must not change these.
    pub fn bindings(&self) -> impl Iterator<Item = Option<usize>> {
        let uses = &self.names.uses;
        uses.iter().map(|it| {
            uses.binary_search_by_key(&it.meaning.declared, |other| other.span)
                .ok()
        })
    }

    /// The start of the file that a `link` under the cursor names.
    pub fn linked_at(&self, cursor: Span) -> Option<Span> {
        let links = &self.parsed.as_ref()?.loaded.links;
        let link = links.iter().find(|link| link.target.contains(cursor))?;
        Some(Span::start_of(link.file))
    }

    /// The `//` lines straight above a declaration, each with a line ending.
    pub fn comment_above(&self, declared: Span) -> String {
        let file = self.sources.file(declared.file);
        let before = &file.text()[..file.line_around(declared.start).0 as usize];
        let lines = before.lines().rev().map(str::trim);
        let comment: Vec<_> = lines.take_while(|line| line.starts_with("//")).collect();
        comment
            .into_iter()
            .rev()
            .flat_map(|line| [line, "\n"])
            .collect()
    }

    pub fn symbols(&self, file: FileId) -> Vec<Symbol> {
        let trees = self.parsed.iter().flat_map(|it| &it.loaded.trees);
        let roots = trees
            .map(|tree| tree.root())
            .filter(|root| root.span().file == file);
        roots
            .flat_map(|root| outline::of(root, Kind::File, &self.sources))
            .collect()
    }
}
