//! Solving the simultaneous blocks of a running model.

use cutset_solver::{Effort, Equations, Lu, Newton, NoSolution, Obstacle, Unknown, null_space};

use crate::code::{Code, Memory, Slot, SystemCode};

#[derive(Clone, Copy, Debug)]
pub enum Unsolved {
    Singular,
    Newton(NoSolution),
}

/// A solution that is one of a continuum.
pub struct Spread {
    /// The positions of the unknowns that can move.
    pub floating: Vec<usize>,
    /// The Jacobian is singular far from the solution too.
    pub everywhere: bool,
}

/// The workspace of one system in one run.
#[derive(Clone)]
pub struct SystemSolver {
    newton: Option<Newton>,
    lu: Option<Lu>,
    /// The matrix that `lu` holds the factors of; empty if there is none.
    factored: Vec<f64>,
    vector: Vec<f64>,
    /// The start values, and later the solution at the last point that the run has reached.
    trusted: Vec<f64>,
    /// The solution at the start of the last step, or at the last row within it.
    earlier: Vec<f64>,
    unknowns: Vec<Unknown>,
    /// Bounds only guide the search, and are given up when the solution lies beyond them.
    may_leave_bounds: bool,
    /// The round of directional derivatives in which `lu` was last made sure of.
    round: Option<u64>,
    pub factorizations: u64,
}

impl SystemSolver {
    pub fn new(
        system: &SystemCode,
        memory: &Memory,
        unknowns: impl Iterator<Item = Unknown>,
        may_leave_bounds: bool,
    ) -> Self {
        let unknowns: Vec<Unknown> = unknowns.take_while(|_| !system.is_linear).collect();
        let newton = (!system.is_linear).then(|| {
            let mut newton = Newton::new(&system.pattern);
            unknowns.iter().enumerate().for_each(|(index, &unknown)| newton.describe(index, unknown));
            newton
        });
        let trusted: Vec<f64> = system.unknowns.iter().map(|&slot| memory[slot]).collect();
        SystemSolver {
            newton,
            lu: None,
            factored: Vec::new(),
            vector: trusted.clone(),
            earlier: trusted.clone(),
            trusted,
            unknowns,
            may_leave_bounds,
            round: None,
            factorizations: 0,
        }
    }

    /// For when a parameter has changed, and with it a matrix that counts as constant.
    pub fn forget_factors(&mut self) {
        self.factored.clear();
    }

    /// With a `tolerance`, the root is expected near the last one, and is found no more exactly.
    pub fn solve(
        &mut self,
        code: &Code,
        system: &SystemCode,
        memory: &mut Memory,
        effort: Effort,
        tolerance: Option<f64>,
    ) -> Result<(), Unsolved> {
        let Some(newton) = &mut self.newton else {
            // From zero, one Newton step is the solution, and the same whatever was solved before.
            system.unknowns.iter().for_each(|&slot| memory[slot] = 0.0);
            code.run(system.residual_kernel, memory);
            self.step(code, system, memory, (&system.residuals, &system.unknowns), None)?;
            if system.has_inner {
                code.run(system.residual_kernel, memory);
            }
            return Ok(());
        };
        memory.gather(&system.unknowns, &mut self.vector);
        if !self.vector.iter().all(|guess| guess.is_finite()) {
            self.vector.copy_from_slice(&self.trusted);
        }
        let equations = &mut Compiled { code, system, memory };
        if tolerance.is_some_and(|tolerance| newton.track(equations, &mut self.vector, tolerance)) {
            return Ok(());
        }
        let mut outcome = newton.solve(equations, &mut self.vector, effort);
        let may_be_held =
            |failure: NoSolution| effort == Effort::Thorough || matches!(failure.obstacle, Obstacle::Bound(_));
        let is_bounded = |unknown: &Unknown| unknown.min.is_finite() || unknown.max.is_finite();
        if self.may_leave_bounds && outcome.is_err_and(may_be_held) && self.unknowns.iter().any(is_bounded) {
            let mut free = newton.clone();
            let unbounded =
                self.unknowns.iter().map(|unknown| Unknown { nominal: unknown.nominal, ..Unknown::default() });
            unbounded.enumerate().for_each(|(index, unknown)| free.describe(index, unknown));
            if free.solve(equations, &mut self.vector, effort).is_ok() {
                (*newton, self.may_leave_bounds, outcome) = (free, false, Ok(()));
            }
        }
        if outcome.is_err() {
            memory.scatter(&system.unknowns, &self.vector);
        }
        outcome.map_err(Unsolved::Newton)
    }

    /// One of the solutions of a linear system that is singular, if it is consistent.
    pub fn solve_singular(&mut self, code: &Code, system: &SystemCode, memory: &mut Memory) -> Result<(), Unsolved> {
        self.vector.copy_from_slice(&self.trusted);
        let mut equations = Compiled { code, system, memory };
        Newton::new(&system.pattern)
            .solve(&mut equations, &mut self.vector, Effort::Thorough)
            .map_err(|_| Unsolved::Singular)
    }

    pub fn anchor(&mut self, system: &SystemCode, memory: &Memory) {
        memory.gather(&system.unknowns, &mut self.trusted);
    }

    pub fn keep_as_earlier(&mut self) {
        self.earlier.clone_from(&self.trusted);
    }

    pub fn swap_with_earlier(&mut self, system: &SystemCode, memory: &mut Memory) {
        system.unknowns.iter().zip(&mut self.earlier).for_each(|(&slot, kept)| std::mem::swap(&mut memory[slot], kept));
    }

    pub fn restore(&self, system: &SystemCode, memory: &mut Memory) {
        memory.scatter(&system.unknowns, &self.trusted);
    }

    /// A guess tells a sign, as that of a flow under a square. If the solution found has another, and there is one
    /// with the signs of the guesses too, takes that instead.
    pub fn prefer_guessed_signs(&mut self, code: &Code, system: &SystemCode, memory: &mut Memory) {
        let has_flipped = self.vector.iter().zip(&self.trusted).any(|(found, guess)| found * guess < 0.0);
        if system.is_linear || !has_flipped {
            return;
        }
        let mut newton = Newton::new(&system.pattern);
        for (index, (&unknown, &guess)) in self.unknowns.iter().zip(&self.trusted).enumerate() {
            let min = if guess > 0.0 { unknown.min.max(0.0) } else { unknown.min };
            let max = if guess < 0.0 { unknown.max.min(0.0) } else { unknown.max };
            newton.describe(index, Unknown { min, max, ..unknown });
        }
        let (mut equations, mut other) = (Compiled { code, system, memory }, self.trusted.clone());
        if newton.solve(&mut equations, &mut other, Effort::Thorough).is_err() {
            equations.residuals(&self.vector, &mut other);
        }
    }

    /// A singular Jacobian may be that of a multiple root, to which Newton's method comes back from nearby.
    /// If it settles elsewhere, the solution is not isolated. Leaves the memory as it was.
    pub fn spread(&mut self, code: &Code, system: &SystemCode, memory: &mut Memory) -> Option<Spread> {
        let newton = self.newton.as_mut()?;
        memory.gather(&system.unknowns, &mut self.vector);
        let (solution, mut equations) = (&self.vector, Compiled { code, system, memory });
        let scale = |index: usize| solution[index].abs().max(self.unknowns[index].nominal);
        let moved = |share: f64| -> Vec<f64> {
            let uneven = |index: usize| 1.0 + (index as f64 * std::f64::consts::SQRT_2).fract();
            (0..solution.len()).map(|index| solution[index] + share * uneven(index) * scale(index)).collect()
        };
        let (mut residuals, mut matrix) = (solution.clone(), vec![0.0; system.jacobian.len()]);
        let mut floating_at = |equations: &mut Compiled, point: &[f64]| {
            equations.residuals(point, &mut residuals);
            equations.jacobian(&mut matrix);
            matrix.iter().all(|entry| entry.is_finite()).then(|| null_space(&system.pattern, &matrix)).flatten()
        };
        let floating = floating_at(&mut equations, solution)?.columns;
        let settles_elsewhere = [1e-2, -1e-2].into_iter().any(|share| {
            let mut other = moved(share);
            let distance = |other: &[f64], index: usize| (other[index] - solution[index]).abs() / scale(index);
            newton.solve(&mut equations, &mut other, Effort::Thorough).is_ok()
                && (0..other.len()).all(|index| distance(&other, index) < 0.1)
                && floating.iter().any(|&index| distance(&other, index) > 1e-4)
        });
        let everywhere =
            [0.3, -0.3, 3.0, -3.0].into_iter().all(|share| floating_at(&mut equations, &moved(share)).is_some());
        let has_slope = matrix.iter().any(|&entry| entry != 0.0);
        equations.residuals(solution, &mut residuals);
        settles_elsewhere.then_some(Spread { floating, everywhere: everywhere && has_slope })
    }

    /// Solves `jacobian*changes = -residuals`. The matrix is factored only when it has changed, and is looked at
    /// only once in a `round`.
    pub fn step(
        &mut self,
        code: &Code,
        system: &SystemCode,
        memory: &mut Memory,
        (residuals, changes): (&[Slot], &[Slot]),
        round: Option<u64>,
    ) -> Result<(), Unsolved> {
        let lu = self.lu.get_or_insert_with(|| Lu::new(&system.pattern));
        let is_current = std::mem::replace(&mut self.round, round) == round && round.is_some();
        if self.factored.is_empty() || !(system.is_constant || is_current) {
            code.run(system.jacobian_kernel, memory);
            let matrix = || system.jacobian.iter().map(|&slot| memory[slot]);
            if self.factored.is_empty() || !matrix().eq(self.factored.iter().copied()) {
                self.factored.clear();
                self.factored.extend(matrix());
                self.factorizations += 1;
                if lu.factor(&self.factored).is_err() {
                    self.factored.clear();
                    return Err(Unsolved::Singular);
                }
            }
        }
        self.vector.iter_mut().zip(residuals).for_each(|(entry, &slot)| *entry = -memory[slot]);
        lu.solve(&mut self.vector);
        memory.scatter(changes, &self.vector);
        Ok(())
    }
}

struct Compiled<'a> {
    code: &'a Code,
    system: &'a SystemCode,
    memory: &'a mut Memory,
}

impl Equations for Compiled<'_> {
    fn residuals(&mut self, unknowns: &[f64], residuals: &mut [f64]) {
        self.memory.scatter(&self.system.unknowns, unknowns);
        self.code.run(self.system.residual_kernel, self.memory);
        self.memory.gather(&self.system.residuals, residuals);
    }

    fn jacobian(&mut self, values: &mut [f64]) {
        self.code.run(self.system.jacobian_kernel, self.memory);
        self.memory.gather(&self.system.jacobian, values);
    }
}
