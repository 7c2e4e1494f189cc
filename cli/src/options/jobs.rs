//! The option of every command that makes many runs.

use std::num::NonZeroUsize;
use std::time::Duration;

use cutset_compiler::sweep::Pool;
use cutset_source::{Diagnostic, counted};

use crate::console::Console;
use crate::interrupt::is_interrupted;
use crate::memory::room_for_threads;

#[derive(clap::Args)]
pub struct JobOptions {
    /// How many runs at a time [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

impl JobOptions {
    /// `time_limit` is in seconds.
    pub fn pool(&self, stack_bytes: usize, time_limit: Option<f64>, console: &Console) -> Pool<'static> {
        let wanted = self.jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        let threads = wanted.min(room_for_threads(stack_bytes));
        if threads < wanted {
            let room = format!("`ulimit -v` leaves room for {} at a time, not {wanted}", counted(threads, "run"));
            let why = format!("each reserves a stack of {} MiB", stack_bytes >> 20);
            console.report(&Diagnostic::warning(room).note(why).help("a lower --limit depth=N makes it smaller"));
        }
        let time_limit = time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        Pool { threads, stack_bytes, time_limit, is_cancelled: &is_interrupted }
    }
}
