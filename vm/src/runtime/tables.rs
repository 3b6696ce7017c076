//! The native functions on hash tables.

use epsilon_bytecode::{Fault, Native};

use super::Runtime;
use super::strings::quoted;
use crate::trap::{Trap, Trapped};

impl Runtime<'_> {
    #[inline]
    pub(super) fn next_serial(&mut self, table: u64, after: u64, last: u64) -> Trapped<u64> {
        self.charge_for_gap(table, after)?;
        let next = self.memory.table_entries(table, after)?.next();
        let serial = next.map(|(serial, ..)| serial);
        Ok(serial.filter(|&serial| serial <= last).unwrap_or(0))
    }

    #[inline]
    pub(super) fn key_with_serial(&mut self, table: u64, wanted: u64) -> Trapped<u64> {
        let before = wanted.wrapping_sub(1);
        self.charge_for_gap(table, before)?;
        match self.memory.table_entries(table, before)?.next() {
            Some((serial, key, _)) if serial == wanted => Ok(key),
            _ => Err(Trap::fault(
                Fault::KeyNotFound,
                format!("no key has the serial number {wanted}"),
            )),
        }
    }

    fn charge_for_gap(&mut self, table: u64, after: u64) -> Trapped<()> {
        if self.meter.is_counting() {
            self.meter
                .spend_on_bytes(8 * self.memory.table_gap(table, after)?);
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn use_key(
        &mut self,
        native: Native,
        table: u64,
        key: u64,
        value: u64,
    ) -> Trapped<u64> {
        self.meter.spend_on_bytes(key as u32 as usize);
        match native {
            Native::TableSet => self.memory.table_set(table, key, value).map(|()| 0),
            Native::TableRemove => self.memory.table_remove(table, key).map(|()| 0),
            Native::TableContains => Ok(self.memory.table_get(table, key)?.is_some().into()),
            Native::TableGetOrZero => Ok(self.memory.table_get(table, key)?.unwrap_or(0)),
            _ => match self.memory.table_get(table, key)? {
                Some(value) => Ok(value),
                None => {
                    let key = quoted(self.memory.string(key)?);
                    Err(Trap::fault(
                        Fault::KeyNotFound,
                        format!("the hash has no key {key}"),
                    ))
                }
            },
        }
    }
}
