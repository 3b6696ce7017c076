//! All of a run but its code and registers: memory, streams, the meter, and the native functions.
//!
//! No collection happens inside a native function, so it may hold pointers in its own variables.

mod c_library;
mod formatted;
mod meter;
mod reading;
mod streams;
mod strings;
mod tables;
mod unicode;

use epsilon_bytecode::{Effect, Fault, Function, Instruction, Module, Native, arithmetic};

use crate::memory::{Kind, Memory, State};
use crate::trap::{Trap, Trapped};
use crate::{Host, Options};
pub(crate) use meter::Meter;
use streams::{Input, Streams};

pub(crate) struct Runtime<'a> {
    pub memory: Memory,
    pub meter: Meter,
    pub streams: Streams<'a>,
    arguments: &'a [String],
    random: c_library::Random,
    /// Where text is put together. It is empty between calls.
    scratch: Vec<u8>,
}

/// Whether a call that ran out of memory has done nothing else, and so can be made again.
pub(crate) fn can_retry(native: Native) -> bool {
    use Native::*;
    native.effect() == Effect::Checked
        || matches!(
            native,
            Format
                | Argument
                | StringFromText
                | StringView
                | StringToChars
                | StringDecode
                | StringEncode
                | TableNew
                | TableSet
                | Calloc
                | Realloc
        )
}

/// About what a module's code takes once it is decoded and translated. The figure does not depend
/// on how the VM translates, so that a program meets its memory limit at the same point every time.
fn code_bytes(module: &Module) -> u64 {
    const FUNCTION: usize = 512;
    const INSTRUCTION: usize = 256;
    const FURTHER_VALUE: usize = 96;
    let function_bytes = |function: &Function| {
        let further =
            |call: &Instruction| (call.operands.len() + call.results.len()).saturating_sub(4);
        let values: usize = function.code.iter().map(further).sum();
        (FUNCTION + function.code.len() * INSTRUCTION + values * FURTHER_VALUE) as u64
    };
    module.functions.iter().map(function_bytes).sum()
}

impl<'a> Runtime<'a> {
    pub fn new(module: &Module, options: &'a Options, host: &'a mut dyn Host) -> Trapped<Self> {
        let meter = Meter::new(module, options);
        host.set_deadline(meter.deadline);
        let mut memory = Memory::new(module, options.max_memory, options.collect_always)?;
        memory.budget.charge(code_bytes(module))?;
        Ok(Self {
            memory,
            meter,
            streams: Streams::new(options, host),
            arguments: &options.arguments,
            random: c_library::Random::new(1),
            scratch: Vec::new(),
        })
    }

    /// A pointer to a new zeroed heap block.
    #[inline(always)]
    pub fn allocate(&mut self, size: u64, managed: bool, has_destructors: bool) -> Trapped<u64> {
        let kind = if managed { Kind::Managed } else { Kind::Heap };
        let state = if has_destructors {
            State::Destructible
        } else {
            State::Live
        };
        let pointer = self.memory.allocate(kind, state, size)?;
        self.meter.spend_on_bytes(size as usize);
        Ok(pointer)
    }

    /// Runs `build` with an empty buffer, which it must grow through [`Memory::reserve_text`].
    #[inline]
    fn with_scratch<T>(
        &mut self,
        build: impl FnOnce(&mut Self, &mut Vec<u8>) -> Trapped<T>,
    ) -> Trapped<T> {
        let mut text = std::mem::take(&mut self.scratch);
        let result = build(self, &mut text);
        if result.is_err() {
            self.meter.spend_on_bytes(text.len());
        }
        // A large buffer is not kept, since nothing is charged for it.
        if text.capacity() <= 64 << 10 {
            text.clear();
            self.scratch = text;
        }
        result
    }

    /// Calls a native function with as many arguments as the verifier found it to need.
    #[inline(always)]
    pub fn call(&mut self, native: Native, arguments: &[u64]) -> Trapped<u64> {
        use Native::*;
        let argument = |at: usize| arguments.get(at).copied().unwrap_or(0);
        // These do so little that the way through `perform` would be much of their time.
        let result = match native {
            Join | JoinChar | JoinInt | JoinFloat => self.join(native, argument(0), argument(1)),
            Substring => self.substring(argument(0), argument(1), argument(2)),
            TableGet | TableGetOrZero | TableSet | TableContains | TableRemove => {
                self.use_key(native, argument(0), argument(1), argument(2))
            }
            _ => self.perform(native, arguments),
        };
        result.inspect_err(|trap| self.charge_failure(native, arguments, trap))
    }

    /// A call that fails may first have read all of each text that it was given.
    #[cold]
    #[inline(never)]
    fn charge_failure(&mut self, native: Native, arguments: &[u64], trap: &Trap) {
        if matches!(trap, Trap::Stop(_)) || matches!(native, Native::StringAt | Native::Substring) {
            return;
        }
        for &word in arguments {
            let string = self.memory.string_start(word).map(|_| word as u32);
            let bytes = string.or_else(|| self.memory.bytes_after(word));
            self.meter.spend_on_bytes(bytes.unwrap_or(0) as usize);
        }
    }

    #[inline(never)]
    fn perform(&mut self, native: Native, arguments: &[u64]) -> Trapped<u64> {
        use Native::*;
        let argument = |at: usize| arguments.get(at).copied().unwrap_or(0);
        let (a, b) = (argument(0), argument(1));
        match native {
            Printf => self.printf(arguments),
            Format => self.format(arguments),
            Scanf => self.scanf(arguments),
            Print => self
                .streams
                .write(self.memory.string(a)?, &mut self.meter)
                .map(|()| 0),
            PrintLine => {
                self.streams
                    .write(self.memory.string(a)?, &mut self.meter)?;
                self.streams.write(b"\n", &mut self.meter).map(|()| 0)
            }
            PutChar => self
                .streams
                .write(&[a as u8], &mut self.meter)
                .map(|()| a & 0xff),
            GetChar => self.read_byte(),
            ReadLine => self.read_line(Input::Standard),
            Eof => self.is_at_end(Input::Standard),
            ArgumentCount => Ok(self.arguments.len() as u64),
            Argument => match self.arguments.get(a as usize) {
                Some(text) => self.memory.new_string(text.as_bytes()),
                None => Err(Trap::fault(
                    Fault::OutOfBounds,
                    format!("there is no argument {}", a as i64),
                )),
            },

            FileOpen => self.open_file(a, b),
            FileReadLine => self.read_line(Input::File(a)),
            FileRead => self.read_bytes(Input::File(a), b as i64),
            FileWrite => self
                .streams
                .write_file(a, self.memory.string(b)?, &mut self.meter)
                .map(|()| 0),
            FileEof => self.is_at_end(Input::File(a)),
            FileClose => self.streams.close(a).map(|()| 0),

            DescriptorOpen | DescriptorRead | DescriptorWrite | DescriptorSeek
            | DescriptorClose => self.use_descriptor(native, [a, b, argument(2), argument(3)]),
            InputInt => self.demand_int(),
            InputLine => self.demand_line(),

            StringCharCount => self.count_characters(a),
            StringDecode => self.decode(a, b),
            StringEncode => self.encode(a),
            StringFromText | StringView | StringToChars | StringLength | StringAt | StringEqual
            | StringCompare | IndexOf | IndexOfChar | StartsWith | EndsWith | Replace | ToUpper
            | ToLower | Trim | ToInt | ToLong | ToDouble => {
                self.string_method(native, [a, b, argument(2)])
            }

            TableNew => self.memory.new_table(),
            TableLength => Ok(self.memory.table_length(a)? as u64),
            TableNewest => self.memory.table_newest(a),
            TableNext => self.next_serial(a, b, argument(2)),
            TableKey => self.key_with_serial(a, b),
            Rand => Ok(self.random.next().into()),
            Srand => {
                self.random = c_library::Random::new(a as u32);
                Ok(0)
            }
            Clock => Ok(self.streams.host.clock().to_bits()),
            Time => Ok(self.streams.host.time() as u64),
            _ => match arithmetic::math(native, f64::from_bits(a), f64::from_bits(b)) {
                Some(value) => Ok(value.to_bits()),
                None => self.c_function(native, [a, b, argument(2), argument(3)]),
            },
        }
    }
}
