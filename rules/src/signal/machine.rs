//! Runs a program over a table, a block of rows at a time, so that its values stay in the cache.

use std::ops::Range;

use super::memory::Memory;
use super::summary::{Moments, Sample, Trace};
use super::window::Window;
use super::{Node, NodeId, Program, Statistic};
use crate::data::Data;

const MOST_ROWS_IN_BLOCK: usize = 512;
const MOST_VALUES_HELD: usize = 1 << 22;

enum Kept {
    Sample(Memory),
    Trace(Box<Window<Trace>>),
    Moments(Box<Window<Moments>>),
}

/// Calls `sink` for each block with its times and the values of the outputs.
pub(crate) fn run(program: &Program, outputs: &[NodeId], data: &Data, mut sink: impl FnMut(&[f64], &[&[f64]])) {
    let order = program.needed(outputs.iter().chain(program.feedback.values()).copied());
    // What is fed back must be complete before the next row begins.
    let most = if program.feedback.is_empty() { MOST_ROWS_IN_BLOCK } else { 1 };
    let block = (MOST_VALUES_HELD / order.len().max(1)).clamp(1, most);
    let mut values = vec![Vec::new(); program.nodes.len()];
    order.iter().for_each(|&id| values[id.0] = vec![program.as_constant(id).unwrap_or(0.0); block]);
    let mut kept: Vec<Kept> = order.iter().map(|id| Kept::new(program.nodes[id.0])).collect();
    let times = &data.table.times;
    for first in (0..times.len()).step_by(block) {
        let rows = first..times.len().min(first + block);
        for (id, kept) in order.iter().zip(&mut kept) {
            let (earlier, rest) = values.split_at_mut(id.0);
            let out = &mut rest[0][..rows.len()];
            match program.nodes[id.0] {
                Node::Shared(index, part) => out.copy_from_slice(&program.shared[index].rows(part, data)[rows.clone()]),
                node => step(node, kept, earlier, out, data, rows.clone()),
            }
        }
        let results: Vec<&[f64]> = outputs.iter().map(|id| &values[id.0][..rows.len()]).collect();
        sink(&times[rows], &results);
        for (&slot, source) in &program.feedback {
            let (latest, target) = (values[source.0][0], program.known[&Node::Feedback(slot)]);
            if let Some(held) = values[target.0].first_mut().filter(|_| !latest.is_nan()) {
                *held = latest;
            }
        }
    }
}

impl Kept {
    fn new(node: Node) -> Kept {
        let Node::Window { statistic, period, offset, .. } = node else { return Kept::Sample(Memory::default()) };
        match statistic {
            Statistic::Deviation | Statistic::Slope | Statistic::Forecast => {
                Kept::Moments(Window::new(statistic, period.get(), offset).into())
            }
            _ => Kept::Trace(Window::new(statistic, period.get(), offset).into()),
        }
    }
}

fn step(node: Node, kept: &mut Kept, values: &[Vec<f64>], out: &mut [f64], data: &Data, rows: Range<usize>) {
    let times = &data.table.times[rows.clone()];
    let of = |id: NodeId| &values[id.0][..times.len()];
    match (node, kept) {
        (Node::Constant(_) | Node::Feedback(_), _) => {}
        (Node::Time, _) => out.copy_from_slice(times),
        (Node::Wall, _) => fill(out, |row| data.calendar.wall(times[row])),
        (Node::Random(seed), _) => fill(out, |row| random(seed, rows.start + row)),
        (Node::Unary(operation, a), _) => sample(out, times, of(a), |now| operation.apply(now.value)),
        (Node::Binary(operation, [a, b]), _) => operation.apply_to_all(of(a), of(b), out),
        (Node::Select(inputs), _) => {
            let [condition, yes, no] = inputs.map(of);
            fill(out, |row| match condition[row] {
                lack if lack.is_nan() => lack,
                0.0 => no[row],
                _ => yes[row],
            });
        }
        (Node::Point { column, range }, Kept::Sample(memory)) => {
            let (range, hold) = (range.map(super::Bits::get), data.hold(column));
            sample(out, times, &data.table.columns[column].values[rows], |now| memory.point(now, range, hold));
        }
        (Node::Running(kind, a), Kept::Sample(memory)) => {
            sample(out, times, of(a), |now| memory.run(kind, now, data.max_gap))
        }
        (Node::Latch([set, reset]), Kept::Sample(memory)) => {
            fill(out, |row| memory.latch(of(set)[row], of(reset)[row]))
        }
        (Node::Window { input, .. }, Kept::Trace(window)) => {
            sample(out, times, of(input), |now| window.step(now, data))
        }
        (Node::Window { input, .. }, Kept::Moments(window)) => {
            sample(out, times, of(input), |now| window.step(now, data))
        }
        _ => unreachable!("each node keeps what `Kept::new` gave it"),
    }
}

fn fill(out: &mut [f64], mut value: impl FnMut(usize) -> f64) {
    out.iter_mut().enumerate().for_each(|(row, out)| *out = value(row));
}

fn sample(out: &mut [f64], times: &[f64], input: &[f64], mut value: impl FnMut(Sample) -> f64) {
    out.iter_mut()
        .zip(times.iter().zip(input))
        .for_each(|(out, (&time, &now))| *out = value(Sample { time, value: now }));
}

/// The SplitMix64 mix of a seed and a row.
fn random(seed: usize, row: usize) -> f64 {
    let mut bits = (((seed as u64) << 40) + row as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((bits ^ (bits >> 31)) >> 11) as f64 / (1_u64 << 53) as f64
}
