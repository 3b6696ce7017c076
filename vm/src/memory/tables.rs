//! Hash tables from strings to words, in insertion order.
//!
//! Their seed is random, so keys cannot be chosen to collide; nothing that a program sees depends
//! on it. They live in the host, and a program holds only their tag.

use std::hash::BuildHasher;

use epsilon_bytecode::Fault;
use hashbrown::HashTable;

use super::blocks::{Bounds, ENTRY_BYTES};
use super::budget::Budget;
use super::{Kind, Memory, State, Tag};
use crate::trap::{Trap, Trapped};

/// What an empty table, and room for one key, are charged.
const TABLE_BYTES: u64 = 128;
const SLOT_BYTES: u64 = size_of::<Entry>() as u64 + 12;

#[derive(Clone, Copy, Debug)]
struct Entry {
    key: u64,
    /// The key's first bytes, so that finding a short key does not touch its buffer.
    head: u64,
    value: u64,
    /// Rises with each key added, so that a loop can find its place again after any change.
    serial: u64,
    hash: u32,
    present: bool,
}

#[derive(Debug, Default)]
struct Table {
    /// Removed entries stay until they are half of all.
    entries: Vec<Entry>,
    /// How many entries the budget has been charged for.
    slots: usize,
    index: HashTable<u32>,
    newest: u64,
    /// The key last found and its entry, since `t[k] += 1` looks twice.
    recent: Option<(u64, u32)>,
    next_unused: Option<u32>,
}

#[derive(Debug, Default)]
pub(super) struct Tables {
    all: Vec<Table>,
    first_unused: Option<u32>,
    hasher: foldhash::quality::RandomState,
}

/// The index takes bits from both ends of a hash.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Tables {
    /// Every word of a table that may be a pointer.
    pub fn words(&self, table: u32) -> impl Iterator<Item = u64> {
        let table = &self.all[table as usize];
        let present = table.entries.iter().filter(|entry| entry.present);
        let recent = table.recent.map(|(key, _)| key);
        present
            .flat_map(|entry| [entry.key, entry.value])
            .chain(recent)
    }

    pub fn discard(&mut self, number: u32, budget: &mut Budget) {
        let unused = Table {
            next_unused: self.first_unused.replace(number),
            ..Table::default()
        };
        let table = std::mem::replace(&mut self.all[number as usize], unused);
        budget.refund(table.slots as u64 * SLOT_BYTES);
    }
}

fn fill_index(index: &mut HashTable<u32>, entries: &[Entry]) {
    let rehash = |&at: &u32| spread(entries[at as usize].hash);
    for (at, entry) in entries
        .iter()
        .enumerate()
        .filter(|(_, entry)| entry.present)
    {
        index.insert_unique(spread(entry.hash), at as u32, rehash);
    }
}

impl Table {
    fn drop_removed(&mut self) {
        self.entries.retain(|entry| entry.present);
        self.index.clear();
        fill_index(&mut self.index, &self.entries);
    }

    /// The entries, removed ones too, whose serial numbers are above `after`.
    fn after(&self, after: u64) -> impl Iterator<Item = &Entry> {
        let first = self.entries.partition_point(|entry| entry.serial <= after);
        self.entries[first..].iter()
    }
}

impl Memory {
    pub fn new_table(&mut self) -> Trapped<u64> {
        self.blocks.ensure_vacancy(&mut self.budget)?;
        let tables = &mut self.tables;
        let number = match tables.first_unused {
            Some(number) => number,
            None => {
                self.budget.reserve(&mut tables.all, 1)?;
                self.budget.charge(TABLE_BYTES)?;
                tables.all.push(Table::default());
                tables.all.len() as u32 - 1
            }
        };
        tables.first_unused = tables.all[number as usize].next_unused.take();
        self.pace.owe(TABLE_BYTES + ENTRY_BYTES);
        let bounds = Bounds {
            made_at: self.site,
            ..Bounds::NOWHERE
        };
        Ok(self
            .blocks
            .add(Kind::Table, State::Live, number, bounds)
            .with(1))
    }

    #[inline]
    fn table_number(&self, handle: u64) -> Trapped<usize> {
        match self.blocks.details(Tag::of(handle)) {
            Some(details) if details.kind == Kind::Table => Ok(details.size as usize),
            _ => Err(Trap::fault(
                Fault::Uninitialized,
                "this uses a hash that was never made",
            )),
        }
    }

    /// The entry that has `key`, or else the key's hash and head.
    #[inline(always)]
    fn find(&mut self, number: usize, key: u64) -> Trapped<Result<usize, (u32, u64)>> {
        let table = &self.tables.all[number];
        if let Some((_, at)) = table.recent.filter(|&(recent, _)| recent == key) {
            return Ok(Ok(at as usize));
        }
        let (head, length) = (self.string_head(key)?, key as u32);
        let tail = if length > 8 {
            &self.string(key)?[8..]
        } else {
            &[]
        };
        let hash = match tail {
            [] => self.tables.hasher.hash_one((head, length)),
            _ => self.tables.hasher.hash_one((head, tail)),
        } as u32;
        let has_key = |&at: &u32| {
            let entry = &table.entries[at as usize];
            let has_tail = || {
                entry.hash == hash
                    && self
                        .string(entry.key)
                        .is_ok_and(|other| other[8..] == *tail)
            };
            entry.head == head && entry.key as u32 == length && (tail.is_empty() || has_tail())
        };
        let Some(&at) = table.index.find(spread(hash), has_key) else {
            return Ok(Err((hash, head)));
        };
        self.tables.all[number].recent = Some((key, at));
        Ok(Ok(at as usize))
    }

    pub fn table_get(&mut self, handle: u64, key: u64) -> Trapped<Option<u64>> {
        let number = self.table_number(handle)?;
        let found = self.find(number, key)?.ok();
        Ok(found.map(|at| self.tables.all[number].entries[at].value))
    }

    pub fn table_set(&mut self, handle: u64, key: u64, value: u64) -> Trapped<()> {
        let number = self.table_number(handle)?;
        let found = self.find(number, key)?;
        let Table {
            entries,
            slots,
            index,
            newest,
            ..
        } = &mut self.tables.all[number];
        let (hash, head) = match found {
            Ok(at) => {
                entries[at].value = value;
                return Ok(());
            }
            Err(missing) => missing,
        };
        if entries.len() == *slots {
            let more = (*slots / 2).max(4);
            let bytes = more as u64 * SLOT_BYTES;
            if bytes > self.budget.remaining() {
                return Err(Trap::out_of_memory());
            }
            self.budget.reserve(entries, more)?;
            self.budget.charge(bytes)?;
            self.pace.owe(bytes);
            *slots += more;
        }
        let rehash = |&at: &u32| spread(entries[at as usize].hash);
        if index.len() == index.capacity() {
            // Refilled in the entries' order: growing in place would fetch each at random.
            let (mut larger, room) = (HashTable::new(), (index.len() * 2).max(3));
            if !self
                .budget
                .with_headroom(room * 6, || larger.try_reserve(room, rehash).is_ok())
            {
                return Err(Trap::out_of_memory());
            }
            *index = larger;
            fill_index(index, entries);
        }
        index.insert_unique(spread(hash), entries.len() as u32, rehash);
        *newest += 1;
        entries.push(Entry {
            key,
            head,
            value,
            serial: *newest,
            hash,
            present: true,
        });
        Ok(())
    }

    pub fn table_remove(&mut self, handle: u64, key: u64) -> Trapped<()> {
        let number = self.table_number(handle)?;
        let Ok(at) = self.find(number, key)? else {
            return Ok(());
        };
        let table = &mut self.tables.all[number];
        table.recent = None;
        table.entries[at].present = false;
        let hash = spread(table.entries[at].hash);
        if let Ok(found) = table.index.find_entry(hash, |&other| other as usize == at) {
            found.remove();
        }
        // Clearing the index takes time in proportion to all that it once held.
        if table.entries.len() > 2 * table.index.len() + table.slots / 64 {
            table.drop_removed();
        }
        Ok(())
    }

    pub fn table_length(&self, handle: u64) -> Trapped<usize> {
        Ok(self.tables.all[self.table_number(handle)?].index.len())
    }

    /// The serial number of the key that was added last.
    pub fn table_newest(&self, handle: u64) -> Trapped<u64> {
        Ok(self.tables.all[self.table_number(handle)?].newest)
    }

    /// How many removed entries lie between the one numbered `after` and the next that is present.
    pub fn table_gap(&self, handle: u64, after: u64) -> Trapped<usize> {
        let table = &self.tables.all[self.table_number(handle)?];
        Ok(table
            .after(after)
            .take_while(|entry| !entry.present)
            .count())
    }

    /// The serial number, key and value of each entry after the one numbered `after`.
    pub fn table_entries(
        &self,
        handle: u64,
        after: u64,
    ) -> Trapped<impl Iterator<Item = (u64, u64, u64)>> {
        let table = &self.tables.all[self.table_number(handle)?];
        Ok(table
            .after(after)
            .filter(|entry| entry.present)
            .map(|entry| (entry.serial, entry.key, entry.value)))
    }
}
