//! The table of codes. A code never changes its meaning, and a retired one is not reused.
//! Each has an entry in [`super::explanations`].

macro_rules! codes {
    ($($id:ident $name:ident)*) => {
        /// The kind of a mistake. Codes that start with `E` are errors, those with `W` warnings.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Code { $($name,)* }

        impl Code {
            #[cfg(test)]
            pub const ALL: &[Code] = &[$(Code::$name,)*];

            pub fn id(self) -> &'static str {
                match self { $(Code::$name => stringify!($id),)* }
            }
        }
    };
}

impl Code {
    pub fn is_error(self) -> bool {
        self.id().starts_with('E')
    }

    /// Whether an error elsewhere could be its cause, as a misspelt name leaves a variable unused.
    pub fn needs_correct_program(self) -> bool {
        use Code::{FallThrough, LeadingZero, NoEffect, UnreachableStatement, UnusedVariable};
        matches!(
            self,
            UnusedVariable | UnreachableStatement | FallThrough | NoEffect | LeadingZero
        )
    }
}

codes! {
    // Source text, `link` and `define`
    E0001 StrayCharacter
    E0002 Unterminated
    E0003 BadNumber
    E0004 BadEscape
    E0005 BadCharacterLiteral
    E0006 NameTooLong
    E0007 BadContinuation
    E0008 LinkNotFound
    E0009 LateDirective
    E0010 Redefined
    E0011 LimitExceeded

    // Grammar
    E0101 Expected
    E0102 UnclosedBracket
    E0103 UnclosedBlock
    E0104 WrongEnd
    E0105 Misplaced
    E0106 ReservedWord
    E0107 Semicolon
    E0108 Braces
    E0109 ForeignOperator
    E0110 ForeignSyntax
    E0111 OneLineIf

    // Names and declarations
    E0201 UnknownName
    E0202 UnknownType
    E0203 UnknownFunction
    E0204 UnknownMember
    E0205 MissingLink
    E0206 Duplicate
    E0207 Circular
    E0208 BadModifier
    E0209 BadType
    E0210 BadArraySize
    E0211 BadInitialiser
    E0212 NotConstant
    E0213 BadMain

    // Expressions
    E0301 TypeMismatch
    E0302 BadOperand
    E0303 BadCast
    E0304 NotAssignable
    E0305 NoAddress
    E0306 WholeArray
    E0307 WrongAccessOperator
    E0308 NoMatchingCall
    E0309 AmbiguousCall
    E0310 NotCallable
    E0311 BadFormat
    E0312 NoValue

    // Statements
    E0401 MissingReturn
    E0402 BadReturn
    E0403 JumpOutsideLoop
    E0404 DuplicateCase
    E0405 BadFor

    // Classes
    E0501 Private
    E0502 NeedsObject
    E0503 BadOverride
    E0504 BadConstructor
    E0505 NoConstructor
    E0506 Slicing
    E0507 NotCopyable
    E0508 BadParent

    // Assembly source
    E0601 InvalidBytecode

    // Dice and OExpL
    E0701 Undeclared
    W0701 NumberWraps

    // Evo
    E0801 InterfaceMismatch
    E0802 AmbiguousName
    E0803 ResultCount
    E0804 OverloadResults
    E0805 FieldArgument
    W0801 FreshArrayCompared

    W0001 LeadingZero
    W0002 SurprisingPrecedence
    W0003 AssignmentAsCondition
    W0004 LoopNeverRuns
    W0005 ShallowCopy
    W0006 DotOnThis
    W0007 ConstructorCase
    W0008 UnreachableHandler
    W0009 CopiedException
    W0010 UnusedVariable
    W0011 UnreachableStatement
    W0012 IndexOutOfRange
    W0013 ReturnedLocalAddress
    W0014 FallThrough
    W0015 NoEffect
}
