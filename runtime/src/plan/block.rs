//! Sorted equations: what to compute, in which order.

use std::ops::Range;

use cutset_flat::graph::Rows;
use cutset_flat::ids::{EntityRef, SecondaryMap};
use cutset_flat::{Equation, ExprId, VarId};
use serde::{Deserialize, Serialize};

/// An equation solved for its unknown.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Assignment {
    pub var: VarId,
    pub value: ExprId,
    pub equation: Equation,
}

/// Equations that are solved together, or one that is nonlinear in its unknown.
/// Given the tearing variables, the inner assignments give the other unknowns, and the residuals must then vanish.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Simultaneous {
    pub is_linear: bool,
    pub tearing: Vec<VarId>,
    pub inner: Vec<Assignment>,
    pub residuals: Vec<(ExprId, Equation)>,
    /// The derivative of a residual by a tearing variable, through the inner assignments: (row, column, value).
    pub jacobian: Vec<(u32, u32, ExprId)>,
    /// The tearing variables in closed form, if the system is linear and tiny.
    pub closed_form: Option<Vec<ExprId>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Block {
    Assignment(Assignment),
    Simultaneous(Box<Simultaneous>),
}

impl Block {
    fn parts(&self) -> (&[VarId], &[(ExprId, Equation)], &[Assignment]) {
        match self {
            Block::Assignment(assignment) => (&[], &[], std::slice::from_ref(assignment)),
            Block::Simultaneous(system) => (&system.tearing, &system.residuals, &system.inner),
        }
    }

    pub fn unknowns(&self) -> impl Iterator<Item = VarId> {
        let (tearing, _, assignments) = self.parts();
        tearing.iter().copied().chain(assignments.iter().map(|assignment| assignment.var))
    }

    pub fn equations(&self) -> impl Iterator<Item = &Equation> {
        let (_, residuals, assignments) = self.parts();
        assignments.iter().map(|assignment| &assignment.equation).chain(residuals.iter().map(|(_, equation)| equation))
    }

    /// Every expression that evaluating the block depends on.
    pub fn expressions(&self) -> impl Iterator<Item = ExprId> {
        let (_, residuals, assignments) = self.parts();
        assignments.iter().map(|assignment| assignment.value).chain(residuals.iter().map(|&(residual, _)| residual))
    }

    /// The block as plain assignments in order, or the system that needs a solver.
    pub fn explicit(&self) -> Result<impl Iterator<Item = (VarId, ExprId)>, &Simultaneous> {
        let (tearing, _, assignments) = self.parts();
        let solved: &[ExprId] = match self {
            Block::Assignment(_) => &[],
            Block::Simultaneous(system) => system.closed_form.as_ref().ok_or(&**system)?,
        };
        let others = assignments.iter().map(|assignment| (assignment.var, assignment.value));
        Ok(tearing.iter().copied().zip(solved.iter().copied()).chain(others))
    }
}

/// A block reads only what earlier blocks determine, except within a cycle.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sorted {
    pub blocks: Vec<Block>,
    /// The indices of the variables that each block's equations hold.
    pub reads: Rows,
    /// Runs of blocks that depend on each other through discrete variables, and are repeated until those settle.
    pub cycles: Vec<Range<usize>>,
}

impl Sorted {
    pub fn read_by(&self, block: usize) -> impl Iterator<Item = VarId> {
        self.reads[block].iter().map(|&column| VarId::new(column as usize))
    }

    /// The blocks that `wanted` depend on, in order, without going through those that `follow` rejects.
    pub fn needed_for(&self, wanted: impl IntoIterator<Item = VarId>, follow: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut needed = SecondaryMap::<VarId, bool>::new();
        wanted.into_iter().for_each(|var| needed[var] = true);
        let mut found = Vec::new();
        for (index, block) in self.blocks.iter().enumerate().rev() {
            if block.unknowns().any(|var| needed[var]) && follow(index) {
                self.read_by(index).for_each(|var| needed[var] = true);
                found.push(index);
            }
        }
        found.reverse();
        found
    }
}
