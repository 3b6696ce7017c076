//! The `.epb` file: its header and its sections.
//!
//! A module has exactly one encoding, and the reader refuses every other spelling of it.

mod code;
mod debug;
mod tables;
mod wire;

use std::fs::File;
use std::io::{self, Read};

use crate::{Instruction, MAX_BYTES, Module, host_has_room};
use wire::{Reader, Wire, Writer};

/// The first bytes of every bytecode file.
pub const MAGIC: [u8; 4] = *b"\x7fEPB";

/// The version of the format that this crate writes, and the newest that it reads.
pub const FORMAT_VERSION: u32 = 1;

/// Where the bytes that the checksum covers begin.
const CHECKED_FROM: usize = MAGIC.len() + 4;

/// A reader skips an unknown section with this tag or a higher one.
const FIRST_OPTIONAL_TAG: u8 = 0x80;
const MESSAGE_TAG: u8 = 9;
const DEBUG_TAG: u8 = 0x80;

/// Why some bytes are not a module.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The bytes do not start with [`MAGIC`].
    #[error("not an Epsilon bytecode file")]
    NotBytecode,
    /// The file has this version, which is above [`FORMAT_VERSION`].
    #[error(
        "the file has format version {0}, and this tool reads up to version {FORMAT_VERSION}; \
         update the tool or compile the program again"
    )]
    NewerVersion(u32),
    /// An intact file uses a section, opcode or native function that this version lacks.
    #[error("the file needs {0}, which this version does not know")]
    Unsupported(String),
    /// The checksum does not match.
    #[error("the file is damaged or cut short: its checksum does not match")]
    Damaged,
    /// The checksum matches, so the mistake is that of the program that wrote the file.
    #[error("the file is malformed at byte {offset}: {problem}")]
    #[non_exhaustive]
    Malformed {
        /// How far into the file the reader had come.
        offset: usize,
        /// The rule that is broken, in words.
        problem: &'static str,
    },
    /// The module passes the memory limit, or the host refuses the memory.
    #[error("the file is too large to load in the memory that is allowed")]
    TooLarge,
}

/// Generates both directions for the sections that are left out when they hold their default.
macro_rules! plain_sections {
    ($($tag:literal $field:ident)*) => {
        fn write_plain_sections(module: &Module, out: &mut Writer) {
            $(if !is_default(&module.$field) {
                write_section(out, $tag, &module.$field);
            })*
        }

        /// Gives whether the tag is that of a plain section.
        fn read_plain_section(
            module: &mut Module,
            tag: u8,
            input: &mut Reader,
        ) -> Result<bool, DecodeError> {
            match tag {
                $($tag => {
                    module.$field = input.get()?;
                    input.require(!is_default(&module.$field), "an empty section")?;
                })*
                _ => return Ok(false),
            }
            Ok(true)
        }
    };
}

plain_sections! {
    1 constants
    2 globals
    3 types
    4 classes
    5 imports
    6 functions
    7 entry
    8 faults
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn write_section(out: &mut Writer, tag: u8, contents: &impl Wire) {
    let mut section = Writer::default();
    section.put(contents);
    out.byte(tag);
    out.counted_bytes(&section.bytes);
}

fn read_section(module: &mut Module, tag: u8, input: &mut Reader) -> Result<(), DecodeError> {
    match tag {
        MESSAGE_TAG => module.message = Some(input.get()?),
        DEBUG_TAG => module.debug = Some(input.get()?),
        _ if read_plain_section(module, tag, input)? => {}
        _ if tag >= FIRST_OPTIONAL_TAG => input.skip_rest(),
        _ => return Err(DecodeError::Unsupported(format!("section {tag}"))),
    }
    Ok(())
}

/// The bytes of a file for [`Module::decode_within`]. The file may be endless, so this stops once
/// it has shown that it is not bytecode, or that it is longer than `limit`.
#[doc(hidden)]
pub fn read_file(mut file: File, limit: u32) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    (&mut file)
        .take(MAGIC.len() as u64)
        .read_to_end(&mut bytes)?;
    if bytes == MAGIC {
        bytes.try_reserve_exact(file.metadata()?.len().min(u64::from(limit) + 1) as usize)?;
        file.take(limit.into()).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

impl Module {
    /// The bytes of the `.epb` file. They decode to an equal module provided that each
    /// instruction has the operands of its opcode, which [`Module::verify`] makes sure of.
    pub fn encode(&self) -> Vec<u8> {
        let mut out = Writer::default();
        out.bytes.extend(MAGIC);
        out.bytes.resize(CHECKED_FROM, 0);
        out.put(&FORMAT_VERSION);
        write_plain_sections(self, &mut out);
        if let Some(message) = &self.message {
            write_section(&mut out, MESSAGE_TAG, message);
        }
        if let Some(debug) = &self.debug {
            write_section(&mut out, DEBUG_TAG, debug);
        }
        let checksum = crc32fast::hash(&out.bytes[CHECKED_FROM..]);
        out.bytes[MAGIC.len()..CHECKED_FROM].copy_from_slice(&checksum.to_le_bytes());
        out.bytes
    }

    /// Reads an `.epb` file. Nothing may rely on the result before [`Module::verify`] passes.
    pub fn decode(bytes: &[u8]) -> Result<Module, DecodeError> {
        Self::decode_within(bytes, MAX_BYTES)
    }

    /// As [`Module::decode`], but the file and the module may each take at most `limit` bytes.
    pub fn decode_within(bytes: &[u8], limit: u32) -> Result<Module, DecodeError> {
        let limit = limit as usize;
        if bytes.len() > limit {
            return Err(DecodeError::TooLarge);
        }
        let rest = bytes.strip_prefix(&MAGIC).ok_or(DecodeError::NotBytecode)?;
        let (checksum, checked) = rest.split_first_chunk().ok_or(DecodeError::Damaged)?;
        // The checksum comes first, so that a damaged version is not taken for a newer one.
        if checked.is_empty() || u32::from_le_bytes(*checksum) != crc32fast::hash(checked) {
            return Err(DecodeError::Damaged);
        }
        let mut input = Reader::new(bytes, CHECKED_FROM, limit);
        let version: u32 = input.get()?;
        if version > FORMAT_VERSION {
            return Err(DecodeError::NewerVersion(version));
        }
        input.require(version != 0, "there is no version 0")?;

        let mut module = Module::default();
        let mut previous = 0;
        while !input.is_at_end() {
            let tag = input.byte()?;
            input.require(tag > previous, "a section is repeated or out of order")?;
            previous = tag;
            input.section(|input| read_section(&mut module, tag, input))?;
        }
        // Whatever reads the module makes tables of its own, in proportion.
        if !host_has_room(2 * (limit - input.memory_left)) {
            return Err(DecodeError::TooLarge);
        }
        Ok(module)
    }
}

impl Instruction {
    /// The bytes of this instruction when it stands at `index` in its function's code.
    pub fn encode(&self, index: u32) -> Vec<u8> {
        let mut out = Writer::default();
        code::write_instruction(&mut out, self, index);
        out.bytes
    }
}
