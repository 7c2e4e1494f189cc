//! Numbered jobs on several threads, whose results are handed over in order.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use cutset_source::Diagnostic;

const MOST_QUEUED: usize = 1024;
const POLL: Duration = Duration::from_millis(50);

pub struct Pool<'a> {
    pub threads: usize,
    pub stack_bytes: usize,
    /// Of one job, which has to watch it.
    pub time_limit: Option<Duration>,
    pub is_cancelled: &'a (dyn Fn() -> bool + Sync),
}

impl Pool<'_> {
    /// Of a job that begins now.
    pub fn deadline(&self) -> Option<Instant> {
        Instant::now().checked_add(self.time_limit?)
    }

    /// Does the jobs from 0 up to `count`, on as many of the threads as can be started, and hands each result to `take`.
    /// A job gives `None` if the pool that it is given is cancelled meanwhile, as it is when `take` fails.
    /// After a cancellation, `take` has had the results of all finished jobs.
    pub fn run<T: Send>(
        &self,
        count: u64,
        job: impl Fn(u64, &Pool) -> Option<T> + Sync,
        take: impl FnMut(T) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let (next, has_failed) = (AtomicU64::new(0), AtomicBool::new(false));
        let is_cancelled = || has_failed.load(Ordering::Relaxed) || (self.is_cancelled)();
        let pool = Pool { is_cancelled: &is_cancelled, ..*self };
        let results = || {
            let positions = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let positions = positions.take_while(|&position| position < count && !is_cancelled());
            positions.filter_map(|position| Some((position, job(position, &pool)?)))
        };
        std::thread::scope(|scope| {
            let (sender, receiver) = mpsc::sync_channel(MOST_QUEUED);
            let start = |_| {
                let (sender, results) = (sender.clone(), &results);
                let work = move || results().try_for_each(|result| sender.send(result)).is_ok();
                std::thread::Builder::new().stack_size(self.stack_bytes).spawn_scoped(scope, work).ok()
            };
            let started = (0..count.min(self.threads as u64)).map_while(start).count();
            drop(sender);
            let outcome = match started {
                0 => results().map(|(_, result)| result).try_for_each(take),
                _ => self.in_order(receiver, take),
            };
            has_failed.store(true, Ordering::Relaxed);
            outcome
        })
    }

    fn in_order<T>(
        &self,
        results: Receiver<(u64, T)>,
        mut take: impl FnMut(T) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let (mut waiting, mut due) = (BTreeMap::new(), 0);
        loop {
            match results.recv_timeout(POLL) {
                Ok((position, result)) => drop(waiting.insert(position, result)),
                // A job that does not heed the cancellation must not hold back those behind it.
                Err(RecvTimeoutError::Timeout) if (self.is_cancelled)() => {
                    std::mem::take(&mut waiting).into_values().try_for_each(&mut take)?;
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return waiting.into_values().try_for_each(take),
            }
            while let Some(result) = waiting.remove(&due) {
                take(result)?;
                due += 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jobs_are_done_in_order_even_if_no_thread_starts() {
        for stack_bytes in [1 << 20, 1 << 60] {
            let pool = Pool { threads: 3, stack_bytes, time_limit: None, is_cancelled: &|| false };
            let (sender, taken) = mpsc::channel();
            pool.run(50, |job, _| Some(job), |job| sender.send(job).map_err(|_| Diagnostic::error("closed"))).unwrap();
            assert!(taken.try_iter().eq(0..50));
        }
    }

    #[test]
    fn a_stuck_job_does_not_hold_back_finished_ones_after_a_cancellation() {
        let (is_cancelled, taken) = (AtomicBool::new(false), AtomicU64::new(0));
        let is_set = || is_cancelled.load(Ordering::Relaxed);
        let pool = Pool { threads: 2, stack_bytes: 1 << 20, time_limit: None, is_cancelled: &is_set };
        let began = Instant::now();
        let job = |job, _: &Pool| {
            while job == 0 && taken.load(Ordering::Relaxed) < 3 {
                assert!(began.elapsed().as_secs() < 30, "the other results were held back");
                std::thread::sleep(POLL);
            }
            is_cancelled.fetch_or(job == 3, Ordering::Relaxed);
            (job > 0).then_some(())
        };
        let take = |()| {
            taken.fetch_add(1, Ordering::Relaxed);
            Ok(())
        };
        pool.run(10, job, take).unwrap();
        assert_eq!(taken.into_inner(), 3);
    }
}
