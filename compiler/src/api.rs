//! What the library offers: compiling a program, and what came of it.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bumpalo::Bump;
use epsilon_bytecode::Module;

use crate::diagnostics::{self, Code, Diagnostics};
use crate::epsilon::Parsed;
use crate::names::{NameKind, NameUse};
use crate::source::{self, FileId, SourceMap};
use crate::{assembler, backend, limits};

/// How to compile. The default is optimised, with debug data.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    pub optimise: bool,
    /// Whether the module holds lines, variables and source text, which fault reports use.
    pub debug_info: bool,
    /// Where `link` looks last.
    pub link_folders: Vec<PathBuf>,
    /// Whether to record what [`Compilation::name_at`] needs.
    pub record_names: bool,
    /// Whether to record what [`Compilation::ir`] needs.
    pub record_ir: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            optimise: true,
            debug_info: true,
            link_folders: Vec::new(),
            record_names: false,
            record_ir: false,
        }
    }
}

/// The outcome of compiling a program.
pub struct Compilation {
    /// The bytecode, unless there was an error.
    pub module: Option<Module>,
    /// The errors and warnings, in source order.
    pub diagnostics: Vec<Diagnostic>,
    sources: Arc<SourceMap>,
    names: Vec<NameUse>,
    ir: Option<String>,
    /// Kept so that a process about to exit need not free the syntax trees node by node.
    _parsed: Option<Parsed>,
}

impl fmt::Debug for Compilation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Compilation")
            .field("module", &self.module)
            .field("diagnostics", &self.diagnostics)
            .finish_non_exhaustive()
    }
}

impl Compilation {
    fn new(
        module: Option<Module>,
        found: Vec<diagnostics::Diagnostic>,
        sources: SourceMap,
    ) -> Self {
        let sources = Arc::new(sources);
        let share = |inner| Diagnostic {
            inner,
            sources: Arc::clone(&sources),
        };
        Compilation {
            module,
            diagnostics: found.into_iter().map(share).collect(),
            sources,
            names: Vec::new(),
            ir: None,
            _parsed: None,
        }
    }

    /// The intermediate code that the module was made from, as text for people to read.
    /// Needs [`Options::record_ir`].
    pub fn ir(&self) -> Option<&str> {
        self.ir.as_deref().filter(|_| self.module.is_some())
    }

    /// What the name around a byte offset of the main file stands for. Needs [`Options::record_names`].
    pub fn name_at(&self, offset: usize) -> Option<Declaration<'_>> {
        let name = self
            .names
            .iter()
            .find(|name| name.span.file == FileId(0) && name.span.range().contains(&offset))?;
        let position = self.sources.position(name.declared);
        Some(Declaration {
            kind: name.kind,
            description: &name.description,
            file: self.sources.file(name.declared.file).shown_path(),
            line: position.line,
            column: position.column,
        })
    }
}

/// Where a name is declared, and as what.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Declaration<'a> {
    pub kind: NameKind,
    /// Its type or signature.
    pub description: &'a str,
    pub file: &'a str,
    pub line: u32,
    pub column: u32,
}

/// An error or a warning. It displays as the command line shows it, without colour.
#[derive(Clone)]
pub struct Diagnostic {
    inner: diagnostics::Diagnostic,
    sources: Arc<SourceMap>,
}

impl Diagnostic {
    pub fn is_error(&self) -> bool {
        self.inner.code.is_error()
    }

    /// Its stable code, such as `E0201`.
    pub fn code(&self) -> &'static str {
        self.inner.code.id()
    }

    pub fn message(&self) -> &str {
        &self.inner.message
    }

    pub fn file(&self) -> &str {
        self.sources.file(self.inner.span.file).shown_path()
    }

    /// Counted from 1.
    pub fn line(&self) -> u32 {
        self.sources.position(self.inner.span).line
    }

    /// Counted in characters, from 1.
    pub fn column(&self) -> u32 {
        self.sources.position(self.inner.span).column
    }

    /// The message with its source lines and advice, in ANSI colours if `colour`.
    pub fn render(&self, colour: bool) -> String {
        diagnostics::render(&self.inner, &self.sources, colour)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(
            f,
            "{}:{}:{}: {} {}",
            self.file(),
            self.line(),
            self.column(),
            self.code(),
            self.message()
        )
    }
}

/// Compiles the program whose main file is at `path`. Fails only if that file cannot be read as source.
pub fn compile_file(path: impl AsRef<Path>, options: &Options) -> io::Result<Compilation> {
    Ok(compile_source(
        path.as_ref(),
        source::read(path.as_ref())?,
        options,
    ))
}

/// Compiles `text` as if it were the file at `path`, which need not exist. Links are sought beside it.
/// A path that ends in `.epa` holds assembly text.
pub fn compile_source(
    path: impl AsRef<Path>,
    text: impl Into<String>,
    options: &Options,
) -> Compilation {
    let (path, text) = (path.as_ref(), text.into());
    if path
        .extension()
        .is_some_and(|ending| ending.eq_ignore_ascii_case("epa"))
    {
        return assemble(path, text, options);
    }
    // The passes recurse as deeply as the limits allow, which the caller's stack may not.
    stacker::grow(limits::STACK_BYTES, || compile(path, text, options))
}

fn compile(path: &Path, text: String, options: &Options) -> Compilation {
    let (mut sources, mut diagnostics, mut names) =
        (SourceMap::default(), Diagnostics::default(), Vec::new());
    let parsed = Parsed::new(
        path,
        text,
        &options.link_folders,
        &mut sources,
        &mut diagnostics,
    );
    let arena = Bump::new();
    let program = parsed.check(
        &sources,
        &arena,
        &mut diagnostics,
        options.record_names.then_some(&mut names),
    );
    let mut ir = options.record_ir.then(String::new);
    let module = program.and_then(|program| {
        let options = backend::Options {
            optimise: options.optimise,
            debug: options.debug_info,
        };
        backend::generate(&program, &sources, options, ir.as_mut())
            .inspect_err(|error| report_too_large(error, &mut diagnostics))
            .ok()
    });
    let mut found = diagnostics.finish();
    parsed.explain(&mut found);
    Compilation {
        names,
        ir,
        _parsed: Some(parsed),
        ..Compilation::new(module, found, sources)
    }
}

fn assemble(path: &Path, text: String, options: &Options) -> Compilation {
    let (mut sources, mut diagnostics) = (SourceMap::default(), Diagnostics::default());
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let file = sources.add(name.into_owned(), path.display().to_string(), text);
    let module = assembler::assemble(&sources, file, options.debug_info, &mut diagnostics);
    Compilation::new(module, diagnostics.finish(), sources)
}

fn report_too_large(error: &backend::TooLarge, diagnostics: &mut Diagnostics) {
    let whose = match error.what {
        backend::Excess::Globals => "the program's global variables",
        backend::Excess::Frame => "this function's variables",
        backend::Excess::LiveLocals => {
            let message = "with this, too many objects are alive at once in one function";
            diagnostics
                .report(Code::LimitExceeded, error.span, message)
                .help("keep them in an array");
            return;
        }
    };
    let message = format!(
        "with this, {whose} would take more than {} MiB",
        limits::DATA_BYTES >> 20
    );
    diagnostics
        .report(Code::LimitExceeded, error.span, message)
        .help("make the arrays smaller");
}
