//! Sharing a frame's work among threads. None of this affects the picture.
//!
//! A frame has a dozen parallel steps, each of which takes some tens of microseconds. Left alone,
//! rayon's threads would fall asleep between the steps, and waking them takes longer than a step.
//! So they are kept spinning during a frame, but only in a pool that belongs to rastty. The threads of
//! a program that uses rastty as a library are never kept busy or moved to another core.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder, Yield};

/// A thread that finds no work for this long stops looking. This also prevents a deadlock, in case
/// the frame that it waits for is waiting for a task further down this thread's own stack.
const SPIN_TIME: Duration = Duration::from_micros(500);

/// Whether rayon's global pool belongs to rastty, as it does in the `rastty` program.
static OWNS_GLOBAL_POOL: AtomicBool = AtomicBool::new(false);

/// The pool of all the renderers that have none of their own. It is started by the first frame.
static SHARED_POOL: LazyLock<Option<ThreadPool>> = LazyLock::new(|| start_pool(0));

/// Starts a pool of `threads` threads, or of one for each core if that is 0.
pub(crate) fn start_pool(threads: usize) -> Option<ThreadPool> {
    // Unoptimised SIMD code can take most of the usual 2 MiB. Pages that are never touched cost nothing.
    const STACK: usize = 8 << 20;
    let builder = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK);
    builder.thread_name(|index| format!("rastty-{index}")).build().ok()
}

/// Starts rayon's global pool, and uses it in place of the shared pool from then on.
#[cfg(feature = "cli")]
pub(crate) fn start_global_pool(threads: usize) -> Result<(), rayon::ThreadPoolBuildError> {
    // Making this thread part of the pool saves handing each frame over to another thread.
    ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build_global()?;
    OWNS_GLOBAL_POOL.store(true, Ordering::Relaxed);
    Ok(())
}

/// Runs a whole frame inside a pool, so that its threads are woken once and not for each stage.
pub(crate) fn run_frame<R: Send>(own_pool: Option<&ThreadPool>, frame: impl FnOnce() -> R + Send) -> R {
    if let Some(pool) = own_pool {
        return pool.install(|| with_threads_awake(frame));
    }
    if OWNS_GLOBAL_POOL.load(Ordering::Relaxed) {
        return rayon::scope(|_| with_threads_awake(frame));
    }
    // A caller that is itself running in a pool has already chosen the threads.
    let is_in_pool = rayon::current_thread_index().is_some();
    if !is_in_pool && let Some(pool) = &*SHARED_POOL {
        return pool.install(|| with_threads_awake(frame));
    }
    rayon::scope(|_| frame())
}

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
fn with_threads_awake<R>(frame: impl FnOnce() -> R) -> R {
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
