//! Solving the simultaneous blocks of a running model.

use cutset_solver::{Effort, Equations, Lu, Newton, NoSolution, Unknown};

use crate::codegen::{Code, Memory, Slot, SystemCode};

#[derive(Clone, Copy, Debug)]
pub enum Unsolved {
    Singular,
    Newton(NoSolution),
}

/// The workspace of one system in one run.
pub struct SystemSolver {
    newton: Option<Newton>,
    lu: Option<Lu>,
    /// The matrix that `lu` holds the factors of; empty if there is none.
    factored: Vec<f64>,
    vector: Vec<f64>,
    /// The start values, and later the solution at the last point that the run has reached.
    trusted: Vec<f64>,
    unknowns: Vec<Unknown>,
    pub factorizations: u64,
}

impl SystemSolver {
    pub fn new(system: &SystemCode, memory: &Memory, unknowns: impl Iterator<Item = Unknown>) -> Self {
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
            trusted,
            unknowns,
            factorizations: 0,
        }
    }

    pub fn solve(
        &mut self,
        code: &Code,
        system: &SystemCode,
        memory: &mut Memory,
        effort: Effort,
    ) -> Result<(), Unsolved> {
        let Some(newton) = &mut self.newton else {
            // From zero, one Newton step is the solution, and the same whatever was solved before.
            system.unknowns.iter().for_each(|&slot| memory[slot] = 0.0);
            code.run(system.residual_kernel, memory);
            self.step(code, system, memory, &system.residuals, &system.unknowns)?;
            if system.has_inner {
                code.run(system.residual_kernel, memory);
            }
            return Ok(());
        };
        memory.gather(&system.unknowns, &mut self.vector);
        if !self.vector.iter().all(|guess| guess.is_finite()) {
            self.vector.copy_from_slice(&self.trusted);
        }
        let outcome = newton.solve(&mut Compiled { code, system, memory }, &mut self.vector, effort);
        if outcome.is_err() {
            memory.scatter(&system.unknowns, &self.vector);
        }
        outcome.map_err(Unsolved::Newton)
    }

    pub fn anchor(&mut self, system: &SystemCode, memory: &Memory) {
        memory.gather(&system.unknowns, &mut self.trusted);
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

    /// Solves `jacobian*changes = -residuals`. The matrix is factored only when it has changed.
    pub fn step(
        &mut self,
        code: &Code,
        system: &SystemCode,
        memory: &mut Memory,
        residuals: &[Slot],
        changes: &[Slot],
    ) -> Result<(), Unsolved> {
        let lu = self.lu.get_or_insert_with(|| Lu::new(&system.pattern));
        if self.factored.is_empty() || !system.is_constant {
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
