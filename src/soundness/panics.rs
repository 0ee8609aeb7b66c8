//! Turns a panic into a finding, so that the program which causes it can be shrunk.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// The result of `work`, or the message of its panic. Its place is told by the process's hook, which is left alone.
pub(super) fn catching<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        message.unwrap_or("no reason is given").replace('\n', " ")
    })
}

#[test]
fn a_panic_becomes_its_message() {
    assert_eq!(catching(|| 1), Ok(1));
    assert_eq!(catching::<()>(|| panic!("out of order")), Err("out of order".to_owned()));
    assert_eq!(catching::<()>(|| panic!("out of {}", 1 + 1)), Err("out of 2".to_owned()));
}
