//! Unfinished outputs, shared with the watchdog so that it can save them when the command is stuck.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::{Duration, Instant};

use cutset_source::Diagnostic;

/// How long the watchdog waits for an output that is in use: the command may be finishing it just then.
pub const LOCK_TIMEOUT: Duration = Duration::from_secs(3);

/// Saves what an output holds so far, and adds to the message where.
pub type Abandon<T> = fn(T, Diagnostic) -> Diagnostic;

struct Registered {
    is_stream: bool,
    abandon: Box<dyn FnOnce(Diagnostic) -> Diagnostic + Send>,
}

static REGISTERED: Mutex<Vec<Registered>> = Mutex::new(Vec::new());

pub fn register(is_stream: bool, abandon: Box<dyn FnOnce(Diagnostic) -> Diagnostic + Send>) {
    lock(&REGISTERED).push(Registered { is_stream, abandon });
}

/// The watchdog gets at it only between two uses, so it never finds half a row.
pub struct Rescuable<T> {
    /// `None` once the watchdog has taken it.
    output: Arc<Mutex<Option<T>>>,
    abandon: Abandon<T>,
}

impl<T: Send + 'static> Rescuable<T> {
    /// Writing to a stream may block for ever.
    pub fn new(output: T, is_stream: bool, abandon: Abandon<T>) -> Self {
        let output = Arc::new(Mutex::new(Some(output)));
        let shared = Arc::downgrade(&output);
        let take_over = move |reason| match shared.upgrade().and_then(|output| lock_in_time(&output)?.take()) {
            Some(output) => abandon(output, reason),
            None => reason,
        };
        register(is_stream, Box::new(take_over));
        Rescuable { output, abandon }
    }

    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        work(lock(&self.output).as_mut().unwrap_or_else(|| await_exit()))
    }

    /// The lock is held to the end, so that the watchdog lets this finish.
    pub fn finish<R>(self, work: impl FnOnce(T) -> R) -> R {
        let mut output = lock(&self.output);
        work(output.take().unwrap_or_else(|| await_exit()))
    }

    pub fn abandon(self, reason: Diagnostic) -> Diagnostic {
        let abandon = self.abandon;
        self.finish(|output| abandon(output, reason))
    }
}

/// Adds to a message where the rows of an abandoned file are, or why they are lost.
pub fn noting_rows(message: Diagnostic, kept: Result<Option<PathBuf>, Diagnostic>) -> Diagnostic {
    match kept {
        Ok(Some(path)) => message.note(format!("the rows up to there are in {}", path.display())),
        Err(error) if error.message != message.message => message.note(error),
        _ => message,
    }
}

pub fn files(reason: Diagnostic) -> Diagnostic {
    abandon_all(false, reason)
}

pub fn streams(reason: Diagnostic) -> Diagnostic {
    abandon_all(true, reason)
}

fn abandon_all(is_stream: bool, reason: Diagnostic) -> Diagnostic {
    let outputs: Vec<Registered> = lock(&REGISTERED).extract_if(.., |output| output.is_stream == is_stream).collect();
    outputs.into_iter().fold(reason, |reason, output| (output.abandon)(reason))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A thread that has run out of memory never lets go.
fn lock_in_time<T>(mutex: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
    let began = Instant::now();
    loop {
        match mutex.try_lock() {
            Err(TryLockError::WouldBlock) if began.elapsed() < LOCK_TIMEOUT => {
                std::thread::sleep(Duration::from_millis(1));
            }
            outcome => return outcome.ok(),
        }
    }
}

/// The watchdog is saving the outputs, and will end the process.
fn await_exit() -> ! {
    loop {
        std::thread::park();
    }
}
