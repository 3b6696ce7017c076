//! Dice's kinds of token and node. The comment on a node gives its children.

use crate::syntax::{kinds, lexing};

kinds! {
    ignores_case: false, replaced: None,
    trivia {
        #[regex(r"[ \t\r\n\x0B\x0C\u{A0}\u{FEFF}]+", logos::skip)]
        Space
        #[token("(*", super::lexer::comment)]
        Comment
    }
    tokens {
        #[regex(r"[a-zA-Z][a-zA-Z0-9_]*")]
        Name
        #[regex(r"[0-9]+")]
        Integer
        #[regex(r"[0-9]+\.[0-9]+")]
        Real
        #[regex(r#"["\u{201C}\u{201D}]"#, lexing::quoted)]
        Text
        #[regex(r"['\u{2018}\u{2019}]", lexing::quoted)]
        Character
        /// Known only so as to explain it.
        #[regex(r"//[^\r\n]*", allow_greedy = true)]
        #[token("/*", lexing::block_comment)]
        ForeignComment
        Invalid
        EndOfFile
    }
    symbols {
        OpenParen "(" CloseParen ")" OpenBracket "[" CloseBracket "]" OpenBrace "{" CloseBrace "}"
        Comma "," Dot "." Semicolon ";" Bar "|" Assign "="
        Plus "+" Minus "-" Star "*" Slash "/" Percent "%" PlusPlus "++"
        Less "<" LessEqual "<=" Greater ">" GreaterEqual ">=" Equal "==" NotEqual "!="
        // Other languages' symbols, known only so as to explain them.
        AmpersandAmpersand "&&" Bang "!"
    }
    reserved {
        And "and" Bool "bool" Break "break" Char "char" Class "class" Constructor "constructor"
        Continue "continue" Delete "delete" Else "else" Extends "extends" False "false"
        Float "float" For "for" If "if" Include "include" Int "int" New "new" Not "not"
        Null "null" Or "or" Private "private" Public "public" Return "return" This "this"
        True "true" Void "void" While "while"
    }
    contextual {}
    nodes {
        /// IncludeDecl* ClassDecl*
        File
        Error
        /// `include` `(` (Text | Name) `)` `;`?
        IncludeDecl
        /// `class` Name (`extends` Name)? `{` (FieldDecl | MethodDecl | ConstructorDecl)* `}`
        ClassDecl
        /// access Type Name `;`
        FieldDecl
        /// access Type Name Parameters Block
        MethodDecl
        /// `constructor` Parameters Block
        ConstructorDecl
        /// `(` Parameter* `)`
        Parameters
        /// Type Name
        Parameter
        /// (primitive | `class`? Name) (`[` `]`)*
        Type
        /// `{` statement* `}`
        Block
        /// Type Name (`=` expression)? `;`
        LocalDecl
        /// expression? `;`
        ExprStmt
        /// `return` expression? `;`
        ReturnStmt
        /// (`break` | `continue`) `;`
        JumpStmt
        /// Branch (`else` Branch)* (`else` statement)?
        IfStmt
        /// `if` `(` expression `)` statement
        Branch
        /// `while` `(` expression `)` statement
        WhileStmt
        /// `for` `(` Clause `;` Clause `;` Clause `)` statement
        ForStmt
        /// expression?
        Clause
        /// `(` expression `)`
        ParenExpr
        /// operator expression
        PrefixExpr
        /// expression `++`
        IncrementExpr
        /// expression operator expression
        BinaryExpr
        /// expression `=` expression
        AssignExpr
        /// (Name | MemberExpr) Arguments
        CallExpr
        /// Expressions, with their commas and brackets.
        Arguments
        /// expression `[` expression `]`
        IndexExpr
        /// expression `.` Name
        MemberExpr
        /// `new` Name Arguments
        NewExpr
        /// `new`? Type Dimension+
        NewArrayExpr
        /// `[` expression `]`
        Dimension
        /// `|` expression (`,` expression)* `|`
        ArrayExpr
    }
}

impl Kind {
    pub fn is_primitive(self) -> bool {
        matches!(
            self,
            Kind::Int | Kind::Float | Kind::Char | Kind::Bool | Kind::Void
        )
    }
}
