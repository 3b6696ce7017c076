//! The unchecked operations on the bytes of the simulated memory.
#![allow(unsafe_code)]

use std::alloc::{Layout, alloc_zeroed};

use super::{FIRST_ADDRESS, Memory};

/// Zero bytes whose pages the host need not provide until they are used, or `None` if it refuses.
pub(super) fn zeroed(length: usize) -> Option<Vec<u8>> {
    let layout = Layout::array::<u8>(length).ok().filter(|_| length > 0)?;
    // SAFETY: the layout is not empty.
    let start = unsafe { alloc_zeroed(layout) };
    // SAFETY: the global allocator gave `length` initialised bytes with the layout of a `[u8]`.
    (!start.is_null()).then(|| unsafe { Vec::from_raw_parts(start, length, length) })
}

impl Memory {
    /// # Safety
    /// The `N` bytes at `address` must lie in the simulated memory.
    #[inline(always)]
    pub unsafe fn read_unchecked<const N: usize>(&self, address: u64) -> [u8; N] {
        let position = address as usize - FIRST_ADDRESS as usize;
        debug_assert!(position + N <= self.bytes.len());
        // SAFETY: the caller vouches for the range, and byte arrays need no alignment.
        unsafe { self.bytes.as_ptr().add(position).cast::<[u8; N]>().read() }
    }

    /// # Safety
    /// The `N` bytes at `address` must lie in the simulated memory.
    #[inline(always)]
    pub unsafe fn write_unchecked<const N: usize>(&mut self, address: u64, bytes: [u8; N]) {
        let position = address as usize - FIRST_ADDRESS as usize;
        debug_assert!(position + N <= self.bytes.len());
        // SAFETY: the caller vouches for the range, and byte arrays need no alignment.
        unsafe {
            self.bytes
                .as_mut_ptr()
                .add(position)
                .cast::<[u8; N]>()
                .write(bytes)
        }
    }
}
