//! Keeps a panic from costing more than the piece of work that it happens in.

use std::fmt::Display;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::syntax::printable;

pub const INTERNAL_ERROR: &str = "tagwise met an internal error; its log has the details";

/// The result of `work`, unless it panics. The log then has the panic and the `activity`.
pub fn contained<T>(activity: impl Display, work: impl FnOnce() -> T) -> Option<T> {
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        #[cfg(debug_assertions)]
        panic_if_asked(&activity);
        work()
    }));
    outcome.inspect_err(|_| log(&format!("internal error while {activity}"))).ok()
}

/// Tests ask for a panic, since one that input causes gets fixed. Release builds have no such
/// switch.
#[cfg(debug_assertions)]
fn panic_if_asked(activity: &dyn Display) {
    if let Ok(asked) = std::env::var("TAGWISE_PANIC_WHILE") {
        assert!(activity.to_string() != asked, "a test asked for this panic");
    }
}

/// Writes a line to standard error, which editors show as the server's log.
pub fn log(message: &str) {
    let _ = writeln!(std::io::stderr(), "tagwise: {}", printable(message));
}
