//! Tunes the allocator on Linux: huge pages for the start of the heap, and mappings for large blocks.
//!
//! A query of a program verifier touches a few megabytes once, and then the process ends. With pages of
//! 4 KB, a fifth of its time goes into page faults. Many systems give huge pages only on request, and
//! the C library makes none, so this makes it for the memory that the allocator is about to hand out.
//! If the allocator behaves otherwise than glibc's, the advice is merely wasted.

/// How much of the heap is advised. glibc raises its threshold for separate mappings only up to 32 MB.
const REGION: usize = 16 << 20;
const HUGE_PAGE: usize = 2 << 20;
/// This much is handed out in small pages first, so that a tiny script does not clear a huge one.
const SMALL_START: usize = 256 << 10;
/// Once the heap is full, a block of this size gets a mapping of its own. In the heap, each growing
/// table would leave a hole when it moves.
const OWN_MAPPING: i32 = 1 << 20;

#[allow(unsafe_code)]
pub(super) fn advise_huge_pages() {
    let reserve = || {
        let mut block = Vec::<u8>::new();
        block.try_reserve_exact(REGION).ok().map(|()| std::hint::black_box(block))
    };
    // The first block is a mapping of its own. Freeing it has glibc take such blocks from the heap,
    // and keep that much of the heap when they are freed.
    drop(reserve());
    let Some(mut block) = reserve() else { return };
    let start = block.as_ptr().addr();
    let offset = (start + SMALL_START).next_multiple_of(HUGE_PAGE) - start;
    let advised = block.as_mut_ptr().wrapping_add(offset);
    // SAFETY: the range lies in `block`, and this advice changes neither contents nor permissions.
    unsafe { libc::madvise(advised.cast(), REGION - offset, libc::MADV_HUGEPAGE) };
    // The padding is never touched, so it takes no memory. The rest goes back to the allocator.
    block.shrink_to(offset - SMALL_START);
    std::mem::forget(block);
    // SAFETY: this only sets a parameter of the allocator.
    unsafe { libc::mallopt(libc::M_MMAP_THRESHOLD, OWN_MAPPING) };
}
