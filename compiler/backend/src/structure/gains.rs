//! What a model says about the size of a state that has no nominal value: a charge that is divided by a nanofarad is
//! likely to be as small as that.

use cutset_flat::ids::SecondaryMap;
use cutset_flat::{variability, *};
use cutset_runtime::plan::{Block, Sorted};

/// The positions of such states, each with a constant by which some equation multiplies it.
pub fn gains(model: &mut FlatModel, sorted: &Sorted, states: &[VarId]) -> Vec<(usize, ExprId)> {
    let mut position = SecondaryMap::<VarId, Option<usize>>::new();
    for (index, &state) in states.iter().enumerate().filter(|&(_, &state)| model[state].nominal.is_none()) {
        position[state] = Some(index);
    }
    let (mut seen, mut products) = (Memo::default(), Vec::new());
    for root in sorted.blocks.iter().flat_map(Block::expressions) {
        seen.walk(&model.exprs, root, |id| {
            if let Node::Binary(op @ (Binary::Mul | Binary::Div), a, b) = model.exprs[id] {
                let state = |operand| position[model.exprs.as_var(operand)?];
                products.extend(state(a).map(|state| (state, op, b)));
                products.extend(state(b).filter(|_| op == Binary::Mul).map(|state| (state, op, a)));
            }
            true
        });
    }
    let mut variabilities = Memo::default();
    products.retain(|&(_, _, factor)| variability(model, &mut variabilities, factor) <= Variability::Parameter);
    products.into_iter().map(|(state, op, factor)| (state, model.exprs.binary(op, ExprId::ONE, factor))).collect()
}
