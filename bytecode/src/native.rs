//! The functions that the VM provides, which a module imports by name.
//!
//! The letters of `kinds` are those of [`crate::format`]; `a` takes a pointer and a size.

/// What a call may do, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[doc(hidden)]
pub enum Effect {
    /// Its results depend on its arguments alone, and it never throws.
    Pure,
    /// Its results depend on its arguments alone, but it may throw.
    Checked,
    /// It may read memory and use tables or the outside world, but changes and frees no block.
    Reads,
    /// It may also change and free the blocks that pointers reach.
    Writes,
}

struct Row {
    name: &'static str,
    parameters: &'static [&'static str],
    results: u32,
    effect: Effect,
    summary: &'static str,
}

macro_rules! natives {
    ($($native:ident $name:literal ($($parameter:ident)*) $results:literal $effect:ident $summary:literal)*) => {
        /// A function of the VM. Files refer to it by [`Native::name`], never by number.
        ///
        /// Of its [`Native::parameters`], `s` and `t` are strings, `p` and `q` pointers, `h` tables
        /// and `x`, `y` floats. A `size` is that of the array that a pointer names, or -1 if only
        /// its block bounds it. `kinds` is a string with one letter for each further value.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Native {
            $(#[doc = $summary] $native,)*
        }

        impl Native {
            /// Every native function. Their order and number may change.
            pub const ALL: &[Native] = &[$(Native::$native),*];

            /// The function that files call `name`.
            pub fn from_name(name: &str) -> Option<Native> {
                match name {
                    $($name => Some(Native::$native),)*
                    _ => None,
                }
            }

            fn row(self) -> &'static Row {
                match self {
                    $(Native::$native => &Row {
                        name: $name,
                        parameters: &[$(stringify!($parameter)),*],
                        results: $results,
                        effect: Effect::$effect,
                        summary: $summary,
                    },)*
                }
            }
        }
    };
}

natives! {
    Printf "printf" (format kinds) 1 Reads "writes the further values as the string format says; gives the count of bytes"
    Format "format" (format kinds) 1 Reads "as printf, but gives the text as a string"
    Scanf "scanf" (format kinds) 1 Writes "reads into the further pointers; gives how many were filled, or -1 at the end of input"
    Print "print" (s) 0 Reads "writes s"
    PrintLine "println" (s) 0 Reads "writes s and a line feed"
    PutChar "putchar" (c) 1 Reads "writes the low byte of c, and gives it"
    GetChar "getchar" () 1 Reads "the next byte of input, or -1"
    ReadLine "readline" () 1 Reads "the next line of input without its ending; empty at the end"
    Eof "eof" () 1 Reads "1 if no input is left, else 0"
    ArgumentCount "argc" () 1 Reads "how many command-line arguments there are, the program's name included"
    Argument "argv" (n) 1 Reads "command-line argument n, as a string"

    FileOpen "file.open" (path mode) 1 Reads "opens a file with the mode r, w or a, both strings; gives a handle above 0"
    FileReadLine "file.readline" (file) 1 Reads "the file's next line without its ending; empty at the end"
    FileRead "file.read" (file n) 1 Reads "up to n bytes of the file, as a string"
    FileWrite "file.write" (file s) 0 Reads "writes s to the file"
    FileEof "file.eof" (file) 1 Reads "1 if no byte of the file is left, else 0"
    FileClose "file.close" (file) 0 Reads "closes the file; a handle that is not open does nothing"

    DescriptorOpen "fd.open" (p flags) 1 Reads "opens the file that the text at p names, with the flags of Linux; gives a descriptor, or -1"
    DescriptorRead "fd.read" (fd p n size) 1 Writes "reads up to n bytes to p; gives how many, or -1"
    DescriptorWrite "fd.write" (fd p n size) 1 Reads "writes n bytes from p, for descriptors 1 and 2 to the output; gives how many, or -1"
    DescriptorSeek "fd.seek" (fd offset whence) 1 Reads "as lseek in POSIX; gives the new position, or -1"
    DescriptorClose "fd.close" (fd) 1 Reads "closes the descriptor; gives 0, or -1"
    InputInt "input.int" () 1 Reads "the next 32-bit integer of the input, with the blanks and the line end after it; none is a fault"
    InputLine "input.line" () 1 Reads "as readline, but the end of the input is a fault"

    Join "string.join" (s t) 1 Checked "s followed by t"
    JoinChar "string.join_char" (s c) 1 Checked "s followed by the byte c"
    JoinInt "string.join_int" (s n) 1 Checked "s followed by n in decimal"
    JoinFloat "string.join_float" (s x) 1 Checked "s followed by x as %g shows it"
    StringFromText "string.from_text" (p size) 1 Reads "the bytes at p up to the NUL, as a string"
    StringView "string.view" (s) 1 Reads "a read-only pointer to the bytes of s and a NUL"
    StringToChars "string.to_chars" (s) 1 Reads "a fresh managed block with the bytes of s and a NUL"
    StringCharCount "string.char_count" (s) 1 Checked "how many characters the UTF-8 in s has; a malformed sequence is one"
    StringDecode "string.decode" (s p) 0 Writes "stores the characters of s at p as 4-byte code points, with U+FFFD for a malformed sequence"
    StringEncode "string.encode" (p) 1 Reads "the 4-byte code points from p to the end of its block, as UTF-8, with U+FFFD for any that is no character"
    StringLength "string.length" (s) 1 Checked "how many bytes s has"
    StringAt "string.at" (s n) 1 Checked "byte n of s"
    StringEqual "string.equal" (s t) 1 Checked "1 if s and t have the same bytes, else 0"
    StringCompare "string.compare" (s t) 1 Checked "-1, 0 or 1 as s sorts before, with or after t"
    Substring "string.substring" (s from end) 1 Checked "the bytes of s from one index up to but not including the other"
    IndexOf "string.index_of" (s t) 1 Checked "where t first occurs in s, or -1"
    IndexOfChar "string.index_of_char" (s c) 1 Checked "where the byte c first occurs in s, or -1"
    StartsWith "string.starts_with" (s t) 1 Checked "1 if s starts with t, else 0"
    EndsWith "string.ends_with" (s t) 1 Checked "1 if s ends with t, else 0"
    Replace "string.replace" (s old new) 1 Checked "s with each occurrence of one string replaced by the other"
    ToUpper "string.to_upper" (s) 1 Checked "s with its ASCII letters in upper case"
    ToLower "string.to_lower" (s) 1 Checked "s with its ASCII letters in lower case"
    Trim "string.trim" (s) 1 Checked "s without the bytes up to 32 at either end"
    ToInt "string.to_int" (s) 1 Checked "the 32-bit integer that s spells"
    ToLong "string.to_long" (s) 1 Checked "the 64-bit integer that s spells"
    ToDouble "string.to_double" (s) 1 Checked "the float that s spells"

    TableNew "table.new" () 1 Reads "an empty table"
    TableGet "table.get" (h s) 1 Reads "the value of the key s; a missing key is a fault"
    TableGetOrZero "table.get_or_zero" (h s) 1 Reads "the value of the key s, or 0"
    TableSet "table.set" (h s value) 0 Reads "adds the key s, or replaces its value"
    TableContains "table.contains" (h s) 1 Reads "1 if the key s is present, else 0"
    TableRemove "table.remove" (h s) 0 Reads "removes the key s if it is present"
    TableLength "table.length" (h) 1 Reads "how many keys there are"
    TableNewest "table.newest" (h) 1 Reads "how many keys were ever added, which is the serial number of the last"
    TableNext "table.next" (h after last) 1 Reads "the lowest serial number of a present key that is above after and at most last, or 0"
    TableKey "table.key" (h serial) 1 Reads "the present key with that serial number"

    Sqrt "sqrt" (x) 1 Pure "the square root of x"
    Pow "pow" (x y) 1 Pure "x to the power y"
    Exp "exp" (x) 1 Pure "e to the power x"
    Log "log" (x) 1 Pure "the natural logarithm of x"
    Log10 "log10" (x) 1 Pure "the base-10 logarithm of x"
    Sin "sin" (x) 1 Pure "the sine of x"
    Cos "cos" (x) 1 Pure "the cosine of x"
    Tan "tan" (x) 1 Pure "the tangent of x"
    Asin "asin" (x) 1 Pure "the arc sine of x"
    Acos "acos" (x) 1 Pure "the arc cosine of x"
    Atan "atan" (x) 1 Pure "the arc tangent of x"
    Atan2 "atan2" (y x) 1 Pure "the angle of the point (x, y)"
    Floor "floor" (x) 1 Pure "x rounded down"
    Ceil "ceil" (x) 1 Pure "x rounded up"
    Round "round" (x) 1 Pure "x rounded to the nearest whole number, halves away from zero"
    Fabs "fabs" (x) 1 Pure "x without its sign"
    Fmod "fmod" (x y) 1 Pure "the remainder of x / y, with the sign of x"

    Strlen "strlen" (p) 1 Reads "as in C"
    Strcmp "strcmp" (p q) 1 Reads "as in C: the difference of the first bytes that differ"
    Strncmp "strncmp" (p q n) 1 Reads "as in C"
    Strcpy "strcpy" (p q size) 1 Writes "as in C"
    Strncpy "strncpy" (p q n size) 1 Writes "as in C"
    Strcat "strcat" (p q size) 1 Writes "as in C"
    Strchr "strchr" (p c) 1 Reads "as in C"
    Strstr "strstr" (p q) 1 Reads "as in C"
    Memmove "memmove" (p q n) 1 Writes "as in C"
    Memset "memset" (p c n) 1 Writes "as in C"
    Memcmp "memcmp" (p q n) 1 Reads "as in C"

    Calloc "calloc" (count n) 1 Reads "a zeroed heap block of count times n bytes"
    Realloc "realloc" (p n) 1 Writes "as in C; the old block is always freed, and added bytes are zero"
    Atoi "atoi" (p) 1 Reads "as in C"
    Atof "atof" (p) 1 Reads "as in C"
    Rand "rand" () 1 Reads "the next pseudo-random integer from 0 to 2147483647, the same on every machine"
    Srand "srand" (seed) 0 Reads "restarts the sequence of rand"
    Clock "clock" () 1 Reads "the seconds since the program started, as a float"
    Time "time" () 1 Reads "the whole seconds since 1970"
}

impl Native {
    /// What files and listings call it.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// The names of the values that every call passes.
    pub fn parameters(self) -> &'static [&'static str] {
        self.row().parameters
    }

    /// Whether a call may pass further values.
    pub fn is_variadic(self) -> bool {
        matches!(self, Native::Printf | Native::Format | Native::Scanf)
    }

    /// How many values it gives: 0 or 1.
    pub fn results(self) -> u32 {
        self.row().results
    }

    #[doc(hidden)]
    pub fn effect(self) -> Effect {
        self.row().effect
    }

    /// One line on what it does.
    pub fn summary(self) -> &'static str {
        self.row().summary
    }
}
