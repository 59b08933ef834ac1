//! Holds back Ctrl-C and its like while a file is being written.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

struct Signals {
    /// While this is set, a signal ends the process at once, as it does by default.
    is_idle: Arc<AtomicBool>,
    /// The last signal that came, or 0.
    pending: Arc<AtomicUsize>,
}

static SIGNALS: LazyLock<Mutex<Signals>> = LazyLock::new(|| {
    let signals = Signals { is_idle: Arc::new(true.into()), pending: Arc::default() };
    for signal in [SIGINT, SIGTERM].into_iter().chain(hang_up()) {
        // If the system refuses a handler, the file is still to be written.
        let _ = flag::register_usize(signal, Arc::clone(&signals.pending), signal as usize);
        let _ = flag::register_conditional_default(signal, Arc::clone(&signals.is_idle));
    }
    Mutex::new(signals)
});

/// Runs `work` to its end. A signal that comes meanwhile ends the process afterwards.
pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let signals = SIGNALS.lock().unwrap_or_else(PoisonError::into_inner);
    signals.is_idle.store(false, SeqCst);
    let result = work();
    signals.is_idle.store(true, SeqCst);
    if let signal @ 1.. = signals.pending.load(SeqCst) {
        let _ = low_level::emulate_default_handler(signal as i32);
    }
    result
}

/// The signal of a closed terminal. Away from one, `nohup` may have asked to ignore it.
#[cfg(unix)]
fn hang_up() -> Option<i32> {
    std::io::IsTerminal::is_terminal(&std::io::stderr()).then_some(signal_hook::consts::SIGHUP)
}

#[cfg(not(unix))]
fn hang_up() -> Option<i32> {
    None
}
