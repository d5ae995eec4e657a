//! Vectors of many megabytes.
//!
//! The system hands out fresh memory one fault and 4 KiB at a time, which is a third of the time
//! that a large model takes to load. Linux gives 2 MiB at a time to those who ask.

/// An empty vector with room for `capacity` items, all of which will be used.
pub(crate) fn large_vec<T>(capacity: usize) -> Vec<T> {
    let mut vec = Vec::with_capacity(capacity);
    ask_for_huge_pages(&mut vec);
    vec
}

/// `collect`, into a [`large_vec`].
pub(crate) fn collect_large<T>(items: impl ExactSizeIterator<Item = T>) -> Vec<T> {
    let mut vec = large_vec(items.len());
    vec.extend(items);
    vec
}

/// For the room that `vec` has reserved. It is only advice, and may be refused.
#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "a system call")]
pub(crate) fn ask_for_huge_pages<T>(vec: &mut Vec<T>) {
    const HUGE_PAGE: usize = 2 << 20;
    let room = vec.spare_capacity_mut();
    let (bytes, start) = (size_of_val(room), room.as_mut_ptr().cast::<libc::c_void>());
    let skipped = start.addr().wrapping_neg() % HUGE_PAGE;
    let whole_pages = bytes.saturating_sub(skipped) / HUGE_PAGE;
    if whole_pages > 0 {
        // SAFETY: the range lies within the vector's allocation, and this advice changes no contents.
        unsafe { libc::madvise(start.byte_add(skipped), whole_pages * HUGE_PAGE, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn ask_for_huge_pages<T>(_: &mut Vec<T>) {}
