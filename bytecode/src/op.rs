//! The opcode table, from which the encoder, decoder, verifier, listing and manual all work.

/// What may stand at one place in an instruction's operand list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OperandKind {
    /// A register, a small integer or a constant.
    Value,
    /// Any number of values, to the end of the list.
    Values,
    /// A place in memory.
    Address,
    /// An instruction of the same function.
    Label,
    /// Any number of labels, to the end of the list.
    Labels,
    /// A function of the module.
    Function,
    /// An entry of the module's imports.
    Import,
    /// A type of the module.
    Type,
    /// A class of the module.
    Class,
    /// An addressable local of the same function.
    Local,
    /// A kind of run-time error.
    Fault,
    /// A size or a vtable slot.
    Number,
}

impl OperandKind {
    /// Whether it stands for any number of operands. Only an opcode's last kind can.
    #[inline]
    pub fn is_list(self) -> bool {
        matches!(self, OperandKind::Values | OperandKind::Labels)
    }
}

/// How many registers an instruction writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Results {
    /// It writes none.
    None,
    /// It writes one, which the effects call `d`.
    One,
    /// As many as the callee gives.
    OfCallee,
}

/// Where control can go after an instruction, besides its labels.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Flow {
    Next,
    NextOrThrow,
    Stop,
    Throw,
}

struct Row {
    name: &'static str,
    results: Results,
    operands: &'static [OperandKind],
    flow: Flow,
    effect: &'static str,
}

macro_rules! opcodes {
    ($($code:literal $op:ident $name:literal $results:ident [$($kind:ident)*] $flow:ident $effect:literal)*) => {
        /// An opcode. In the effects, `d` is the result and `a`, `b`, `c` are the operands in order.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[repr(u8)]
        #[non_exhaustive]
        pub enum Op {
            $(#[doc = $effect] $op = $code,)*
        }

        impl Op {
            /// Every opcode, in the order of their bytes.
            pub const ALL: &[Op] = &[$(Op::$op),*];

            /// The opcode that `byte` stands for in a file.
            pub fn from_byte(byte: u8) -> Option<Op> {
                match byte {
                    $($code => Some(Op::$op),)*
                    _ => None,
                }
            }

            #[inline]
            fn row(self) -> &'static Row {
                match self {
                    $(Op::$op => &Row {
                        name: $name,
                        results: Results::$results,
                        operands: &[$(OperandKind::$kind),*],
                        flow: Flow::$flow,
                        effect: $effect,
                    },)*
                }
            }
        }
    };
}

opcodes! {
    0x01 Move "move" One [Value] Next "d = a"
    0x02 Select "select" One [Value Value Value] Next "d = b if a is not 0, else c"

    0x08 AddI32 "add.i32" One [Value Value] Next "d = a + b, wrapped to 32 bits"
    0x09 SubI32 "sub.i32" One [Value Value] Next "d = a - b, wrapped to 32 bits"
    0x0a MulI32 "mul.i32" One [Value Value] Next "d = a * b, wrapped to 32 bits"
    0x0b DivI32 "div.i32" One [Value Value] NextOrThrow "d = a / b in 32 bits, towards zero; b = 0 is a fault"
    0x0c RemI32 "rem.i32" One [Value Value] NextOrThrow "d = a % b in 32 bits, with the sign of a; b = 0 is a fault"
    0x0d ShlI32 "shl.i32" One [Value Value] Next "d = a << (b modulo 32), wrapped to 32 bits"
    0x0e ShrI32 "shr.i32" One [Value Value] Next "d = a >> (b modulo 32), keeping the sign"

    0x10 AddI64 "add.i64" One [Value Value] Next "d = a + b, wrapped to 64 bits"
    0x11 SubI64 "sub.i64" One [Value Value] Next "d = a - b, wrapped to 64 bits"
    0x12 MulI64 "mul.i64" One [Value Value] Next "d = a * b, wrapped to 64 bits"
    0x13 DivI64 "div.i64" One [Value Value] NextOrThrow "d = a / b, towards zero; b = 0 is a fault"
    0x14 RemI64 "rem.i64" One [Value Value] NextOrThrow "d = a % b, with the sign of a; b = 0 is a fault"
    0x15 ShlI64 "shl.i64" One [Value Value] Next "d = a << (b modulo 64)"
    0x16 ShrI64 "shr.i64" One [Value Value] Next "d = a >> (b modulo 64), keeping the sign"

    0x18 And "and" One [Value Value] Next "d = the bits set in both a and b"
    0x19 Or "or" One [Value Value] Next "d = the bits set in a or b"
    0x1a Xor "xor" One [Value Value] Next "d = the bits that differ in a and b"

    0x20 AddF32 "add.f32" One [Value Value] Next "d = a + b, rounded to single precision"
    0x21 SubF32 "sub.f32" One [Value Value] Next "d = a - b, rounded to single precision"
    0x22 MulF32 "mul.f32" One [Value Value] Next "d = a * b, rounded to single precision"
    0x23 DivF32 "div.f32" One [Value Value] Next "d = a / b, rounded to single precision"
    0x24 AddF64 "add.f64" One [Value Value] Next "d = a + b in double precision"
    0x25 SubF64 "sub.f64" One [Value Value] Next "d = a - b in double precision"
    0x26 MulF64 "mul.f64" One [Value Value] Next "d = a * b in double precision"
    0x27 DivF64 "div.f64" One [Value Value] Next "d = a / b in double precision"
    0x28 NegF64 "neg.f64" One [Value] Next "d = the float a with its sign flipped"

    0x30 WrapI32 "wrap.i32" One [Value] Next "d = the low 32 bits of a, as a signed integer"
    0x31 RoundF32 "round.f32" One [Value] Next "d = the float a, rounded to single precision"
    0x32 FloatF32 "float.f32" One [Value] Next "d = the single-precision float nearest to the integer a"
    0x33 FloatF64 "float.f64" One [Value] Next "d = the double-precision float nearest to the integer a"
    0x34 TruncI32 "trunc.i32" One [Value] Next "d = the float a without its fraction, held to 32 bits; NaN gives 0"
    0x35 TruncI64 "trunc.i64" One [Value] Next "d = the float a without its fraction, held to 64 bits; NaN gives 0"

    0x38 Eq "eq" One [Value Value] Next "d = 1 if the integers a and b are equal, else 0"
    0x39 Ne "ne" One [Value Value] Next "d = 1 if the integers a and b differ, else 0"
    0x3a Lt "lt" One [Value Value] Next "d = 1 if the integer a < b, else 0"
    0x3b Le "le" One [Value Value] Next "d = 1 if the integer a <= b, else 0"
    0x3c EqF64 "eq.f64" One [Value Value] Next "d = 1 if the floats a and b are equal, else 0"
    0x3d NeF64 "ne.f64" One [Value Value] Next "d = 1 if the floats a and b differ or one is NaN, else 0"
    0x3e LtF64 "lt.f64" One [Value Value] Next "d = 1 if the float a < b, else 0"
    0x3f LeF64 "le.f64" One [Value Value] Next "d = 1 if the float a <= b, else 0"
    0x40 EqPtr "eq.ptr" One [Value Value] Next "d = 1 if the pointers a and b have one address, else 0"
    0x41 NePtr "ne.ptr" One [Value Value] Next "d = 1 if the pointers a and b have different addresses, else 0"
    0x42 LtPtr "lt.ptr" One [Value Value] Next "d = 1 if the address of a is below that of b, else 0"
    0x43 LePtr "le.ptr" One [Value Value] Next "d = 1 if the address of a is not above that of b, else 0"

    0x48 Jump "jump" None [Label] Stop "go to a"
    0x49 Switch "switch" None [Value Label Labels] Stop "go to the label numbered a, from 0, in the list after b; to b if there is none"
    0x4a JumpEq "jeq" None [Value Value Label] Next "go to c if the integers a and b are equal"
    0x4b JumpNe "jne" None [Value Value Label] Next "go to c if the integers a and b differ"
    0x4c JumpLt "jlt" None [Value Value Label] Next "go to c if the integer a < b"
    0x4d JumpLe "jle" None [Value Value Label] Next "go to c if the integer a <= b"
    0x4e JumpEqF64 "jeq.f64" None [Value Value Label] Next "go to c if the floats a and b are equal"
    0x4f JumpNeF64 "jne.f64" None [Value Value Label] Next "go to c if the floats a and b differ or one is NaN"
    0x50 JumpLtF64 "jlt.f64" None [Value Value Label] Next "go to c if the float a < b"
    0x51 JumpLeF64 "jle.f64" None [Value Value Label] Next "go to c if the float a <= b"
    0x52 JumpNotLtF64 "jnlt.f64" None [Value Value Label] Next "go to c unless the float a < b, so also if one is NaN"
    0x53 JumpNotLeF64 "jnle.f64" None [Value Value Label] Next "go to c unless the float a <= b, so also if one is NaN"
    0x54 JumpEqPtr "jeq.ptr" None [Value Value Label] Next "go to c if the pointers a and b have one address"
    0x55 JumpNePtr "jne.ptr" None [Value Value Label] Next "go to c if the pointers a and b have different addresses"
    0x56 JumpLtPtr "jlt.ptr" None [Value Value Label] Next "go to c if the address of a is below that of b"
    0x57 JumpLePtr "jle.ptr" None [Value Value Label] Next "go to c if the address of a is not above that of b"

    0x60 LoadU8 "load.u8" One [Address] NextOrThrow "d = the byte at a"
    0x61 LoadI32 "load.i32" One [Address] NextOrThrow "d = the 32-bit integer at a"
    0x62 LoadI64 "load.i64" One [Address] NextOrThrow "d = the 64-bit integer, pointer, string or table at a"
    0x63 LoadF32 "load.f32" One [Address] NextOrThrow "d = the single-precision float at a"
    0x64 LoadF64 "load.f64" One [Address] NextOrThrow "d = the double-precision float at a"
    0x68 StoreU8 "store.u8" None [Address Value] NextOrThrow "the byte at a = the low 8 bits of b"
    0x69 StoreI32 "store.i32" None [Address Value] NextOrThrow "the 4 bytes at a = the low 32 bits of b"
    0x6a StoreI64 "store.i64" None [Address Value] NextOrThrow "the 8 bytes at a = the integer, pointer, string or table b"
    0x6b StoreF32 "store.f32" None [Address Value] NextOrThrow "the 4 bytes at a = the float b in single precision"
    0x6c StoreF64 "store.f64" None [Address Value] NextOrThrow "the 8 bytes at a = the float b"
    0x70 Copy "copy" None [Address Address Number] NextOrThrow "the c bytes at a = the c bytes at b, which is checked first; they may overlap"
    0x71 Zero "zero" None [Address Number] NextOrThrow "the b bytes at a = 0"

    0x78 Lea "lea" One [Address] NextOrThrow "d = a pointer to a; nothing is checked but the limit of the index"
    0x79 Addr "addr" One [Value] Next "d = the address of the pointer a, as an integer"
    0x7a Distance "distance" One [Value Value Number] Next "d = (address of a - address of b) / c, wrapped to 32 bits"
    0x7b Length "length" One [Value Number] NextOrThrow "d = how many elements of b bytes lie between the pointer a and the end of its block"
    0x7c Enter "enter" None [Local] Next "start a new life of the local a, filled with zeros"
    0x7d Leave "leave" None [Local] Next "end the life of the local a, so that pointers to it dangle"

    0x80 New "new" One [Type Value] NextOrThrow "d = a zeroed heap block of b elements of type a"
    0x81 NewManaged "new.managed" One [Type Value] NextOrThrow "as new, but the block is also reclaimed once nothing points to it"
    0x82 Delete "delete" None [Value] NextOrThrow "run the destructor of each element of the block a, last first, then free it; NULL does nothing"
    0x83 Free "free" None [Value] NextOrThrow "free the block a without running destructors; NULL does nothing"
    0x84 Check "check" None [Value Class] NextOrThrow "fault unless a points to an object of class b or of a subclass"
    0x85 CheckExact "check.exact" None [Value Class] NextOrThrow "fault unless a points to an object of class b itself"

    0x90 Call "call" OfCallee [Function Values] NextOrThrow "call the function a with the values as its first registers"
    0x91 CallVirtual "call.virtual" OfCallee [Class Number Values] NextOrThrow "check the first value against class a, then call slot b of its real class's vtable"
    0x92 CallNative "call.native" OfCallee [Import Values] NextOrThrow "call the VM's own function a"
    0x93 Return "return" None [Values] Stop "end the function and the lives of its locals, giving the values as its results"
    0x94 Exit "exit" None [Value] Stop "end the program at once with the status a"

    0xa0 Throw "throw" None [Value] Throw "throw the value in the heap block a, or throw it again if it is being handled"
    0xa1 Rethrow "rethrow" None [] Throw "throw the exception that is being handled again"
    0xa2 Raise "raise" None [Fault Value] Throw "throw the fault a with the string b as its message"
    0xa3 Resume "resume" None [] Throw "end a clean-up, and go on unwinding from here"
    0xa4 EndCatch "endcatch" None [] NextOrThrow "end the latest catch, and delete its exception unless that is still thrown or handled"
}

impl Op {
    /// The opcode that listings spell `name`.
    pub fn from_name(name: &str) -> Option<Op> {
        Op::ALL.iter().copied().find(|op| op.name() == name)
    }

    /// How listings spell this opcode.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// One line on what the instruction does.
    pub fn effect(self) -> &'static str {
        self.row().effect
    }

    /// How many registers it writes.
    #[inline]
    pub fn results(self) -> Results {
        self.row().results
    }

    /// The kinds of its operands, in order.
    #[inline]
    pub fn operands(self) -> &'static [OperandKind] {
        self.row().operands
    }

    /// Whether the next instruction can run after this one.
    #[inline]
    pub fn falls_through(self) -> bool {
        matches!(self.row().flow, Flow::Next | Flow::NextOrThrow)
    }

    /// Whether some operands make this opcode throw. One that throws writes no register.
    #[inline]
    pub fn can_throw(self) -> bool {
        matches!(self.row().flow, Flow::NextOrThrow | Flow::Throw)
    }

    /// How many bytes a load or store moves.
    #[inline]
    pub const fn access_width(self) -> Option<u32> {
        match self {
            Op::LoadU8 | Op::StoreU8 => Some(1),
            Op::LoadI32 | Op::LoadF32 | Op::StoreI32 | Op::StoreF32 => Some(4),
            Op::LoadI64 | Op::LoadF64 | Op::StoreI64 | Op::StoreF64 => Some(8),
            _ => None,
        }
    }
}
