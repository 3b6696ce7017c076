//! Epsilon's kinds of token and node. The comment on a node gives its children.

use crate::syntax::kinds;

impl Kind {
    /// The spelling, in the letter case that is the custom.
    pub fn usual_spelling(self) -> &'static str {
        match self {
            Kind::And => "AND",
            Kind::Or => "OR",
            Kind::Not => "NOT",
            Kind::True => "TRUE",
            Kind::False => "FALSE",
            Kind::Null => "NULL",
            _ => self.spelling(),
        }
    }

    pub fn is_primitive(self) -> bool {
        use Kind::*;
        matches!(self, Boolean | Char | Int | Long | Float | Double | Void)
    }

    pub fn is_modifier(self) -> bool {
        use Kind::*;
        matches!(self, Public | Private | Static | Const)
    }

    pub fn is_assignment(self) -> bool {
        self == Kind::Assign || self.without_assignment().is_some()
    }

    pub fn is_comparison(self) -> bool {
        use Kind::*;
        matches!(
            self,
            Less | LessEqual | Greater | GreaterEqual | Equal | NotEqual
        )
    }

    /// `+` for `+=`, and so on.
    pub fn without_assignment(self) -> Option<Kind> {
        use Kind::*;
        Some(match self {
            PlusAssign => Plus,
            MinusAssign => Minus,
            StarAssign => Star,
            SlashAssign => Slash,
            PercentAssign => Percent,
            AmpersandAssign => Ampersand,
            CaretAssign => Caret,
            BarAssign => Bar,
            ShiftLeftAssign => ShiftLeft,
            ShiftRightAssign => ShiftRight,
            _ => return None,
        })
    }

    pub fn ends_line(self) -> bool {
        matches!(self, Kind::Newline | Kind::EndOfFile)
    }
}

kinds! {
    ignores_case: true, replaced: Some(Kind::DefinedName),
    trivia {
        #[regex(r"[ \t\x0B\x0C\u{A0}\u{FEFF}]+", logos::skip)]
        Space
        #[regex(r"//[^\r\n]*", allow_greedy = true)]
        LineComment
        #[token("/*", crate::syntax::lexing::block_comment)]
        BlockComment
        #[token("_")]
        Continuation
        /// A line ending that does not end a statement.
        JoinedNewline
        /// A name that a `define` replaced.
        DefinedName
        /// A whole `link` or `define`, which the loader has dealt with.
        Directive
    }
    tokens {
        /// A line ending, or a comment that spans lines.
        #[regex(r"\r\n?|\n")]
        Newline
        #[regex(r"[a-zA-Z\u{C0}-\u{24F}][a-zA-Z0-9_\u{C0}-\u{24F}]*|_[a-zA-Z0-9_]+")]
        Name
        /// Takes in trailing letters, so that `12abc` is one mistake.
        #[regex(r"\.?[0-9]", super::lexer::number)]
        Number
        #[regex(r#"["\u{201C}\u{201D}]"#, crate::syntax::lexing::quoted)]
        Text
        #[regex(r"['\u{2018}\u{2019}]", crate::syntax::lexing::quoted)]
        Character
        /// What the lexer has reported and can make nothing of.
        Invalid
        EndOfFile
    }
    symbols {
        OpenParen "(" CloseParen ")" OpenBracket "[" CloseBracket "]" OpenBrace "{" CloseBrace "}"
        Comma "," Dot "." Arrow "->" Colon ":" ColonColon "::" Question "?" Pound "#" At "@"
        Plus "+" Minus "-" Star "*" Slash "/" Percent "%" PlusPlus "++" MinusMinus "--"
        Ampersand "&" Bar "|" Caret "^" Tilde "~" ShiftLeft "<<" ShiftRight ">>"
        Less "<" LessEqual "<=" Greater ">" GreaterEqual ">=" Equal "==" NotEqual "!="
        Assign "=" PlusAssign "+=" MinusAssign "-=" StarAssign "*=" SlashAssign "/="
        PercentAssign "%=" AmpersandAssign "&=" CaretAssign "^=" BarAssign "|="
        ShiftLeftAssign "<<=" ShiftRightAssign ">>="
        // Other languages' symbols, known only so as to explain them.
        Semicolon ";" AmpersandAmpersand "&&" BarBar "||" Bang "!" LessGreater "<>"
    }
    reserved {
        Alias "alias" And "and" As "as" Boolean "boolean" Break "break" Case "case" Catch "catch"
        Char "char" Class "class" Const "const" Constructor "constructor" Continue "continue"
        Default "default" Define "define" Destructor "destructor" Do "do" Double "double"
        Else "else" ElseIf "elseif" EndIf "endif" Enum "enum" Extends "extends" False "false"
        Float "float" For "for" Function "function" If "if" Int "int" Long "long" New "new"
        Not "not" Null "null" Or "or" Private "private" Public "public" Record "record"
        Return "return" Sizeof "sizeof" Static "static" Switch "switch" Then "then" This "this"
        Throw "throw" True "true" Try "try" Void "void" While "while"
    }
    contextual {
        Block "block" Delete "delete" End "end" Hash "hash" In "in" Link "link" Next "next"
        Reverse "reverse" Step "step" To "to"
    }
    nodes {
        /// Declarations.
        File
        Error
        /// `class` Name (`extends` Type)? Body Ending
        ClassDecl
        /// `record` Name Body Ending
        RecordDecl
        /// `enum` Name Enumerator* Ending
        EnumDecl
        /// Name (`=` expression)?
        Enumerator
        /// `alias` Type Declarator
        AliasDecl
        /// modifier* (`function` | `constructor` | `destructor`) Type? Name Parameters (`as` Type)? Body Ending
        FunctionDecl
        /// Parameter*
        Parameters
        /// `const`? Type Declarator
        Parameter
        /// modifier* Type Declarator+
        VariableDecl
        /// `#`* Name Dimension* (`=` (List | expression))?
        Declarator
        /// `[` expression? `]`
        Dimension
        /// `{` (List | expression)* `}`
        List
        /// `hash`? (`record` | `enum`)? (primitive | Name) `#`* Dimension*
        Type
        /// Statements or members. An expression is a statement as it stands.
        Body
        /// `end` and its word, `endif`, or `next` Name?
        Ending
        /// Branch+ (`else` Body)? Ending
        IfStmt
        /// (`if` | `else` `if` | `elseif`) Condition `then` Body
        Branch
        /// expression
        Condition
        /// `switch` Condition CaseClause* Ending
        SwitchStmt
        /// (`case` Arguments | `default`) `:` Body
        CaseClause
        /// `while` Condition Body Ending
        WhileStmt
        /// `do` Body `while` Condition
        DoStmt
        /// `for` Type? Name (`=` expression `to` expression (`step` expression)? `reverse`? | `in` expression) Body Ending
        ForStmt
        /// `block` Body Ending
        BlockStmt
        /// `try` Body CatchClause* Ending
        TryStmt
        /// `catch` (Type Name?)? Body
        CatchClause
        BreakStmt
        ContinueStmt
        /// `return` expression?
        ReturnStmt
        /// `throw` expression?
        ThrowStmt
        /// `delete` (`[` `]`)? expression
        DeleteStmt
        /// `(` expression `)`
        ParenExpr
        /// operator expression
        PrefixExpr
        /// expression operator
        PostfixExpr
        /// expression operator expression
        BinaryExpr
        /// expression operator expression
        AssignExpr
        /// expression `?` expression `:` expression
        ConditionalExpr
        /// `(` Type `)` expression
        CastExpr
        /// `sizeof` (`(` Type `)` | expression)
        SizeofExpr
        /// `new` Type (Arguments | `[` expression `]`)?
        NewExpr
        /// expression Arguments
        CallExpr
        /// Expressions, with their commas and any brackets.
        Arguments
        /// expression `[` expression `]`
        IndexExpr
        /// expression (`.` | `->`) Name
        MemberExpr
        /// Name `::` Name
        ScopeExpr
    }
}
