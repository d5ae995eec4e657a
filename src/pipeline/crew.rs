//! Keeps rayon's threads at hand for the length of one frame.
//!
//! A frame has a dozen parallel steps of some tens of microseconds. Left alone, the threads fall
//! asleep between them, and waking them takes longer than the step.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rayon::Yield;

/// A thread that finds no work for this long goes back to rayon's care. That also frees it if the
/// frame that it waits for is, further down its own stack, waiting for it.
const PATIENCE: Duration = Duration::from_micros(500);

/// Runs `frame` on this thread of a pool, while the pool's other threads look out for its work.
pub(crate) fn with_threads_awake<R>(frame: impl FnOnce() -> R) -> R {
    let (leader, is_over) = (rayon::current_thread_index(), Arc::new(AtomicBool::new(false)));
    let (watched, leaders_core) = (Arc::clone(&is_over), cores::current());
    rayon::spawn_broadcast(move |thread| {
        if Some(thread.index()) == leader || watched.load(Ordering::Relaxed) {
            return;
        }
        cores::leave(leaders_core);
        let mut last_work = Instant::now();
        while !watched.load(Ordering::Relaxed) && last_work.elapsed() < PATIENCE {
            match rayon::yield_now() {
                Some(Yield::Executed) => last_work = Instant::now(),
                // The leader may be waiting for this very core.
                _ => std::thread::yield_now(),
            }
        }
    });
    let result = frame();
    is_over.store(true, Ordering::Relaxed);
    // This thread's own copy of the broadcast must not be left in its queue.
    rayon::yield_local();
    result
}

/// In a virtual machine, Linux tends to wake a thread on its waker's core rather than on one that
/// sleeps. A short frame is over before the scheduler notices, and takes three times as long.
#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "system calls")]
mod cores {
    pub fn current() -> Option<usize> {
        // SAFETY: the call has no arguments and changes nothing.
        usize::try_from(unsafe { libc::sched_getcpu() }).ok()
    }

    /// Moves this thread if it is on `core`. Afterwards it may run wherever it could before.
    pub fn leave(core: Option<usize>) {
        const SIZE: usize = size_of::<libc::cpu_set_t>();
        let Some(core) = core.filter(|&core| core < 8 * SIZE && current() == Some(core)) else { return };
        // SAFETY: all zeros is a valid set, `core` lies within it, and each pointer is to a live
        // set of `SIZE` bytes. The system refuses an empty set, which leaves the thread as it was.
        unsafe {
            let mut allowed: libc::cpu_set_t = std::mem::zeroed();
            if libc::sched_getaffinity(0, SIZE, &raw mut allowed) == 0 {
                let mut others = allowed;
                libc::CPU_CLR(core, &mut others);
                libc::sched_setaffinity(0, SIZE, &raw const others);
                libc::sched_setaffinity(0, SIZE, &raw const allowed);
            }
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod cores {
    pub fn current() -> Option<usize> {
        None
    }

    pub fn leave(_core: Option<usize>) {}
}
