//! Habits from C, Java and BASIC, and slips of the pen, each answered with the Epsilon spelling.

use super::expressions::starts_operand;
use super::{Context, Epsilon};
use crate::diagnostics::{Code, closest};
use crate::epsilon::kind::Kind::{self, *};

/// Words that start a statement elsewhere, and what Epsilon has instead.
const STATEMENT_WORDS: &[(&str, &str)] = &[
    (
        "dim",
        "declare a variable with its type first, like `int count`",
    ),
    (
        "var",
        "declare a variable with its type first, like `int count = 0`",
    ),
    (
        "let",
        "declare a variable with its type first, like `int count = 0`, and assign with `count = 1`",
    ),
    (
        "sub",
        "start a function with `function name()`, and end it with `end function`",
    ),
    (
        "def",
        "start a function with `function name()`, and end it with `end function`",
    ),
    ("elif", "write `else if condition then`"),
    ("elsif", "write `else if condition then`"),
    (
        "foreach",
        "write `for int i = 0 to n - 1`, or `for String key in table`",
    ),
    (
        "select",
        "write `switch value`, and end it with `end switch`",
    ),
    (
        "typedef",
        "name a type with `alias`, like `alias int Score`",
    ),
    ("unsigned", "use `int`, or `long` for larger numbers"),
    (
        "import",
        "write `link math`, `link string`, `link stdlib` or `link \"file\"` at the top of the file",
    ),
    (
        "until",
        "end a `do` loop with `while condition`, which says when to go on",
    ),
    ("using", "remove this line"),
    ("goto", "use a loop with `break` or `continue`"),
    ("rem", "start a comment with `//`"),
    ("protected", "a member is either `public` or `private`"),
    (
        "virtual",
        "remove it: every public method is virtual already",
    ),
    ("final", "write `const`"),
];

/// Those of them that shape blocks, and the keyword that each is then read as.
const SYNONYMS: &[(&str, Kind)] = &[
    ("sub", Function),
    ("def", Function),
    ("foreach", For),
    ("select", Switch),
    ("elif", ElseIf),
    ("elsif", ElseIf),
];

pub(super) fn may_follow_declared_name(kind: Kind) -> bool {
    kind.ends_line() || matches!(kind, Assign | Comma | OpenBracket | Semicolon)
}

impl Epsilon<'_> {
    /// Reports a line that starts in a way no Epsilon statement does. Gives whether to skip it.
    pub(super) fn foreign_statement(&mut self, context: Context) -> bool {
        let (first, second, third) = (self.p.peek(), self.p.nth(1), self.p.nth(2));
        let (span, word) = (self.p.span(), self.p.text());
        if matches!(first, Public | Private) && second == Colon {
            self.error(
                Code::ForeignSyntax,
                span,
                format!("`{word}` does not start a section"),
            )
            .help(format!("write `{word}` before each member"));
            return true;
        }
        // `# p = 1` is a statement, but two words in a row never are.
        let is_spaced = span.end < self.p.span_at(self.p.position() + 1).start;
        let is_word =
            |kind: Kind| kind.is_name() || kind.is_reserved() && !matches!(kind, And | Or);
        if first == Pound && is_spaced && second != New && is_word(second) && is_word(third) {
            self.error(
                Code::ForeignSyntax,
                span,
                "a comment starts with `//`, not `#`",
            )
            .replace_with("//");
            return true;
        }
        if first != Name
            || second.is_assignment()
            || matches!(second, OpenParen | Dot | Arrow | OpenBracket | Pound)
        {
            return false;
        }
        let is = |other: &str| word.eq_ignore_ascii_case(other);
        if is("cout") && second == ShiftLeft || is("cin") && second == ShiftRight {
            self.error(Code::ForeignSyntax, span, format!("Epsilon has no `{word}`"))
                .help("write with `println(value)` or `printf`, and read with `scanf(\"%d\", @n)` or `readLine()`");
            return true;
        }
        // `Var x` may well declare a variable of the program's own type.
        let may_declare = second.is_name() && may_follow_declared_name(third);
        let word_follows =
            starts_operand(second) || second.is_reserved() && !matches!(second, And | Or);
        if may_declare || !word_follows || is("struct") {
            return false;
        }
        let is_declared = matches!(third, Assign | OpenBracket) || is("string");
        if is_declared && !second.is_name() && self.is_replacement(self.p.position() + 1) {
            self.skip();
            self.replaced_name();
            return true;
        }
        if let Some((_, advice)) = STATEMENT_WORDS.iter().find(|(foreign, _)| is(foreign)) {
            self.error(
                Code::ForeignSyntax,
                span,
                format!("Epsilon has no `{word}`"),
            )
            .help(*advice);
            if let Some(&(_, keyword)) = SYNONYMS.iter().find(|(foreign, _)| is(foreign)) {
                self.p.reinterpret(keyword);
                return false;
            }
        } else if let Some(keyword) = closest(word, Kind::KEYWORDS.iter().copied()) {
            self.error(
                Code::Expected,
                span,
                format!("a statement cannot start with `{word}` like this"),
            )
            .did_you_mean(keyword);
            self.p.reinterpret(Kind::keyword(keyword).unwrap_or(Name));
            return false;
        } else if context == Context::Code && matches!(second, Text | Number | Character) {
            let mut last = self.p.position();
            while !self.p.kind_at(last + 1).ends_line() {
                last += 1;
            }
            let (argument, end) = (
                self.p.span_at(self.p.position() + 1),
                self.p.span_at(last).at_end(),
            );
            self.error(
                Code::ForeignSyntax,
                span,
                "a call needs parentheses around its arguments",
            )
            .fix("add them", span.at_end().to(argument.at_start()), "(")
            .and_edit(end, ")");
        } else {
            return false;
        }
        // The line may have opened a function or a class, whose contents will now be misread.
        self.errors.damage.unsound |= context != Context::Code;
        true
    }

    /// Whether this line, which could be a call, is rather a function's header without its keyword.
    pub(super) fn at_bare_header(&self) -> bool {
        let [name, opening, first, second] = [0, 1, 2, 3].map(|ahead| self.p.nth(ahead));
        let has_body =
            || self.indent_at(self.next_line_start()) > self.indent_at(self.p.position());
        let has_parameter =
            (first.is_primitive() || first.is_name()) && (second.is_name() || second == Pound);
        name == Name && opening == OpenParen && (has_parameter || first == CloseParen && has_body())
    }

    /// Reports a record, function, constructor or destructor written as in C++, and gives the keyword that it lacks.
    pub(super) fn foreign_declaration(&mut self, context: Context) -> Option<Kind> {
        let span = self.p.span();
        if self.p.text() == "struct"
            && self.p.nth(1).is_name()
            && (self.p.nth(2).ends_line() || self.p.nth(2) == OpenBrace)
        {
            self.error(
                Code::ForeignSyntax,
                span,
                "Epsilon calls a `struct` a `record`",
            )
            .replace_with("record");
            return Some(Record);
        }
        if context == Context::Code {
            return None;
        }
        let mut ahead = 0;
        while self.p.nth(ahead).is_name()
            || self.p.nth(ahead).is_primitive()
            || matches!(self.p.nth(ahead), Pound | Star | Record)
        {
            ahead += 1;
        }
        let first_parameter = self.p.nth(ahead + 1);
        let has_parameters = first_parameter == CloseParen
            || first_parameter.is_primitive()
            || first_parameter.is_name()
            || first_parameter == Record;
        if self.p.nth(ahead) != OpenParen || !has_parameters {
            return None;
        }
        let class = self
            .blocks
            .open
            .last()
            .map(|open| open.first..open.first + 3);
        let is_own = |position| self.p.text_at(position).eq_ignore_ascii_case(self.p.text());
        let names_class = ahead == 1 && class.is_some_and(|mut header| header.any(is_own));
        let keyword = if names_class { Constructor } else { Function };
        let word = keyword.spelling();
        self.error(
            Code::ForeignSyntax,
            span,
            format!("a {word} starts with the word `{word}`"),
        )
        .fix(
            format!("add it, and end the body with `end {word}`"),
            span.at_start(),
            format!("{word} "),
        );
        Some(keyword)
    }

    /// Reports Java's `int[] a`.
    pub(super) fn brackets_after_type(&mut self) {
        if !self.p.at(OpenBracket) {
            return;
        }
        let (start, first) = (self.p.open(), self.p.span());
        while matches!(self.p.peek(), OpenBracket | CloseBracket | Number) {
            self.p.bump();
        }
        self.p.close(start, Error);
        let brackets = first.to(self.p.previous_span());
        let (text, name, named) = (
            self.errors.sources.text(brackets),
            self.p.span(),
            self.p.peek().is_name(),
        );
        let error = self.error(
            Code::ForeignSyntax,
            brackets,
            "an array's brackets come after its name",
        );
        if named {
            error
                .fix("move them", brackets, "")
                .and_edit(name.at_end(), text);
        }
    }

    /// Reports `**`, if its second `*` comes next.
    pub(super) fn power_operator(&mut self) {
        let (first, position) = (self.p.previous_span(), self.p.position());
        let follows_value = matches!(
            self.p.kind_at(position.wrapping_sub(2)),
            Name | Number | CloseParen | CloseBracket
        );
        if follows_value
            && self.p.kind_at(position - 1) == Star
            && self.p.at(Star)
            && first.end == self.p.span().start
        {
            self.error(
                Code::ForeignOperator,
                first.to(self.p.span()),
                "Epsilon has no `**`",
            )
            .help("for a power, `link math` and write `pow(x, y)`");
        }
    }

    /// Reports a word that is an operator elsewhere, if one comes next.
    pub(super) fn foreign_operator(&mut self) -> bool {
        let (span, word) = (self.p.span(), self.p.text());
        let meant = match self.p.peek() {
            Name if word.eq_ignore_ascii_case("mod") => "%",
            Name if word.eq_ignore_ascii_case("xor") => "^",
            Name if word.eq_ignore_ascii_case("div") => "/",
            _ => return false,
        };
        self.error(
            Code::ForeignOperator,
            span,
            format!("Epsilon writes `{word}` as `{meant}`"),
        )
        .replace_with(meant);
        true
    }

    /// Reports that a line goes on after its statement is complete.
    pub(super) fn extra_words(&mut self) {
        let (kind, span, previous) = (self.p.peek(), self.p.span(), self.p.previous_span());
        let before = |back| self.p.kind_at(self.p.position().wrapping_sub(back));
        let follows_declared_name =
            before(1) == Name && (before(2).is_primitive() || before(2) == Name);
        if matches!(kind, CloseParen | CloseBracket) {
            self.error(
                Code::Expected,
                span,
                format!("this `{}` closes nothing", kind.spelling()),
            )
            .fix("remove it, unless its opening bracket is missing", span, "");
            return;
        }
        let error = self.expected("the end of the line");
        if follows_declared_name && kind.is_name() {
            error
                .help("to declare two variables, put a comma between them")
                .fix(
                    "a name has no spaces; join its words",
                    previous.at_end().to(span.at_start()),
                    "_",
                );
        } else if follows_declared_name && starts_operand(kind) {
            error.fix("to give it a first value, add `=`", span.at_start(), "= ");
        } else {
            error
                .help("put an operator before this, or start a new line: each holds one statement");
        }
    }

    /// Whether a token comes from a `define`.
    pub(super) fn is_replacement(&self, position: usize) -> bool {
        self.errors.sources.text(self.p.span_at(position)) != self.p.text_at(position)
    }

    /// Reports that a `define` has replaced a name that is being declared. Its later uses are
    /// replaced too, so their lines are damaged.
    pub(super) fn replaced_name(&mut self) {
        let (span, sources) = (self.p.span(), self.errors.sources);
        let (written, is_known) = (sources.text(span), self.errors.damage.touches(span));
        self.error(
            Code::Expected,
            span,
            format!("`{written}` cannot be declared, since a `define` replaces it"),
        )
        .help("give this, or the `define`, another name");
        if is_known || self.errors.diagnostics.is_full() {
            return;
        }
        let later =
            (self.p.position()..).take_while(|&position| self.p.kind_at(position) != EndOfFile);
        for used in later.map(|position| self.p.span_at(position)) {
            if sources.text(used) == written {
                self.errors.damage.add(sources.whole_lines(used));
            }
        }
    }

    /// Reports two items of a list with nothing between them.
    pub(super) fn missing_separator(&mut self, closer: Kind) {
        let place = self.p.previous_span().at_end();
        let beside_text = self.p.at(Text) || self.p.kind_at(self.p.position() - 1) == Text;
        let error = self.expected(&format!("`,` or `{}`", closer.spelling()));
        if beside_text {
            error.help("to join text and a value, put `+` between them; to separate two arguments, put `,`");
        } else {
            error.fix("if a comma is missing, add it", place, ",");
        }
    }

    /// Reports that no value stands where one must, and leaves an error node in its place.
    pub(super) fn missing_value(&mut self) {
        let (kind, span) = (self.p.peek(), self.p.span());
        let before = self.p.kind_at(self.p.position().wrapping_sub(1));
        let joined = self.p.previous_span().to(span);
        match (before, kind) {
            (_, Semicolon) if before == Newline => super::report_semicolon(&mut self.errors, span),
            (Assign, Less | Greater) | (Equal | NotEqual, Assign) => {
                let meant = if kind == Assign {
                    before.spelling().to_owned()
                } else {
                    format!("{}=", kind.spelling())
                };
                self.error(Code::ForeignOperator, joined, "there is no such operator")
                    .replace_with(&meant);
            }
            (And | Or, _) if kind.is_comparison() => {
                self.expected("a value")
                    .help("write each comparison in full, like `n > 0 AND n < 10`");
            }
            (_, OpenBrace) if before == Newline => {
                self.error(Code::Braces, span, "a block has no braces in Epsilon")
                    .help("for a scope of its own, write `block` and `end block`");
            }
            (_, OpenBrace) => {
                self.error(
                    Code::Expected,
                    span,
                    "a list in braces can only give a variable its first value",
                )
                .help("use it where the variable is declared, or assign the elements one by one");
            }
            (_, Newline | EndOfFile)
                if !matches!(
                    before,
                    If | While | Switch | Case | To | Step | Delete | ElseIf
                ) =>
            {
                self.expected("a value")
                    .help("to go on in the next line, end this one with ` _`");
                if matches!(before, And | Or) {
                    let rest = self.p.span_at(self.next_line_start());
                    self.errors
                        .damage
                        .add(self.errors.sources.whole_lines(rest));
                }
            }
            (Newline, _) if !kind.is_reserved() || matches!(kind, And | Or) => {
                self.expected("a statement")
                    .help("if this line continues the one above, end that one with ` _`");
            }
            _ if kind.is_primitive() && self.p.nth(1) == OpenParen => {
                let word = kind.spelling();
                self.error(
                    Code::ForeignSyntax,
                    span,
                    "a cast puts the type in parentheses",
                )
                .replace_with(&format!("({word}) "));
            }
            _ if kind.is_primitive() && self.p.nth(1).is_name() => {
                self.expected("a value")
                    .help("a variable's type is written only where it is declared");
            }
            _ => {
                self.expected("a value");
            }
        }
        self.recovering = true;
        self.p.missing();
    }
}
