//! The system's allocator, asking Linux for huge pages under large blocks. Translating a large model is bound by page
//! faults and address translation, which these mostly remove. A refused allocation ends the process in good order.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::Ordering;

use crate::{memory, rescue};

const HUGE_PAGE: usize = 2 << 20;

struct HugePages;

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

fn advised(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        out_of_memory();
    }
    if size >= 2 * HUGE_PAGE {
        // SAFETY: `sysconf` only reads a constant of the system.
        let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) }.max(1) as usize;
        let lead = block.addr() % page;
        // SAFETY: this advice changes how mapped pages are backed and never what they hold. A refusal does no harm.
        unsafe { libc::madvise(block.wrapping_sub(lead).cast(), size + lead, libc::MADV_HUGEPAGE) };
    }
    block
}

/// Rust would abort. This thread waits for the watchdog instead, and says it itself if that is out of memory too.
#[cold]
fn out_of_memory() -> ! {
    memory::IS_REFUSED.store(true, Ordering::Relaxed);
    std::thread::sleep(2 * rescue::LOCK_TIMEOUT);
    for text in ["error: ", memory::MESSAGE, "\n"] {
        // SAFETY: the pointer and the length are those of a string. Unlike `stderr()`, this needs no lock.
        unsafe { libc::write(libc::STDERR_FILENO, text.as_ptr().cast(), text.len()) };
    }
    signal_hook::low_level::exit(1)
}

// SAFETY: every call goes to `System` with its arguments unchanged, and returns its result or not at all.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` asks for.
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        advised(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}
