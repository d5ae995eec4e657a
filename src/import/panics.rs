//! Turns a panic in a decoder into an error.
//!
//! Images and compressed meshes are decoded by other crates, and a damaged file may make one of
//! them panic. Catching the panic is not enough, because the panic hook runs first. The standard
//! hook prints over the screen, and the hook of a terminal program usually ends its session. So the
//! hook is wrapped in one that ignores the panics that are about to be caught.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::sync::Once;

type Hook = Box<dyn Fn(&PanicHookInfo) + Send + Sync>;

static WRAP_HOOK: Once = Once::new();

thread_local! {
    static IS_DECODING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `decode`, and returns an error if it panics. `decode` must stay on the calling thread.
pub(super) fn catch<T>(decode: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    // In a program that aborts on a panic, nothing can be caught, and the hook must have its say.
    if cfg!(panic = "unwind") && !std::thread::panicking() {
        WRAP_HOOK.call_once(|| panic::set_hook(wrapped(panic::take_hook())));
    }
    let was_decoding = IS_DECODING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(decode));
    IS_DECODING.set(was_decoding);
    result.unwrap_or_else(|_| Err("the decoder failed on the data, which is probably damaged".to_owned()))
}

/// Like [`panic::set_hook`], but `hook` is not called for the panics that [`catch`] handles.
#[cfg(feature = "cli")]
pub(crate) fn set_panic_hook(hook: Hook) {
    // A load on another thread must not be halfway through replacing the hook.
    WRAP_HOOK.call_once(|| ());
    panic::set_hook(wrapped(hook));
}

fn wrapped(hook: Hook) -> Hook {
    Box::new(move |info| {
        if !IS_DECODING.get() {
            hook(info);
        }
    })
}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use super::*;

    #[test]
    fn the_hook_hears_of_every_panic_except_those_of_decoders() {
        thread_local! {
            static CALLS: Cell<u32> = const { Cell::new(0) };
        }
        // Other tests run in this process, so their panics are still reported.
        WRAP_HOOK.call_once(|| ());
        let previous = panic::take_hook();
        set_panic_hook(Box::new(move |info| {
            CALLS.set(CALLS.get() + 1);
            previous(info);
        }));
        let result: Result<(), String> = catch(|| panic!("in a decoder"));
        assert!(result.unwrap_err().contains("the decoder failed"));
        assert_eq!(CALLS.get(), 0);

        assert!(panic::catch_unwind(|| panic!("anywhere else")).is_err());
        assert_eq!(CALLS.get(), 1);
    }
}
