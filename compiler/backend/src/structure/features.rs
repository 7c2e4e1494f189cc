//! What an integrator's error estimate cannot see coming: the places where an expression may do something brief.
//!
//! A step samples the model at a few points. A pulse between them, or a wave that they meet at like phases, leaves no
//! trace. So the expressions that can make one are found here, and the run keeps its steps short enough to meet each.

use cutset_flat::ids::SecondaryMap;
use cutset_flat::*;
use cutset_runtime::plan::{Block, Feature, Shape, Sorted};
use rustc_hash::{FxHashMap, FxHashSet};

/// The features under `roots` whose values change between events. `is_scheduled` says which kinks need no watching.
pub fn find_features(
    exprs: &mut Exprs,
    continuous: &SecondaryMap<VarId, bool>,
    roots: impl Iterator<Item = ExprId>,
    is_scheduled: impl Fn(ExprId) -> bool,
) -> Vec<Feature> {
    let (mut varies, mut nodes, mut moving) = (Memo::<bool>::default(), Vec::new(), Vec::new());
    let mut guards = Guards::default();
    for root in roots {
        guards.of_node.insert(root, ALWAYS);
        varies.start(root);
        while let Some(id) = varies.next(exprs) {
            let is_moving = id == ExprId::TIME || exprs.as_var(id).is_some_and(|var| continuous[var]);
            let reads_moving = exprs.operands(id).iter().any(|&operand| varies[operand]);
            varies.set(id, is_moving || reads_moving);
            let is_plain = matches!(exprs[id], Node::Binary(Binary::Add | Binary::Sub | Binary::Mul | Binary::Div, ..));
            nodes.extend((reads_moving && !is_plain).then_some(id));
            moving.extend(reads_moving.then_some(id));
        }
    }
    moving.into_iter().rev().for_each(|id| guards.pass_down(exprs, id));
    let (mut features, mut known) = (Vec::new(), FxHashSet::default());
    for id in nodes.into_iter().filter(|&id| !is_scheduled(id)) {
        let (value, shape) = match exprs[id] {
            Node::Unary(Unary::Abs | Unary::Sign | Unary::Tanh | Unary::Atan | Unary::Cosh, a) => (a, Shape::Kink),
            Node::Unary(Unary::Exp, a) => (a, Shape::Peak),
            Node::Binary(Binary::Pow, _, exponent) if varies[exponent] => (exponent, Shape::Peak),
            // No parabola follows a high power, but one does follow this, and it is zero where the power turns flat.
            Node::Binary(Binary::Pow, base, exponent) if exprs.as_number(exponent).is_none_or(|it| it >= 3.0) => {
                let square = exprs.mul(base, base);
                (exprs.sub(square, ExprId::ONE), Shape::Kink)
            }
            Node::Unary(Unary::Sinh, a) => (exprs.unary(Unary::Abs, a), Shape::Peak),
            Node::Unary(Unary::Sin | Unary::Cos, a) => (a, Shape::Phase),
            Node::Unary(Unary::Floor | Unary::Ceil, a) => (a, Shape::Stairs),
            Node::Binary(op, a, b) if op.is_inequality() || matches!(op, Binary::Min | Binary::Max) => {
                (exprs.sub(a.min(b), a.max(b)), Shape::Kink)
            }
            Node::Call(routine, _) => {
                let inputs = exprs.operands(id).to_vec();
                let axes = exprs.breakpoints.get(&routine).cloned().unwrap_or_default();
                for Breakpoints { input, shift, nodes, is_periodic } in
                    axes.into_iter().filter(|it| varies[inputs[it.input]])
                {
                    let value = exprs.sub(inputs[input], shift.map_or(ExprId::ZERO, |shift| inputs[shift]));
                    let (identity, nodes) = match nodes {
                        Nodes::Numbers(numbers) => (numbers.as_ptr().addr(), Ok(numbers)),
                        Nodes::Inputs(positions) => (0, Err(positions.iter().map(|&at| inputs[at]).collect())),
                    };
                    let shape = Shape::Table { nodes, is_periodic };
                    let is_new = known.insert((value, std::mem::discriminant(&shape), identity)) || identity == 0;
                    features.extend(is_new.then_some(Feature { value, shape, is_exact: false }));
                }
                continue;
            }
            _ => continue,
        };
        let value = match (exprs[value], &shape) {
            (Node::Unary(Unary::Neg, opposite), Shape::Kink | Shape::Phase) => opposite,
            // In a branch that is not taken, an angle may spin far faster than anything that matters.
            (_, Shape::Phase | Shape::Stairs) => guards.masked(exprs, id, value),
            _ => value,
        };
        features.extend(known.insert((value, std::mem::discriminant(&shape), 0)).then_some(Feature {
            value,
            shape,
            is_exact: false,
        }));
    }
    features
}

pub fn mark_exact(features: &mut [Feature], exprs: &Exprs, sorted: &Sorted, continuous: &SecondaryMap<VarId, bool>) {
    let (mut of_node, mut of_var) = (Memo::<bool>::default(), SecondaryMap::<VarId, bool>::new());
    let mut is_exact = |root, of_var: &SecondaryMap<VarId, bool>| {
        of_node.start(root);
        while let Some(id) = of_node.next(exprs) {
            let is_own_exact = exprs.as_var(id).is_none_or(|var| of_var[var] || !continuous[var]);
            of_node.set(id, is_own_exact && exprs.operands(id).iter().all(|&operand| of_node[operand]));
        }
        of_node[root]
    };
    for block in sorted.blocks.iter().filter(|block| !features.is_empty() && !matches!(block, Block::Simultaneous(_))) {
        if block.unknowns().any(|var| continuous[var]) && block.expressions().all(|root| is_exact(root, &of_var)) {
            block.unknowns().for_each(|var| of_var[var] = true);
        }
    }
    features.iter_mut().for_each(|feature| feature.is_exact = is_exact(feature.value, &of_var));
}

/// The conditions under which nodes count, as a tree. A node that is reached in several ways keeps what they share.
#[derive(Default)]
struct Guards {
    /// Each with its parent, which comes earlier. They are numbered from 1.
    branches: Vec<(usize, ExprId, bool)>,
    of_node: FxHashMap<ExprId, usize>,
}

const ALWAYS: usize = 0;

/// A wave under `exp(x)` no longer counts once `x` is below this.
const FADED: f64 = -50.0;

/// If a factor is an exponential envelope, the condition under which it has died away.
fn has_faded(exprs: &mut Exprs, factor: ExprId) -> Option<ExprId> {
    let exponent = |id| if let Node::Unary(Unary::Exp, exponent) = exprs[id] { Some(exponent) } else { None };
    let exponent = match exprs[factor] {
        Node::Binary(Binary::Mul, a, b) => exponent(a).or(exponent(b)),
        _ => exponent(factor),
    }?;
    let faded = exprs.number(FADED);
    Some(exprs.binary(Binary::Less, exponent, faded))
}

impl Guards {
    /// All users of the node must have had their turn.
    fn pass_down(&mut self, exprs: &mut Exprs, id: ExprId) {
        let own = self.of_node.get(&id).copied().unwrap_or(ALWAYS);
        for (position, operand) in exprs.operands(id).to_vec().into_iter().enumerate() {
            let condition = match (exprs[id], position) {
                (Node::Select(condition, ..), 1..) => Some((condition, position == 1)),
                (Node::Binary(Binary::Mul, a, b), _) => has_faded(exprs, [b, a][position]).map(|faded| (faded, false)),
                _ => None,
            };
            let mut guard = own;
            if let Some((condition, holds)) = condition {
                self.branches.push((own, condition, holds));
                guard = self.branches.len();
            }
            let known = self.of_node.entry(operand).or_insert(guard);
            while *known != guard {
                let later = if *known > guard { &mut *known } else { &mut guard };
                *later = self.branches[*later - 1].0;
            }
        }
    }

    /// `value` where the node counts, and elsewhere no number.
    fn masked(&self, exprs: &mut Exprs, id: ExprId, mut value: ExprId) -> ExprId {
        let (mut guard, none) = (self.of_node.get(&id).copied().unwrap_or(ALWAYS), exprs.number(f64::NAN));
        while let Some(&(parent, condition, holds)) = guard.checked_sub(1).and_then(|at| self.branches.get(at)) {
            value = if holds { exprs.select(condition, value, none) } else { exprs.select(condition, none, value) };
            guard = parent;
        }
        value
    }
}
