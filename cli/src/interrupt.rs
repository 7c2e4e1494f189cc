//! Signals: Ctrl-C, `kill` and a terminal that hangs up, and the one for a file that grows too large.

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// The latest signal, or 0.
static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
static IS_CAUGHT: AtomicBool = AtomicBool::new(false);

/// From now on a signal is only noted, and it is for the watchdog to end the process.
pub fn note_signals() {
    for signal in [SIGINT, SIGTERM].into_iter().chain(hangup()) {
        // Without the handler a signal still stops the command, only less gently.
        let _ = flag::register_usize(signal, SIGNAL.clone(), signal as usize);
    }
}

/// The command promises to look at [`is_interrupted`] from now on, and so gets a moment to stop by itself.
pub fn catch_interrupts() {
    IS_CAUGHT.store(true, Ordering::Relaxed);
}

pub fn is_caught() -> bool {
    IS_CAUGHT.load(Ordering::Relaxed)
}

pub fn signal() -> Option<c_int> {
    Some(SIGNAL.load(Ordering::Relaxed) as c_int).filter(|&signal| signal != 0)
}

pub fn is_interrupted() -> bool {
    signal().is_some()
}

/// The signal of a lost terminal, unless `nohup` has asked to ignore it.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn hangup() -> Option<c_int> {
    // SAFETY: all zeros are a valid `sigaction`, and without a new action the call only fills in the present one.
    let present = unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGHUP, std::ptr::null(), &mut present);
        present
    };
    (present.sa_sigaction != libc::SIG_IGN).then_some(libc::SIGHUP)
}

#[cfg(not(target_os = "linux"))]
fn hangup() -> Option<c_int> {
    None
}

/// Makes a write past `ulimit -f` an error like that of a full disk, and not the end of the process.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub fn survive_file_size_limit() {
    // SAFETY: ignoring a signal installs no handler, so no code runs in a signal's context.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}
