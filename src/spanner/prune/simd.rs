//! Choosing the vector instructions for the processor at run time.

/// Runs `work` as compiled for the widest vector instructions that this processor has. That holds for what
/// is inlined into it, so the closure and the hot functions below it are `#[inline(always)]`. The results are
/// the same bits either way: Rust never fuses or reorders arithmetic.
///
/// Unit tests run `work` as compiled for any processor. The other tests cover AVX2 where there is one.
#[inline(always)]
pub(in crate::spanner) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    if cfg!(test) { work() } else { with_avx2_if_present(work) }
}

#[inline(always)]
pub(super) fn with_avx2_if_present<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("popcnt")
    {
        #[target_feature(enable = "avx2,bmi1,popcnt")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        #[allow(unsafe_code, reason = "calls a function compiled for a processor feature")]
        // SAFETY: the processor has these features, as checked above.
        return unsafe { with_avx2(work) };
    }
    work()
}
