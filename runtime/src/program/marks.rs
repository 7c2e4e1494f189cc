//! The marks of an event: one for each task that waits, one for each whose result is not finite, and the effects.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// What follows from a change in an event.
#[derive(Clone, Copy)]
pub enum Effect {
    /// The result shows the event.
    Visible,
    /// The integrator starts afresh.
    Restart,
    /// The assertions are checked.
    Asserts,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Layout {
    /// The words that one mark for each task takes.
    words: usize,
}

impl Layout {
    pub fn new(task_count: usize) -> Layout {
        Layout { words: task_count.div_ceil(64) }
    }

    pub fn word_count(self) -> usize {
        2 * self.words + 1
    }

    pub fn waiting(self) -> Range<usize> {
        0..self.words
    }

    pub fn doubts(self) -> Range<usize> {
        self.words..2 * self.words
    }

    pub fn of_doubt(self, task: usize) -> usize {
        64 * self.words + task
    }

    pub fn of_effect(self, effect: Effect) -> usize {
        128 * self.words + effect as usize
    }
}
