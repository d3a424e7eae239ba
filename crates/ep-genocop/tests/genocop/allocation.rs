//! The paper's generations allocate nothing.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use ep_genocop::{Genocop, Options, Solver};

use crate::problems::{p, thirteen};

thread_local!(static ALLOCATIONS: Cell<u64> = const { Cell::new(0) });

struct Counting;

#[allow(unsafe_code, reason = "an allocator cannot be written without it")]
// SAFETY: every request goes unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn a_longer_run_allocates_no_more() {
    for problem in [p(), thirteen()] {
        let allocations = |generations| {
            let before = ALLOCATIONS.get();
            let options = Options::new().generations(generations).threads(1);
            Genocop::paper().solve(&problem, &options).unwrap();
            ALLOCATIONS.get() - before
        };
        // The history of improvements may double in length a few times.
        let (short, long) = (allocations(10), allocations(1000));
        assert!(short > 0 && long < short + 10, "{short} and then {long}");
    }
}
