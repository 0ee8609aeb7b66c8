//! Recursion whose depth the user's program decides.

/// Runs one level of a recursion, on a new stack segment if the current one is nearly full.
#[cfg(not(target_family = "wasm"))]
#[inline]
pub fn deep<R>(level: impl FnOnce() -> R) -> R {
    const RED_ZONE: usize = 128 * 1024;
    const SEGMENT: usize = 4 * 1024 * 1024;
    stacker::maybe_grow(RED_ZONE, SEGMENT, level)
}

/// The calls of WebAssembly are on its host's stack, which it cannot grow. The host traps at the end of that.
#[cfg(target_family = "wasm")]
#[inline]
pub fn deep<R>(level: impl FnOnce() -> R) -> R {
    level()
}
