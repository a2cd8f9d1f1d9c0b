//! Makes an allocation that the system refuses end the command with a message and status 1. Rust would abort.
#![expect(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{process, thread};

#[cfg(all(target_os = "linux", target_env = "gnu"))]
use std::alloc::System as Inner;

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
use mimalloc::MiMalloc as Inner;

struct Reporting;

#[global_allocator]
static ALLOCATOR: Reporting = Reporting;

// SAFETY: every call is passed on unchanged, and `exhausted` neither returns nor unwinds.
unsafe impl GlobalAlloc for Reporting {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that the inner allocator needs.
        checked(unsafe { Inner.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for `alloc`.
        checked(unsafe { Inner.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as for `alloc`, and the block came from the inner allocator.
        checked(unsafe { Inner.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as for `realloc`.
        unsafe { Inner.dealloc(block, layout) }
    }
}

#[inline]
fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null() { exhausted() } else { block }
}

#[cold]
extern "C" fn exhausted() -> ! {
    const REASON: &str = "the system's limit on memory was reached";
    static IS_REPORTED: AtomicBool = AtomicBool::new(false);
    if !IS_REPORTED.swap(true, Ordering::AcqRel) {
        bgl::cli::give_up(REASON);
    }
    // Another thread is reporting it, or this one found no memory even for that.
    thread::sleep(Duration::from_millis(200));
    eprintln!("error: {REASON}");
    process::exit(1)
}
