//! Giving memory back to the system, and stopping with a message, not an abort, when it has no more.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write as _;
use std::sync::atomic::{AtomicBool, Ordering};

const MESSAGE: &str = "error: this report needs more memory than the system gives\n  \
    = help: `--jobs 1` works on one analysis at a time, and so needs less\n  \
    = help: otherwise use fewer rows, draws or replicates, or allow more memory\n";

struct Checked;

#[global_allocator]
static ALLOCATOR: Checked = Checked;

/// Left alone, glibc learns to keep freed blocks of up to 32 MB, each for the thread that freed it.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
pub fn give_back_large_blocks() {
    // SAFETY: these set only the allocator's policy, and any values are allowed.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 6 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 16 << 20);
        libc::mallopt(libc::M_TOP_PAD, 1 << 20);
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn give_back_large_blocks() {}

/// glibc grows a thread's heap a page or two at a time, each with a system call. This does the first megabytes at once.
pub fn widen_heap() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(4 << 20)));
}

/// Stopping here loses nothing, since each file is written under another name and then moved.
#[cold]
fn stop() -> ! {
    static IS_STOPPING: AtomicBool = AtomicBool::new(false);
    if !IS_STOPPING.swap(true, Ordering::Relaxed) {
        let _ = std::io::stderr().write_all(MESSAGE.as_bytes());
        std::process::exit(2);
    }
    loop {
        std::thread::sleep(std::time::Duration::from_secs(1));
    }
}

fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null() { stop() } else { block }
}

// SAFETY: each method hands its arguments to the system's allocator as they are, and returns its block or never returns.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Checked {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
