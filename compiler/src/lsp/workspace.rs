//! The open documents, and the programs that they are part of.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use bumpalo::Bump;

use super::protocol::{path_of, uri_of};
use crate::diagnostics::{Code, Diagnostics};
use crate::epsilon::editor::{Analysis, Depth};
use crate::language::Language;
use crate::source::{self, SourceMap, Unsaved};

pub(super) struct Document {
    pub uri: String,
    pub version: Option<i64>,
    text: String,
    /// The main file of its program, once that has been sought.
    root: Option<PathBuf>,
}

/// Files are known by [`source::identity`].
pub(super) struct Workspace {
    folders: Vec<PathBuf>,
    link_folders: Vec<PathBuf>,
    pub documents: BTreeMap<PathBuf, Document>,
    /// By main file.
    programs: BTreeMap<PathBuf, Rc<Analysis>>,
    /// Freeing takes time, so it waits until the client has its answer.
    outdated: Vec<Rc<Analysis>>,
}

impl Workspace {
    pub fn new(folders: Vec<PathBuf>, link_folders: Vec<PathBuf>) -> Self {
        Workspace {
            folders,
            link_folders,
            documents: BTreeMap::new(),
            programs: BTreeMap::new(),
            outdated: Vec::new(),
        }
    }

    pub fn open(&mut self, uri: &str, text: String, version: Option<i64>) {
        let document = Document {
            uri: uri.to_owned(),
            version,
            text,
            root: None,
        };
        self.documents
            .insert(source::identity(&path_of(uri)), document);
        self.forget();
    }

    pub fn close(&mut self, uri: &str) {
        self.documents.retain(|_, document| document.uri != uri);
        self.forget();
    }

    /// Lends out a document's text to be changed.
    pub fn edit(&mut self, uri: &str, version: Option<i64>) -> Option<&mut String> {
        let path = self.path_of_open(uri)?;
        let affected = self
            .programs
            .extract_if(.., |_, it| it.file(&path).is_some());
        self.outdated.extend(affected.map(|(_, program)| program));
        let document = self.documents.get_mut(&path)?;
        document.version = version;
        Some(&mut document.text)
    }

    /// Drops all that depends on the files on disk.
    pub fn forget(&mut self) {
        self.outdated
            .extend(std::mem::take(&mut self.programs).into_values());
        self.documents.values_mut().for_each(|it| it.root = None);
    }

    pub fn tidy(&mut self) {
        self.outdated.clear();
    }

    pub fn path_of_open(&self, uri: &str) -> Option<PathBuf> {
        let mut documents = self.documents.iter();
        Some(documents.find(|(_, it)| it.uri == uri)?.0.clone())
    }

    pub fn text(&self, path: &Path) -> &str {
        self.documents.get(path).map_or("", |it| &it.text)
    }

    /// An open document keeps the client's own spelling.
    pub fn uri(&self, path: &Path) -> String {
        let document = self.documents.get(path);
        document.map_or_else(|| uri_of(path), |it| it.uri.clone())
    }

    /// The program of an open document: its own if it has `main`, or else one that links it.
    pub fn program_of(&mut self, path: &Path, depth: Depth) -> Rc<Analysis> {
        let known = self.documents.get(path).and_then(|it| it.root.clone());
        let program = known.map(|root| self.program(&root, depth));
        if let Some(program) = program.filter(|it| it.file(path).is_some()) {
            return program;
        }
        let mut program = self.program(path, depth);
        if !program.has_main {
            let mut others = self.programs_with(path, depth).into_iter();
            program = others.find(|it| it.has_main).unwrap_or(program);
        }
        if let Some(document) = self.documents.get_mut(path) {
            document.root = Some(program.root().to_owned());
        }
        program
    }

    /// The program that starts at `path`, and each that links it from a known folder.
    pub fn programs_with(&mut self, path: &Path, depth: Depth) -> Vec<Rc<Analysis>> {
        let mut files = self.documents.keys().cloned().collect();
        for folder in path
            .parent()
            .into_iter()
            .chain(self.folders.iter().map(PathBuf::as_path))
        {
            find_sources(folder, &mut files);
        }
        let mut unrelated: Vec<_> = files
            .into_iter()
            .filter(|file| file != path)
            .filter_map(|file| Some((link_lines(&self.read(&file)?), file)))
            .collect();
        // Only a file that spells another's name can link it.
        let (mut roots, mut done) = (vec![path.to_owned()], 0);
        while let Some(linked) = roots.get(done) {
            let stem = linked
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .to_lowercase();
            let linking = unrelated.extract_if(.., |(links, _)| links.contains(&stem));
            roots.extend(linking.map(|(_, file)| file));
            done += 1;
        }
        let programs = roots.iter().map(|root| self.program(root, depth));
        programs.filter(|it| it.file(path).is_some()).collect()
    }

    fn read(&self, path: &Path) -> Option<String> {
        let open = self.documents.get(path).map(|it| it.text.clone());
        open.or_else(|| source::read(path).ok())
    }

    fn program(&mut self, root: &Path, depth: Depth) -> Rc<Analysis> {
        if let Some(known) = self.programs.get(root).filter(|it| it.depth >= depth) {
            return Rc::clone(known);
        }
        let program = Rc::new(self.analyse(root, Unsaved::new(), depth));
        self.outdated
            .extend(self.programs.insert(root.to_owned(), Rc::clone(&program)));
        program
    }

    /// Checks a program as it would be with the texts in `changed`.
    pub fn analyse(&self, root: &Path, mut changed: Unsaved, depth: Depth) -> Analysis {
        let text = changed.remove(root).or_else(|| self.read(root));
        for (path, document) in self.documents.iter().filter(|(path, _)| *path != root) {
            changed
                .entry(path.clone())
                .or_insert_with(|| document.text.clone());
        }
        let (text, mut sources) = (text.unwrap_or_default(), SourceMap::with_unsaved(changed));
        let language = Language::of(root);
        if language == Language::Epsilon {
            return Analysis::new(root, text, sources, &self.link_folders, depth);
        }
        let mut diagnostics = Diagnostics::default();
        let parsed = language.parse(
            root,
            text,
            &self.link_folders,
            &mut sources,
            &mut diagnostics,
        );
        parsed.check(&sources, &Bump::new(), &mut diagnostics);
        let mut diagnostics = diagnostics.finish();
        // A file may be meant for others to import. A missing `main` marks no text.
        diagnostics.retain(|it| it.code != Code::BadMain || !it.span.range().is_empty());
        parsed.explain(&mut diagnostics);
        Analysis::of_diagnostics(diagnostics, sources)
    }
}

fn link_lines(text: &str) -> String {
    let text = text.to_lowercase();
    text.split(['\r', '\n'])
        .filter(|line| line.contains("link"))
        .collect()
}

/// Looks at the nearest entries first, and at only so many: the folder may be a whole disk.
fn find_sources(folder: &Path, found: &mut BTreeSet<PathBuf>) {
    const MOST_ENTRIES: usize = 10_000;
    let mut entries = vec![(folder.to_owned(), true)];
    let mut next = 0;
    while let Some((path, is_folder)) = entries.get(next).cloned() {
        next += 1;
        if is_folder {
            let inside = path.read_dir().into_iter().flatten().flatten();
            let shown = inside.filter(|it| !it.file_name().as_encoded_bytes().starts_with(b"."));
            let room = MOST_ENTRIES - entries.len();
            entries.extend(
                shown
                    .take(room)
                    .map(|it| (it.path(), it.file_type().is_ok_and(|kind| kind.is_dir()))),
            );
        } else if path
            .extension()
            .is_some_and(|it| it == "eps" || it == "epsilon")
            && path.is_file()
        {
            found.insert(source::identity(&path));
        }
    }
}
