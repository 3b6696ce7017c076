//! What the library offers: compiling a program, and what came of it.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bumpalo::Bump;
use epsilon_bytecode::Module;

use crate::diagnostics::{self, Code, Diagnostics};
use crate::language::{FrontEnd, Language};
use crate::source::{self, SourceMap};
use crate::stages::Listing;
use crate::{assembler, backend, limits};

/// How to compile. The default is optimised, with debug data.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Whether to make the code faster. Without it, every variable and call is as written.
    pub optimise: bool,
    /// Whether the module holds lines, variables and source text, which fault reports use.
    pub debug_info: bool,
    /// Where `link`, `include` and `import` look last.
    pub link_folders: Vec<PathBuf>,
    /// The main file's language. With none, its ending decides.
    pub language: Option<Language>,
    /// Whether a linked file must lie under the main file's folder or under one of `link_folders`.
    /// A stranger's program could otherwise have any file quoted in its error messages.
    pub confine_links: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            optimise: true,
            debug_info: true,
            link_folders: Vec::new(),
            language: None,
            confine_links: false,
        }
    }
}

/// The outcome of compiling a program.
pub struct Compilation {
    /// The bytecode, unless there was an error.
    pub module: Option<Module>,
    /// The errors and warnings, in source order.
    pub diagnostics: Vec<Diagnostic>,
    /// Kept so that a process about to exit need not free the syntax trees node by node.
    _parsed: Option<Box<dyn FrontEnd>>,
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
    pub(crate) fn new(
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
            _parsed: None,
        }
    }
}

/// An error or a warning. It displays as the command line shows it, without colour.
#[derive(Clone)]
pub struct Diagnostic {
    pub(crate) inner: diagnostics::Diagnostic,
    pub(crate) sources: Arc<SourceMap>,
}

impl Diagnostic {
    /// Whether it kept the program from compiling. If not, it is a warning.
    pub fn is_error(&self) -> bool {
        self.inner.code.is_error()
    }

    /// Its stable code, such as `E0201`.
    pub fn code(&self) -> &'static str {
        self.inner.code.id()
    }

    /// What is wrong, without the place or the advice. Its wording may change; its code does not.
    pub fn message(&self) -> &str {
        &self.inner.message
    }

    /// The path of the file that it is in, built on the path that the main file was given by.
    pub fn file(&self) -> &str {
        self.sources.file(self.inner.span.file).shown_path()
    }

    /// The line on which it starts, counted from 1.
    pub fn line(&self) -> u32 {
        self.sources.position(self.inner.span).line
    }

    /// The column at which it starts, counted in characters from 1.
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
/// A path that ends in `.epa` holds assembly text, unless [`Options::language`] is set.
pub fn compile_source(
    path: impl AsRef<Path>,
    text: impl Into<String>,
    options: &Options,
) -> Compilation {
    compile_listing(path.as_ref(), text.into(), options, &mut Listing::default())
}

/// Shows each stage's result to `listing`, and stops when that has what it wants.
pub(crate) fn compile_listing(
    path: &Path,
    text: String,
    options: &Options,
    listing: &mut Listing,
) -> Compilation {
    if options.language.is_none()
        && path
            .extension()
            .is_some_and(|ending| ending.eq_ignore_ascii_case("epa"))
    {
        return assemble(path, text, options);
    }
    // The passes recurse as deeply as the limits allow, which the caller's stack may not.
    stacker::grow(limits::STACK_BYTES, || {
        compile(path, text, options, listing)
    })
}

fn compile(path: &Path, text: String, options: &Options, listing: &mut Listing) -> Compilation {
    let (mut sources, mut diagnostics) = (SourceMap::default(), Diagnostics::default());
    if options.confine_links {
        sources.confine_links(path, &options.link_folders);
    }
    let language = options.language.unwrap_or_else(|| Language::of(path));
    let parsed = language.parse(
        path,
        text,
        &options.link_folders,
        &mut sources,
        &mut diagnostics,
    );
    let arena = Bump::new();
    parsed.list(listing, &sources);
    let program = (!listing.is_done())
        .then(|| parsed.check(&sources, &arena, &mut diagnostics))
        .flatten()
        .inspect(|program| listing.checked(program, &sources));
    let module = program.filter(|_| !listing.is_done()).and_then(|program| {
        let options = backend::Options {
            optimise: options.optimise,
            debug: options.debug_info,
        };
        backend::generate(&program, &sources, options, listing.ir())
            .inspect_err(|error| report_too_large(error, &mut diagnostics))
            .ok()
    });
    let mut found = diagnostics.finish();
    parsed.explain(&mut found);
    Compilation {
        _parsed: Some(parsed),
        ..Compilation::new(module, found, sources)
    }
}

fn assemble(path: &Path, text: String, options: &Options) -> Compilation {
    let (mut sources, mut diagnostics) = (SourceMap::default(), Diagnostics::default());
    let file = sources.add(source::file_name(path), path.display().to_string(), text);
    let module = assembler::assemble(&sources, file, options.debug_info, &mut diagnostics);
    Compilation::new(module, diagnostics.finish(), sources)
}

fn report_too_large(error: &backend::TooLarge, diagnostics: &mut Diagnostics) {
    let whose = match error.what {
        backend::Excess::Globals => "the program's global variables",
        backend::Excess::Frame => "this function's variables",
        backend::Excess::InheritedMethods => {
            let message = format!(
                "with this, the program's classes inherit more than {} methods in all",
                limits::INHERITED_METHODS
            );
            diagnostics.report(Code::LimitExceeded, error.span, message);
            return;
        }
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
