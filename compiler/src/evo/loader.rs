//! Finds and parses every module that a program reaches, and puts each after those it imports.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::kind::Kind;
use super::{lexer, parser};
use crate::diagnostics::{Code, Diagnostics};
use crate::limits;
use crate::source::{self, FileId, SourceMap, Span};
use crate::syntax::{self, Tree};

const IMPLEMENTATION: &str = "evo";
const INTERFACE: &str = "evi";
const BUILT_INS: &str = include_str!("../../library/builtins.evo");

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct ModuleId(pub usize);

impl ModuleId {
    pub const BUILT_IN: ModuleId = ModuleId(0);
}

pub(super) struct Module {
    pub name: String,
    pub implementation: Unit,
    pub interface: Option<Unit>,
}

/// One file of a module.
pub(super) struct Unit {
    pub tree: Tree<Kind>,
    /// Each once.
    pub imports: Vec<ModuleId>,
}

impl Unit {
    pub fn file(&self) -> FileId {
        self.tree.root().span().file
    }
}

struct Loader<'a> {
    search: &'a [PathBuf],
    sources: &'a mut SourceMap,
    diagnostics: &'a mut Diagnostics,
    modules: Vec<Module>,
    /// By the identity of the `.evo` file. `None` for one that could not be read.
    finished: FxHashMap<PathBuf, Option<ModuleId>>,
    /// The identities and names of the modules whose imports are being loaded, outermost first.
    waiting: Vec<(PathBuf, String)>,
}

/// `text` is that of the file at `path`, which may be a module or its interface.
pub(super) fn load(
    path: &Path,
    text: String,
    search: &[PathBuf],
    sources: &mut SourceMap,
    diagnostics: &mut Diagnostics,
) -> Vec<Module> {
    let mut loader = Loader {
        search,
        sources,
        diagnostics,
        modules: Vec::new(),
        finished: FxHashMap::default(),
        waiting: Vec::new(),
    };
    if let Some(file) = loader.add(path, text) {
        loader.built_ins();
        loader.given(path, file);
    }
    loader.modules
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

impl Loader<'_> {
    fn built_ins(&mut self) {
        let file = self.sources.add_library("library/builtins.evo", BUILT_INS);
        let implementation = self.unit(Path::new(""), file);
        self.modules.push(Module {
            name: String::new(),
            implementation,
            interface: None,
        });
    }

    fn given(&mut self, path: &Path, file: FileId) {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let start = Span::start_of(file);
        if path
            .extension()
            .is_some_and(|it| it.eq_ignore_ascii_case(INTERFACE))
        {
            if let Some(own) = self.implementation_of(path, &name, start)
                && let Some(own_file) = self.read(&own, start)
            {
                self.module(&name, (&own, own_file), Some((path, file)));
            }
        } else {
            let interface = Some(path.with_extension(INTERFACE)).filter(|it| it.is_file());
            let interface = (interface.as_deref()).and_then(|it| Some((it, self.read(it, start)?)));
            self.module(&name, (path, file), interface);
        }
    }

    fn add(&mut self, path: &Path, text: String) -> Option<FileId> {
        let added = self
            .sources
            .add_within_limit(&source::file_name(path), path, text);
        added
            .map_err(|(span, message)| self.diagnostics.report(Code::LimitExceeded, span, message))
            .ok()
    }

    fn read(&mut self, path: &Path, wanted_at: Span) -> Option<FileId> {
        match self.sources.read_linked(path) {
            Ok(text) => self.add(path, text),
            Err(error) => {
                let message = source::unreadable(path, &error);
                self.diagnostics
                    .report(Code::LinkNotFound, wanted_at, message);
                None
            }
        }
    }

    fn module(
        &mut self,
        name: &str,
        (path, file): (&Path, FileId),
        interface: Option<(&Path, FileId)>,
    ) -> ModuleId {
        self.waiting.push((source::identity(path), name.to_owned()));
        let module = Module {
            name: name.to_owned(),
            interface: interface.map(|(path, file)| self.unit(path, file)),
            implementation: self.unit(path, file),
        };
        self.waiting.pop();
        self.modules.push(module);
        ModuleId(self.modules.len() - 1)
    }

    fn unit(&mut self, path: &Path, file: FileId) -> Unit {
        let tree = self.parse(file);
        let mut imports = Vec::new();
        let declarations = tree.root().children_of(Kind::ImportDecl);
        for name in declarations.filter_map(|import| import.child(Kind::Name)) {
            let module = self.import(folder_of(path), name.text(), name.span());
            imports.extend(module.filter(|module| !imports.contains(module)));
        }
        Unit { tree, imports }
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

    /// The first file of a module that has one of these endings: in `folder`, or else in the
    /// folders to search.
    fn find(&self, folder: &Path, name: &str, endings: &[&str]) -> Option<PathBuf> {
        let folders = std::iter::once(folder).chain(self.search.iter().map(PathBuf::as_path));
        folders
            .flat_map(|folder| {
                endings
                    .iter()
                    .map(move |ending| folder.join(format!("{name}.{ending}")))
            })
            .find(|path| path.is_file())
    }

    fn implementation_of(&mut self, interface: &Path, name: &str, span: Span) -> Option<PathBuf> {
        let found = self.find(folder_of(interface), name, &[IMPLEMENTATION]);
        if found.is_none() {
            let message = format!("there is an interface `{name}.evi`, but no module `{name}.evo`");
            self.diagnostics
                .report(Code::LinkNotFound, span, message)
                .help("put it beside the interface, or in a folder given with `-I`");
        }
        found
    }

    fn import(&mut self, folder: &Path, name: &str, span: Span) -> Option<ModuleId> {
        let Some(found) = self.find(folder, name, &[INTERFACE, IMPLEMENTATION]) else {
            self.diagnostics
                .report(
                    Code::LinkNotFound,
                    span,
                    format!("there is no module `{name}`"),
                )
                .help(format!(
                    "put `{name}.evo` beside this file, or in a folder given with `-I`"
                ));
            return None;
        };
        let interface = Some(&*found).filter(|it| it.extension() == Some(INTERFACE.as_ref()));
        let path = match interface {
            Some(interface) => self.implementation_of(interface, name, span)?,
            None => found.clone(),
        };
        let identity = source::identity(&path);
        if let Some(&known) = self.finished.get(&identity) {
            return known;
        }
        if !self.may_start(&identity, name, span) {
            return None;
        }
        let interface = interface.and_then(|it| Some((it, self.read(it, span)?)));
        let module =
            (self.read(&path, span)).map(|file| self.module(name, (&path, file), interface));
        self.finished.insert(identity, module);
        module
    }

    /// Reports an import that closes a cycle, or is too deep.
    fn may_start(&mut self, identity: &Path, name: &str, span: Span) -> bool {
        if let Some(first) = self.waiting.iter().position(|(it, _)| it == identity) {
            let names = self.waiting[first..].iter().map(|(_, name)| name.as_str());
            let cycle = Vec::from_iter(names.chain([name])).join("` imports `");
            self.diagnostics
                .report(
                    Code::Circular,
                    span,
                    format!("modules cannot form a cycle: `{cycle}`"),
                )
                .help("move what they share into a module of its own");
            return false;
        }
        if self.waiting.len() > limits::LINK_DEPTH {
            let message = format!(
                "modules import one another more than {} deep",
                limits::LINK_DEPTH
            );
            self.diagnostics
                .report(Code::LimitExceeded, span, message)
                .help("merge some of them");
            return false;
        }
        true
    }
}
