//! Signals: Ctrl-C and `kill`, and the one for a file that grows too large.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on Ctrl-C or `kill` asks the run to stop, and a second one ends the process.
pub fn catch_interrupts() {
    for signal in [SIGINT, SIGTERM] {
        // Without the handlers a signal still stops the run, only less gently.
        let _ = flag::register_conditional_shutdown(signal, 128 + signal, INTERRUPTED.clone())
            .and_then(|_| flag::register(signal, INTERRUPTED.clone()));
    }
}

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// Makes a write past `ulimit -f` an error like that of a full disk, and not the end of the process.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub fn survive_file_size_limit() {
    // SAFETY: ignoring a signal installs no handler, so no code runs in a signal's context.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}
