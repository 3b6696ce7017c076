//! A tidy end for code that cannot go on when the host refuses memory, such as a compiler.
//!
//! Rust aborts the process in that case, and stable Rust has no hook for it.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::Mutex;

/// Freed before the last words are spoken, so that they can allocate.
const RESERVE_BYTES: usize = 64 << 10;

type LastWords = Box<dyn FnOnce() -> i32 + Send>;

static LAST_WORDS: Mutex<Option<(Vec<u8>, LastWords)>> = Mutex::new(None);

/// The system's allocator, which [`if_memory_is_refused`] needs as the global one.
pub struct Allocator;

/// Runs `work`. If the host refuses memory meanwhile, the process exits with the status that
/// `last_words` gives.
pub fn if_memory_is_refused<T>(
    last_words: impl FnOnce() -> i32 + Send + 'static,
    work: impl FnOnce() -> T,
) -> T {
    exchange(Some((
        Vec::with_capacity(RESERVE_BYTES),
        Box::new(last_words),
    )));
    let result = work();
    exchange(None);
    result
}

fn exchange(new: Option<(Vec<u8>, LastWords)>) -> Option<(Vec<u8>, LastWords)> {
    std::mem::replace(&mut *LAST_WORDS.lock().ok()?, new)
}

#[inline(always)]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        refused();
    }
    block
}

/// An `extern "C"` function cannot unwind, and neither may an allocator.
#[cold]
extern "C" fn refused() {
    if let Some((reserve, last_words)) = exchange(None) {
        drop(reserve);
        std::process::exit(last_words());
    }
}

// SAFETY: each call goes to the system's allocator as it came, and nothing here unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller meets the same contract.
        granted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller meets the same contract.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller meets the same contract.
        granted(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller meets the same contract.
        unsafe { System.dealloc(block, layout) }
    }
}
