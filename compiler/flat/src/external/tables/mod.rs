//! The tables of `Modelica.Blocks`: in one dimension, in two, and over time.
//!
//! A routine only looks up the coefficients of the polynomial that holds at a point. The polynomial itself is a flat
//! expression, so derivatives of every order are exact.

mod axis;
mod curves;
mod look_up;
mod surface;
mod timetable;

pub use axis::{Axis, Extrapolation, Smoothness};
pub use look_up::{LookUp, Query};
use serde::{Deserialize, Serialize};

use self::curves::Curves;
use self::surface::Surface;
use self::timetable::Timetable;
use crate::format::number_text;

/// A table, or what is wrong with its numbers.
pub type Built<T> = Result<T, String>;

/// How a table is made of its numbers. Columns count from 1.
#[derive(Clone, Serialize, Deserialize)]
pub enum Recipe {
    Curves {
        columns: Vec<f64>,
        options: Options,
    },
    Surface(Options),
    /// `events` is the ordinal of the library's `TimeEvents`.
    Timetable {
        columns: Vec<f64>,
        options: Options,
        events: f64,
    },
}

#[derive(Serialize, Deserialize)]
pub enum Table {
    Curves(Curves),
    Surface(Box<Surface>),
    Timetable(Timetable),
}

/// A table's numbers, row by row.
#[derive(Clone, Copy)]
pub struct Cells<'v> {
    pub columns: usize,
    pub values: &'v [f64],
}

impl Cells<'_> {
    fn column(self, index: usize) -> Vec<f64> {
        self.values.iter().skip(index).step_by(self.columns).copied().collect()
    }
}

impl Recipe {
    pub fn build(&self, matrix: Cells) -> Built<Table> {
        Ok(match *self {
            Recipe::Curves { ref columns, options } => Table::Curves(Curves::new(matrix, columns, options, false)?),
            Recipe::Surface(options) => Table::Surface(Box::new(Surface::new(matrix, options)?)),
            Recipe::Timetable { ref columns, options, events } => {
                Table::Timetable(Timetable::new(Curves::new(matrix, columns, options, true)?, events))
            }
        })
    }
}

impl Table {
    pub fn axes(&self) -> &[Axis] {
        match self {
            Table::Curves(curves) | Table::Timetable(Timetable { curves, .. }) => std::slice::from_ref(&curves.axis),
            Table::Surface(surface) => &surface.axes,
        }
    }

    pub fn has_event_at_every_node(&self) -> bool {
        matches!(self, Table::Timetable(timetable) if timetable.every_node_is_event)
    }
}

/// How an axis interpolates.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Options {
    pub smoothness: Smoothness,
    pub extrapolation: Extrapolation,
}

impl Options {
    fn axis(self, nodes: Vec<f64>, may_jump: bool) -> Built<Axis> {
        let may_jump = may_jump && !self.smoothness.is_cubic();
        if nodes.is_empty() || nodes.iter().any(|node| node.is_nan()) {
            return Err("the table has no grid, or one that is not numbers".into());
        } else if let Some(pair) = nodes.windows(2).find(|pair| pair[0] > pair[1] || pair[0] == pair[1] && !may_jump) {
            let (first, second) = (number_text(pair[0]), number_text(pair[1]));
            return Err(format!("the table's grid must increase, but {first} is followed by {second}"));
        }
        Ok(Axis::new(nodes, self.smoothness, self.extrapolation))
    }
}

fn weighted(weights: &[f64; 4], data: [f64; 4]) -> f64 {
    // A value of no weight may be infinite.
    weights.iter().zip(data).filter(|(weight, _)| **weight != 0.0).map(|(weight, value)| weight * value).sum()
}
