//! Rolls runs of statements of one shape back into loops, which makes the size of the code independent of the model's.

use std::ops::Range;
use std::sync::Arc;

use cutset_flat::{Binary, Unary};

use crate::code::kernel::{CallSite, Code, Op, ShapeId, Slot, Statement};

const SHORTEST_LOOP: usize = 8;
/// So many statements whose operands all lie side by side are worth a loop of their own, which needs no tables.
const SHORTEST_STRETCH: usize = 64;

/// A part of a kernel. The machine code points into it, so it is kept for as long as that is.
pub enum Piece {
    /// A shape, and the position of its slots in the code.
    Single(ShapeId, u32),
    Call(Arc<CallSite>),
    Loop(Loop),
}

pub struct Loop {
    pub shape: ShapeId,
    /// A multiple of `lanes`.
    pub count: usize,
    /// How many statements one pass computes.
    pub lanes: usize,
    /// The target, and then each input.
    pub columns: Vec<Column>,
}

/// Where one operand is, in the successive statements of a loop.
pub enum Column {
    Same(Slot),
    Successive(Slot),
    Listed(Box<[Slot]>),
}

pub fn roll(code: &Code, statements: Range<usize>) -> Vec<Piece> {
    let shape_of =
        |statement: &Statement| if let Statement::Compute { shape, .. } = *statement { Some(shape) } else { None };
    let mut pieces = Vec::new();
    let runs = code.statements[statements].chunk_by(|a, b| shape_of(a) == shape_of(b));
    for mut run in runs.flat_map(|run| stretches(code, run)) {
        if let Some(shape) = shape_of(&run[0]).filter(|_| run.len() >= SHORTEST_LOOP) {
            let rolled = as_loop(code, shape, run);
            run = &run[rolled.count..];
            pieces.push(Piece::Loop(rolled));
        }
        pieces.extend(run.iter().map(|statement| match *statement {
            Statement::Compute { shape, slots } => Piece::Single(shape, slots),
            Statement::Call(site) => Piece::Call(code.calls[site as usize].clone()),
        }));
    }
    pieces
}

fn slots_of<'a>(code: &'a Code, statement: &Statement) -> &'a [Slot] {
    match *statement {
        Statement::Compute { shape, slots } => code.slots_of(shape, slots),
        Statement::Call(_) => &[],
    }
}

/// Cuts a run of one shape before and after each long stretch in which every operand stays or advances by one.
fn stretches<'a>(code: &Code, run: &'a [Statement]) -> Vec<&'a [Statement]> {
    let strides = |at: usize| {
        let pairs = slots_of(code, &run[at]).iter().zip(slots_of(code, &run[at + 1]));
        pairs.map(|(first, next)| next.wrapping_sub(*first))
    };
    let (mut parts, mut done, mut start) = (Vec::new(), 0, 0);
    while start + SHORTEST_STRETCH <= run.len() {
        let is_alike = |&at: &usize| strides(at).zip(strides(start)).all(|(own, first)| own == first && own <= 1);
        let end = start + 1 + (start..run.len() - 1).take_while(is_alike).count();
        if end - start >= SHORTEST_STRETCH {
            parts.extend([&run[done..start], &run[start..end]]);
            done = end;
        }
        start = end;
    }
    parts.push(&run[done..]);
    parts.retain(|part| !part.is_empty());
    parts
}

fn as_loop(code: &Code, shape: ShapeId, run: &[Statement]) -> Loop {
    let rows: Vec<&[Slot]> = run.iter().map(|statement| slots_of(code, statement)).collect();
    let pairs_are_independent = rows.chunks_exact(2).all(|pair| !pair[1][1..].contains(&pair[0][0]));
    let has_vector_form = |op: &Op| {
        matches!(op, Op::Unary(Unary::Neg | Unary::Abs | Unary::Sqrt, _))
            || matches!(op, Op::Binary(Binary::Add | Binary::Sub | Binary::Mul | Binary::Div, ..))
    };
    let lanes = if pairs_are_independent && code.shapes[shape].ops.iter().all(has_vector_form) { 2 } else { 1 };
    let rows = &rows[..rows.len() / lanes * lanes];
    let column = |position: usize| {
        let first = rows[0][position];
        let advances_by = |step: Slot| rows.iter().zip(0..).all(|(row, index)| row[position] == first + step * index);
        match (advances_by(0), advances_by(1)) {
            (true, _) => Column::Same(first),
            (_, true) => Column::Successive(first),
            _ => Column::Listed(rows.iter().map(|row| row[position]).collect()),
        }
    };
    Loop { shape, count: rows.len(), lanes, columns: (0..rows[0].len()).map(column).collect() }
}
