//! A thread that ends the process when the command cannot: after a signal that it does not heed in time, or when memory
//! runs out. So no phase needs to look for either, and a run that is stuck within one step still keeps its rows.

use std::ffi::c_int;
use std::io::IsTerminal;
use std::thread::{Builder, sleep};
use std::time::Duration;

use cutset_results::discard_drafts;
use cutset_source::Diagnostic;
use signal_hook::low_level::{emulate_default_handler, exit};

use crate::console::Console;
use crate::{interrupt, memory, rescue};

const TICK: Duration = Duration::from_millis(20);
/// For a command that looks for interrupts to stop by itself, with a better message.
const GRACE: Duration = Duration::from_millis(400);
/// For standard output and standard error, which may be pipes that nobody reads.
const STREAM_TIMEOUT: Duration = Duration::from_millis(200);

pub fn start() {
    // Without the thread, signals keep their usual effect.
    if Builder::new().spawn(watch).is_ok() {
        interrupt::note_signals();
    }
}

fn watch() {
    let gauge = memory::Gauge::default();
    loop {
        sleep(TICK);
        if gauge.has_run_out() {
            stop(Diagnostic::error(memory::MESSAGE).help(memory::HELP));
        }
        match interrupt::signal() {
            Some(_) if interrupt::is_caught() => {
                sleep(GRACE);
                stop(Diagnostic::error("interrupted"));
            }
            Some(signal) => die_by(signal),
            None => {}
        }
    }
}

/// Saves what there is, says why and where, and exits with status 1.
fn stop(reason: Diagnostic) -> ! {
    let reason = rescue::files(reason);
    discard_drafts();
    let _ = Builder::new().spawn(|| {
        sleep(STREAM_TIMEOUT);
        exit(1)
    });
    let console = Console::default();
    if std::io::stderr().is_terminal() {
        // A progress bar may be on this line.
        console.remark("\n");
    }
    console.report(&reason);
    rescue::streams(reason);
    exit(1)
}

/// With no rows at stake, the caller sees the signal as the cause, as a shell's loop needs to.
fn die_by(signal: c_int) -> ! {
    discard_drafts();
    let _ = emulate_default_handler(signal);
    exit(128 + signal)
}
