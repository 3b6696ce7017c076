//! OExpL's kinds of token and node. The comment on a node gives its children.

use crate::syntax::{kinds, lexing};

kinds! {
    ignores_case: false, replaced: None,
    trivia {
        #[regex(r"[ \t\r\n\x0B\x0C\u{A0}\u{FEFF}]+", logos::skip)]
        Space
        #[regex(r"//[^\r\n]*", allow_greedy = true)]
        #[token("/*", lexing::block_comment)]
        Comment
    }
    tokens {
        #[regex(r"[a-zA-Z][a-zA-Z0-9_]*")]
        Name
        #[regex(r"[0-9]+")]
        Integer
        #[regex(r#"["\u{201C}\u{201D}]"#, super::lexer::text)]
        Text
        Invalid
        EndOfFile
    }
    symbols {
        OpenParen "(" CloseParen ")" OpenBracket "[" CloseBracket "]" OpenBrace "{" CloseBrace "}"
        Comma "," Dot "." Semicolon ";" Assign "=" Ampersand "&"
        Plus "+" Minus "-" Star "*" Slash "/" Percent "%"
        Less "<" LessEqual "<=" Greater ">" GreaterEqual ">=" Equal "==" NotEqual "!="
        // Other languages' symbols, known only so as to explain them.
        AmpersandAmpersand "&&" BarBar "||" Bang "!"
    }
    reserved {
        Alloc "alloc" And "and" Begin "begin" Break "break" Breakpoint "breakpoint" Class "class"
        Continue "continue" Decl "decl" Delete "delete" Do "do" Else "else" End "end"
        EndClass "endclass" EndDecl "enddecl" EndIf "endif" EndType "endtype" EndWhile "endwhile"
        Extends "extends" Free "free" If "if" Initialize "initialize" Int "int" Main "main"
        New "new" Not "not" Null "null" Or "or" Read "read" Return "return" SelfWord "self"
        Str "str" Then "then" TypeWord "type" While "while" Write "write"
        // The lexer gives these the kinds of their other spellings.
        UpperAnd "AND" UpperNot "NOT" UpperNull "NULL" UpperOr "OR"
    }
    contextual {}
    nodes {
        /// TypeSection? ClassSection? Declarations? (Function+ | Script)
        File
        Error
        /// `type` RecordDecl* `endtype`
        TypeSection
        /// Name `{` Declaration+ `}`
        RecordDecl
        /// `class` ClassDecl* `endclass`
        ClassSection
        /// Name (`extends` Name)? `{` Declaration* Declarations Function* `}`
        ClassDecl
        /// `decl` Declaration* `enddecl`
        Declarations
        /// type Item+ `;`, where a type is `int`, `str` or a Name
        Declaration
        /// `*`? Name (Parameters | Dimension*)
        Item
        /// `[` Integer `]`
        Dimension
        /// `(` Parameter* `)`
        Parameters
        /// type `*`? Name
        Parameter
        /// type `*`? (Name | `main`) Parameters `{` Declarations? `begin` Body ReturnStmt `end` `;`? `}`
        Function
        /// `begin` Body `end` `;`?, or a Body alone
        Script
        /// statement*
        Body
        /// place `=` expression `;`
        AssignStmt
        /// (CallExpr | InitializeExpr | FreeExpr) `;`
        CallStmt
        /// (`read` | `delete`) `(` place `)` `;`
        PlaceStmt
        /// `write` `(` expression `)` `;`
        WriteStmt
        /// `if` expression `then` Body (`else` Body)? `endif` `;`
        IfStmt
        /// `while` expression `do` Body `endwhile` `;`
        WhileStmt
        /// (`break` | `continue` | `breakpoint`) `;`
        WordStmt
        /// `return` expression `;`
        ReturnStmt
        /// `(` expression `)`
        ParenExpr
        /// (`-` | `not`) expression
        PrefixExpr
        /// expression operator expression
        BinaryExpr
        /// `&` place
        AddressExpr
        /// `*` place
        TargetExpr
        /// place `[` expression `]`
        IndexExpr
        /// place `.` Name
        MemberExpr
        /// (Name | MemberExpr) Arguments
        CallExpr
        /// Expressions, with their commas and brackets.
        Arguments
        /// `initialize` `(` `)`
        InitializeExpr
        /// `alloc` `(` `)`
        AllocExpr
        /// `free` `(` place `)`
        FreeExpr
        /// `new` `(` Name `)`
        NewExpr
    }
}
