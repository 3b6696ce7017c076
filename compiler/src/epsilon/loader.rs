//! Reads a program's files: follows `link`, applies `define`, and parses each file once.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::defines::Defines;
use super::kind::Kind;
use super::library::{self, Module};
use super::{lexer, newlines, parser};
use crate::diagnostics::{Code, Diagnostic, Diagnostics, closest};
use crate::limits;
use crate::source::{self, FileId, SourceMap, Span};
use crate::syntax::report::{Damage, SyntaxErrors};
use crate::syntax::{SyntaxKind, Token, Tokens, Tree};

/// A program's files as syntax trees.
#[derive(Default)]
pub(super) struct Loaded {
    /// Each file comes after those that it links.
    pub trees: Vec<Tree<Kind>>,
    /// The library's files that the program may need.
    pub library: Vec<Tree<Kind>>,
    pub linked: Vec<Module>,
    pub defines: Defines,
    pub damage: Damage,
    /// Each `link` of a file, in the order that they were met.
    pub links: Vec<Link>,
}

pub(super) struct Link {
    /// The file's name as it is written.
    pub target: Span,
    pub file: FileId,
}

impl Loaded {
    /// Names the `define` behind a diagnostic, and with each file's first the links that led to it.
    pub fn explain(&self, diagnostics: &mut [Diagnostic]) {
        self.defines.explain(diagnostics);
        for in_file in diagnostics.chunk_by_mut(|a, b| a.span.file == b.span.file) {
            let (mut file, mut note) = (in_file[0].span.file, "the file is linked here");
            // A file is numbered after the one that first links it, so this ends.
            while let Some(link) = self
                .links
                .iter()
                .find(|it| it.file == file && it.target.file < file)
            {
                in_file[0].related(link.target, note);
                (file, note) = (link.target.file, "and that one here");
            }
        }
    }
}

/// What to do at a `link`.
#[derive(Clone, Copy)]
pub(super) enum Links<'a> {
    /// With the folders in which to look last.
    Follow(&'a [PathBuf]),
    Ignore,
}

pub(super) fn load(
    path: &Path,
    text: String,
    links: Links,
    sources: &mut SourceMap,
    diagnostics: &mut Diagnostics,
) -> Loaded {
    let mut loader = Loader {
        sources,
        diagnostics,
        links,
        loaded: Loaded::default(),
        seen: FxHashMap::default(),
        depth: 0,
        needed: Default::default(),
    };
    loader
        .seen
        .insert(source::identity(path), loader.sources.next_file());
    loader.file(path, &source::file_name(path), text);
    for (source, _) in library::SOURCES
        .iter()
        .zip(loader.needed)
        .filter(|(_, needed)| *needed)
    {
        let tree = load_library(source.name, source.text, loader.sources, loader.diagnostics);
        loader.loaded.library.push(tree);
    }
    loader.loaded
}

/// Parses a file of the library, which has no directives and which no `define` touches.
fn load_library(
    name: &str,
    text: &'static str,
    sources: &mut SourceMap,
    diagnostics: &mut Diagnostics,
) -> Tree<Kind> {
    let file = sources.add_library(name, text);
    let mut tokens: Vec<_> = lexer::tokens(text, 0).collect();
    newlines::join_bracketed(&mut tokens);
    let errors = SyntaxErrors {
        sources,
        diagnostics,
        damage: &mut Damage::default(),
    };
    parser::parse(
        Tokens {
            file,
            text,
            tokens: &tokens,
            replacements: &[],
        },
        errors,
    )
}

struct Loader<'a> {
    sources: &'a mut SourceMap,
    diagnostics: &'a mut Diagnostics,
    links: Links<'a>,
    loaded: Loaded,
    seen: FxHashMap<PathBuf, FileId>,
    depth: usize,
    /// Which of the library's files the program's names call for.
    needed: [bool; library::SOURCES.len()],
}

/// The file whose directives are being read.
#[derive(Clone, Copy)]
struct Origin<'a> {
    file: FileId,
    path: &'a Path,
}

impl Origin<'_> {
    fn span(self, token: &Token<Kind>) -> Span {
        Span {
            file: self.file,
            start: token.start,
            end: token.end,
        }
    }
}

impl Loader<'_> {
    fn errors(&mut self) -> SyntaxErrors<'_> {
        self.split().1
    }

    fn split(&mut self) -> (&mut Defines, SyntaxErrors<'_>) {
        let errors = SyntaxErrors {
            sources: self.sources,
            diagnostics: self.diagnostics,
            damage: &mut self.loaded.damage,
        };
        (&mut self.loaded.defines, errors)
    }

    fn file(&mut self, path: &Path, name: &str, text: String) {
        let file = match self.sources.add_within_limit(name, path, text) {
            Ok(file) => file,
            Err((span, message)) => {
                self.errors().fatal(Code::LimitExceeded, span, message);
                span.file
            }
        };

        let mut tokens = self.preprocess(Origin { file, path });
        newlines::join_bracketed(&mut tokens);

        let (defines, errors) = self.split();
        let text = errors.sources.file(file).text();
        let tree = parser::parse(
            Tokens {
                file,
                text,
                tokens: &tokens,
                replacements: &defines.texts,
            },
            errors,
        );
        self.loaded.trees.push(tree);
    }

    /// Carries out the directives, leaving each as one piece of trivia, and expands the rest.
    fn preprocess(&mut self, origin: Origin) -> Vec<Token<Kind>> {
        let mut output = Vec::with_capacity(self.sources.file(origin.file).text().len() / 3);
        let (mut line, mut offset, mut opening) = (Vec::new(), 0, true);
        loop {
            newlines::read_line(&mut line, origin.file, offset, &mut self.errors());
            let Some(last) = line.last() else {
                return output;
            };
            offset = last.end;
            self.note_library_names(&line, origin);
            let mut rest = 0;
            if let Some(first) = line
                .iter()
                .position(|token| !token.kind.is_trivia() && token.kind != Kind::Newline)
            {
                let last = line
                    .iter()
                    .rposition(|token| !token.kind.is_trivia() && token.kind != Kind::Newline)
                    .unwrap_or(first);
                if self.directive(&line[first..=last], origin, opening) {
                    output.extend_from_slice(&line[..first]);
                    output.push(Token {
                        kind: Kind::Directive,
                        end: line[last].end,
                        ..line[first]
                    });
                    rest = last + 1;
                } else {
                    opening = false;
                }
            }
            let (defines, mut errors) = self.split();
            let text = errors.sources.file(origin.file).text();
            for token in &mut line[rest..] {
                lexer::validate(token, origin.file, text, &mut errors);
                if token.kind.is_name() && !defines.is_empty() {
                    defines.expand(*token, origin.span(token), &mut output, &mut errors);
                } else {
                    output.push(*token);
                }
            }
        }
    }

    fn note_library_names(&mut self, line: &[Token<Kind>], origin: Origin) {
        let text = self.sources.file(origin.file).text().as_bytes();
        for name in line.iter().filter(|token| token.kind == Kind::Name) {
            for (source, needed) in library::SOURCES.iter().zip(&mut self.needed) {
                *needed |= source.may_declare(&text[origin.span(name).range()]);
            }
        }
    }

    /// Carries out `line` if it is a directive, or C's spelling of one.
    fn directive(&mut self, line: &[Token<Kind>], origin: Origin, opening: bool) -> bool {
        if !matches!(line[0].kind, Kind::Link | Kind::Define | Kind::Pound) {
            return false;
        }
        let words: Vec<_> = line
            .iter()
            .copied()
            .filter(|token| !token.kind.is_trivia())
            .collect();
        let kind = |index: usize| words.get(index).map_or(Kind::Newline, |token| token.kind);
        let keyword = origin.span(&words[0]);
        let from = |index: usize| {
            origin
                .span(&words[index])
                .to(origin.span(&words[words.len() - 1]))
        };
        match (kind(0), kind(1)) {
            (Kind::Define, _) => {
                self.check_opening(keyword, opening);
                self.define(&words, origin);
            }
            (Kind::Link, Kind::Less | Kind::Text) => {
                self.check_opening(keyword, opening);
                self.link(from(1), origin);
            }
            // `Link head = NULL` declares a variable, even on a file's first line.
            (Kind::Link, second) if opening && (second.is_name() || second == Kind::Dot) => {
                if words
                    .iter()
                    .any(|word| matches!(word.kind, Kind::Assign | Kind::Comma | Kind::OpenBracket))
                {
                    return false;
                }
                self.link(from(1), origin);
            }
            (Kind::Pound, Kind::Define) => {
                self.errors()
                    .error(
                        Code::ForeignSyntax,
                        keyword,
                        "`define` is written without `#`",
                    )
                    .fix("remove the `#`", keyword, "");
                self.define(&words[1..], origin);
            }
            (Kind::Pound, Kind::Name)
                if matches!(kind(2), Kind::Less | Kind::Text)
                    && self.sources.text(origin.span(&words[1])) == "include" =>
            {
                self.include(from(0), from(2));
            }
            _ => return false,
        }
        true
    }

    fn check_opening(&mut self, keyword: Span, opening: bool) {
        if !opening {
            let message = format!(
                "`{}` must come before everything else in its file",
                self.sources.text(keyword)
            );
            self.errors()
                .error(Code::LateDirective, keyword, message)
                .help("move this line to the top");
        }
    }

    fn define(&mut self, words: &[Token<Kind>], origin: Origin) {
        let (defines, mut errors) = self.split();
        let text = errors.sources.file(origin.file).text();
        let mut words = words.to_vec();
        for word in &mut words {
            lexer::validate(word, origin.file, text, &mut errors);
        }
        match &words[1..] {
            [name, body @ ..] if name.kind.is_name() => {
                let mut body = body;
                if let [
                    equals @ Token {
                        kind: Kind::Assign, ..
                    },
                    value @ ..,
                ] = body
                    && !value.is_empty()
                {
                    let span = origin.span(equals);
                    errors
                        .error(Code::Expected, span, "a `define` takes no `=`")
                        .fix("remove it", span, "");
                    body = value;
                }
                if let [
                    value @ ..,
                    semicolon @ Token {
                        kind: Kind::Semicolon,
                        ..
                    },
                ] = body
                {
                    parser::report_semicolon(&mut errors, origin.span(semicolon));
                    body = value;
                }
                defines.add(origin.span(name), body, &mut errors);
            }
            [word, ..] if word.kind.is_reserved() => {
                parser::report_reserved(&mut errors, origin.span(word), word.kind)
            }
            _ => {
                errors
                    .error(
                        Code::Expected,
                        origin.span(&words[0]),
                        "expected a name after `define`",
                    )
                    .help("write it like `define SIZE 10`");
            }
        }
    }

    fn include(&mut self, line: Span, header: Span) {
        let stem = self
            .sources
            .text(header)
            .trim_matches(['<', '>', '"'])
            .trim_end_matches(".h");
        let module = Module::named(if stem == "ctype" {
            "string"
        } else {
            stem.strip_prefix('c').unwrap_or(stem)
        });
        let standard = matches!(stem, "stdio" | "cstdio" | "iostream");
        self.loaded.linked.extend(module);
        let mut errors = self.errors();
        let error = errors.error(
            Code::ForeignSyntax,
            line,
            "Epsilon has `link` instead of `#include`",
        );
        match module {
            Some(module) => error.replace_with(&format!("link {}", module.name())),
            None if standard => error.fix("input and output need no `link`: remove this line", line, ""),
            None => error.help("write `link math`, `link string`, `link stdlib`, or `link \"file\"` for a file of yours"),
        };
    }

    fn link(&mut self, mut target: Span, origin: Origin) {
        if self.sources.text(target).ends_with(';') {
            target.end -= 1;
            parser::report_semicolon(
                &mut self.errors(),
                Span {
                    start: target.end,
                    end: target.end + 1,
                    ..target
                },
            );
        }
        let written = self.sources.text(target);
        let own_folder_first = written.starts_with('"');
        let name = match written.as_bytes() {
            [b'"', .., b'"'] | [b'<', .., b'>'] => &written[1..written.len() - 1],
            [b'"' | b'<', ..] => {
                self.errors()
                    .fatal(
                        Code::Expected,
                        target,
                        "this file name is not closed, or something follows it",
                    )
                    .help("write `link <name>` or `link \"name\"` on a line of its own");
                return;
            }
            _ => written,
        };
        let Links::Follow(search) = self.links else {
            return;
        };
        let name = name.trim().replace('\\', "/");
        let module = Module::named(name.trim_end_matches(".eps").trim_end_matches(".epsilon"));
        let beside = || find(origin.path.parent().unwrap_or(Path::new("")), &name);
        let found = match module {
            // A program called `math.eps` that links "math" means the library, not itself.
            Some(_) if own_folder_first => beside().filter(|path| path != origin.path),
            Some(_) => None,
            None => beside().or_else(|| search.iter().find_map(|folder| find(folder, &name))),
        };
        match (found, module) {
            (Some(path), _) => self.linked_file(&path, &name, target, origin),
            (None, Some(module)) => self.loaded.linked.extend([module]),
            (None, None) => {
                let mut errors = self.errors();
                let error = errors.fatal(
                    Code::LinkNotFound,
                    target,
                    format!("there is no library or file `{name}` to link"),
                );
                match closest(&name, Module::ALL.map(Module::name)) {
                    Some(meant) => error.did_you_mean(meant),
                    None => error.help("the libraries are `math`, `string` and `stdlib`; a file of yours must be beside this one, or in a folder given with `-I`"),
                };
            }
        }
    }

    fn linked_file(&mut self, path: &Path, written: &str, target: Span, origin: Origin) {
        let identity = source::identity(path);
        if let Some(&file) = self.seen.get(&identity) {
            return self.loaded.links.push(Link { target, file });
        }
        if self.depth == limits::LINK_DEPTH {
            let message = format!(
                "files link one another more than {} deep",
                limits::LINK_DEPTH
            );
            self.errors().fatal(Code::LimitExceeded, target, message);
            return;
        }
        match self.sources.read_linked(path) {
            Ok(text) => {
                let file = self.sources.next_file();
                self.seen.insert(identity, file);
                self.loaded.links.push(Link { target, file });
                let name = self.sources.name_beside(origin.file, written, path);
                self.depth += 1;
                self.file(path, &name, text);
                self.depth -= 1;
            }
            Err(error) => {
                self.errors()
                    .fatal(Code::LinkNotFound, target, source::unreadable(path, &error));
            }
        }
    }
}

fn find(folder: &Path, name: &str) -> Option<PathBuf> {
    ["", ".eps", ".epsilon"]
        .iter()
        .map(|ending| folder.join(format!("{name}{ending}")))
        .find(|path| path.is_file())
}
