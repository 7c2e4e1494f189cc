//! Equations with a homotopy have two forms: the actual one, and for the initial system a blend with a simpler one.

use cutset_flat::*;
use cutset_source::Diagnostic;
use rustc_hash::FxHashMap;

use super::lowering::Lowering;

pub struct Homotopy {
    /// The share of the actual form in the blends. It is 1 except while a run moves it there.
    pub level: VarId,
    /// By the sides of the actual form.
    blends: FxHashMap<[ExprId; 2], Equation>,
}

impl Homotopy {
    /// Leaves the actual forms in `equations`, and the blends in `initial`.
    pub fn separate(model: &mut FlatModel, equations: &mut [Equation], initial: &mut [Equation]) -> Option<Homotopy> {
        let parameter = model.exprs.var(model.homotopy_level?);
        let level = model.generate("homotopy", Origin::default(), Type::Real, Variability::Discrete);
        model[level].start = Some(ExprId::ONE);
        let (mut to_actual, mut to_blend) = (Memo::default(), Memo::default());
        to_actual.set(parameter, ExprId::ONE);
        to_blend.set(parameter, model.exprs.var(level));
        let mut rewritten = |memo: &mut Memo<ExprId>, equation: Equation| {
            let [left, right] =
                [equation.left, equation.right].map(|side| memo.rewrite(&mut model.exprs, side, |_, id| id));
            Equation { left, right, ..equation }
        };
        initial.iter_mut().for_each(|equation| *equation = rewritten(&mut to_blend, *equation));
        let mut blends = FxHashMap::default();
        for equation in equations {
            let actual = rewritten(&mut to_actual, *equation);
            if actual != *equation {
                blends.insert([actual.left, actual.right], rewritten(&mut to_blend, *equation));
                *equation = actual;
            }
        }
        Some(Homotopy { level, blends })
    }

    pub fn lower(&mut self, model: &mut FlatModel, lowering: &mut Lowering) -> Result<(), Diagnostic> {
        let mut blends: Vec<([ExprId; 2], Equation)> = self.blends.drain().collect();
        blends.sort_unstable_by_key(|&(sides, _)| sides);
        for ([left, right], blend) in blends {
            let actual = lowering.equation(model, Equation { left, right, ..blend })?;
            self.blends.insert([actual.left, actual.right], lowering.equation(model, blend)?);
        }
        Ok(())
    }

    pub fn blended(&self, actual: Equation) -> Equation {
        self.blends.get(&[actual.left, actual.right]).copied().unwrap_or(actual)
    }
}
