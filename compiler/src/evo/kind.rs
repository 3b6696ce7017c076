//! Evo's kinds of token and node. The comment on a node gives its children.

use crate::syntax::kinds;

impl Kind {
    /// Whether it only surrounds or separates the items of a list.
    pub fn is_punctuation(self) -> bool {
        use Kind::*;
        matches!(
            self,
            OpenParen | CloseParen | OpenBrace | CloseBrace | Comma | Semicolon | Newline
        )
    }

    pub fn is_primitive(self) -> bool {
        matches!(self, Kind::Int | Kind::Bool | Kind::Char)
    }

    pub fn ends_statement(self) -> bool {
        use Kind::*;
        matches!(self, Newline | Semicolon | CloseBrace | EndOfFile)
    }
}

kinds! {
    ignores_case: false, replaced: None,
    trivia {
        #[regex(r"[ \t\x0B\x0C\u{A0}\u{FEFF}]+", logos::skip)]
        Space
        #[regex(r"//[^\r\n]*", allow_greedy = true)]
        LineComment
        #[token("/*", crate::syntax::lexing::block_comment)]
        BlockComment
        /// A line ending inside brackets.
        LineBreak
    }
    tokens {
        /// Also a comment that spans lines.
        #[regex(r"\r\n?|\n")]
        Newline
        #[regex(r"[A-Za-z][A-Za-z0-9_]*|_[A-Za-z0-9_]+")]
        Name
        #[regex(r"[0-9][A-Za-z0-9_.]*")]
        Number
        #[regex("[\"\u{201C}\u{201D}]", crate::syntax::lexing::quoted)]
        Text
        #[regex("['\u{2018}\u{2019}]", crate::syntax::lexing::quoted)]
        Character
        /// An operator of other languages.
        #[regex(r"[-+*/%&|:]=|\+\+|<<|>>|[\^?]")]
        Foreign
        Invalid
        EndOfFile
    }
    symbols {
        OpenParen "(" CloseParen ")" OpenBracket "[" CloseBracket "]" OpenBrace "{" CloseBrace "}"
        Comma "," Colon ":" Semicolon ";" Dot "." Underscore "_" Assign "="
        Bang "!" Tilde "~" Star "*" Slash "/" Percent "%" Plus "+" Minus "-"
        Less "<" LessOrEqual "<=" Greater ">" GreaterOrEqual ">=" Equal "==" NotEqual "!="
        Ampersand "&" Bar "|" And "&&" Or "||"
    }
    reserved {
        Int "int" Bool "bool" Char "char" TypeWord "type" While "while" For "for" If "if"
        Else "else" Continue "continue" Break "break" Return "return" Import "import"
        Const "const" False "false" True "true" Null "null" Void "void"
    }
    contextual {}
    nodes {
        Error
        /// (ImportDecl | TypeDecl | FunctionDecl | Assignment)*
        File
        /// `import` Name
        ImportDecl
        /// `type` Name ((`=` | `:`) Fields)?
        TypeDecl
        /// `{` Typed* `}`
        Fields
        /// `void`? Name Parameters (`:` Results)? Block?
        FunctionDecl
        /// `(` Typed* `)`
        Parameters
        /// Type | `(` Type* `)`
        Results
        /// Name `:` Type
        Typed
        /// (primitive | Name (`.` Name)?) (`[` `]`)*
        Type
        /// `{` statement* `}`. An expression, `break` or `continue` is a statement as it stands.
        Block
        /// `const`? Targets (`=` expression)?
        Assignment
        /// (Typed | expression)+
        Targets
        /// Branch (`else` Branch)* (`else` Block)?
        IfStmt
        /// `if` ParenExpr Block
        Branch
        /// `while` ParenExpr Block
        WhileStmt
        /// `for` `(` ForPart `;` ForPart `;` ForPart `)` Block
        ForStmt
        /// (Assignment | expression)?
        ForPart
        /// `return` expression*
        ReturnStmt
        /// `(` expression `)`
        ParenExpr
        /// `{` expression* `}`
        ArrayExpr
        /// operator expression
        PrefixExpr
        /// `(` primitive `)` expression
        CastExpr
        /// expression operator expression
        BinaryExpr
        /// expression Arguments
        CallExpr
        /// `(` (NamedArgument | expression)* `)`
        Arguments
        /// Name `=` expression
        NamedArgument
        /// expression `[` expression? `]`. After a type, it makes an array.
        IndexExpr
        /// expression `.` Name
        MemberExpr
    }
}
