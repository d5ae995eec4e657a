//! Allocates vectors of many megabytes quickly.
//!
//! The operating system supplies fresh memory in pages of 4 KiB, at the cost of a page fault for
//! each. Those faults can take a third of the time needed to load a large model. On request, Linux
//! supplies transparent huge pages of 2 MiB instead.

/// An empty vector with room for `capacity` items. Use it only if all that room will be filled,
/// because a huge page takes up its full size once any part of it is touched.
pub(crate) fn large_vec<T>(capacity: usize) -> Vec<T> {
    let mut vec = Vec::with_capacity(capacity);
    ask_for_huge_pages(&mut vec);
    vec
}

/// Collects `items` into a [`large_vec`].
pub(crate) fn collect_large<T>(items: impl ExactSizeIterator<Item = T>) -> Vec<T> {
    let mut vec = large_vec(items.len());
    vec.extend(items);
    vec
}

/// Asks the kernel to back the unused capacity of `vec` with huge pages. The kernel is free to
/// ignore the request.
#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "a system call")]
pub(crate) fn ask_for_huge_pages<T>(vec: &mut Vec<T>) {
    const HUGE_PAGE: usize = 2 << 20;
    let room = vec.spare_capacity_mut();
    let bytes = size_of_val(room);
    let start = room.as_mut_ptr().cast::<libc::c_void>();
    // Skip ahead to the first address that is a multiple of the huge page size.
    let skipped = start.addr().wrapping_neg() % HUGE_PAGE;
    let whole_pages = bytes.saturating_sub(skipped) / HUGE_PAGE;
    if whole_pages > 0 {
        // SAFETY: the range lies within the vector's allocation, and this advice changes no contents.
        unsafe { libc::madvise(start.byte_add(skipped), whole_pages * HUGE_PAGE, libc::MADV_HUGEPAGE) };
    }
}

/// Does nothing, because only Linux takes this request.
#[cfg(not(target_os = "linux"))]
pub(crate) fn ask_for_huge_pages<T>(_: &mut Vec<T>) {}
