//! Sharing a frame's work among threads. None of this affects the picture.
//!
//! A frame has a dozen parallel steps, each of which takes some tens of microseconds. Left alone,
//! rayon's threads would fall asleep between the steps, and waking them takes longer than a step.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rayon::Yield;

/// A thread that finds no work for this long stops looking. This also prevents a deadlock, in case
/// the frame that it waits for is waiting for a task further down this thread's own stack.
const SPIN_TIME: Duration = Duration::from_micros(500);

/// Returns how many of a wave's clusters each worker gets, and makes sure that there are enough workers.
pub(crate) fn chunk_size<W: Default>(clusters: usize, workers: &mut Vec<W>) -> usize {
    const SMALLEST_CHUNK: usize = 4;
    // With several chunks for each thread, one that finishes early can take over from the others.
    let max_chunks = 4 * rayon::current_num_threads();
    if workers.len() < max_chunks {
        workers.resize_with(max_chunks, W::default);
    }
    clusters.div_ceil(max_chunks).max(SMALLEST_CHUNK)
}

/// Runs `frame` on this thread of a pool, while the pool's other threads keep looking for its tasks.
pub(crate) fn with_threads_awake<R>(frame: impl FnOnce() -> R) -> R {
    let leader = rayon::current_thread_index();
    let leaders_core = cores::current();
    let is_over = Arc::new(AtomicBool::new(false));
    let watched = Arc::clone(&is_over);
    rayon::spawn_broadcast(move |thread| {
        if Some(thread.index()) == leader || watched.load(Ordering::Relaxed) {
            return;
        }
        cores::leave(leaders_core);
        let mut last_work = Instant::now();
        while !watched.load(Ordering::Relaxed) && last_work.elapsed() < SPIN_TIME {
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

/// In a virtual machine, Linux tends to wake a thread on the core of the thread that woke it, rather
/// than on an idle one. A short frame is over before the scheduler notices, and takes three times as long.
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
