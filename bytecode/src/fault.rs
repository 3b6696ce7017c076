//! The exceptions that the VM itself throws.

macro_rules! faults {
    ($($code:literal $fault:ident $name:literal $doc:literal)*) => {
        /// A kind of run-time error.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[repr(u8)]
        #[non_exhaustive]
        pub enum Fault {
            $(#[doc = $doc] $fault = $code,)*
        }

        impl Fault {
            /// Every fault, in the order of their numbers.
            pub const ALL: &[Fault] = &[$(Fault::$fault),*];

            /// How listings spell this fault.
            pub fn name(self) -> &'static str {
                match self {
                    $(Fault::$fault => stringify!($fault),)*
                }
            }

            /// The name of its class in Epsilon, and in reports unless the module gives another.
            pub fn default_name(self) -> &'static str {
                match self {
                    $(Fault::$fault => $name,)*
                }
            }

            /// One line on what causes it.
            pub fn cause(self) -> &'static str {
                match self {
                    $(Fault::$fault => $doc,)*
                }
            }
        }
    };
}

faults! {
    0 Uninitialized "UninitializedPointerException" "use of NULL, or of bytes that never were a pointer, string or table"
    1 OutOfBounds "OutofBoundArrayException" "an access outside a block, or an index outside its limit"
    2 Dangling "DanglingPointerException" "an access to a freed block or an ended local"
    3 ReadOnly "ReadOnlyMemoryException" "a write into a constant or a string"
    4 InvalidDelete "InvalidDeleteException" "freeing what is not the start of a live heap block"
    5 InvalidCast "InvalidCastException" "an object of the wrong class"
    6 DivideByZero "DivideByZeroException" "integer division by zero"
    7 StackOverflow "StackOverflowException" "calls nested too deeply"
    8 OutOfMemory "OutOfMemoryException" "the memory limit is reached"
    9 KeyNotFound "KeyNotFoundException" "reading a key that a table lacks"
    10 Format "FormatException" "a format that does not fit its values, or text that is no number"
    11 Argument "ArgumentException" "a value outside what an operation allows"
    12 Io "IOException" "a file cannot be opened, read or written"
    13 Assertion "Exception" "a failed assertion"
}

impl Fault {
    /// The fault that `byte` stands for in a file.
    pub fn from_byte(byte: u8) -> Option<Fault> {
        Fault::ALL.get(usize::from(byte)).copied()
    }
}

/// How a program sees one kind of fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FaultBinding {
    /// No two bindings of a module have the same.
    pub fault: Fault,
    /// What reports call it, if not by its default name.
    pub name: Option<String>,
    /// The class of the object that is thrown. The VM makes it with no constructor: all zeros
    /// but for its class id and its message.
    pub class: Option<u32>,
}
