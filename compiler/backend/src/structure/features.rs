//! What an integrator's error estimate cannot see coming: the places where an expression may do something brief.
//!
//! A step samples the model at a few points. A pulse between them, or a wave that they meet at like phases, leaves no
//! trace. So the expressions that can make one are found here, and the run keeps its steps short enough to meet each.

use std::sync::Arc;

use cutset_flat::ids::{EntityRef, SecondaryMap};
use cutset_flat::symbolic::Arms;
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
    let is_moving = |node| node == Node::Time || matches!(node, Node::Var(var) if continuous[var]);
    Search::default().features(exprs, &is_moving, roots.collect(), &is_scheduled)
}

/// A function that gives the features of another, and their shapes.
type Watcher = (Arc<Function>, Vec<Shape>);

#[derive(Default)]
struct Search {
    /// By a function's address and the inputs that move.
    of_functions: FxHashMap<(usize, Vec<bool>), Watcher>,
    /// The nodes at hand are in a function, where an arm that is not taken should cost nothing.
    is_inside: bool,
}

impl Search {
    /// Those inside a function that is called.
    fn of_call(
        &mut self,
        exprs: &mut Exprs,
        routine: &Arc<dyn Routine>,
        arguments: &[ExprId],
        moves: Vec<bool>,
    ) -> Vec<(ExprId, Shape)> {
        let routine = routine.as_kind().map_or(routine, Annotated::routine);
        let Some(function) = routine.as_kind::<Function>().filter(|function| !function.is_loop()) else {
            return Vec::new();
        };
        let key = (Arc::as_ptr(routine).addr(), moves);
        if !self.of_functions.contains_key(&key) {
            let mut body = function.body.clone();
            let moving: Vec<Node> =
                body.inputs.iter().zip(&key.1).filter(|it| *it.1).map(|it| body.exprs[*it.0]).collect();
            let was_inside = std::mem::replace(&mut self.is_inside, true);
            let mut found =
                self.features(&mut body.exprs, &|node| moving.contains(&node), function.body.outputs.clone(), &|_| {
                    false
                });
            self.is_inside = was_inside;
            // Such nodes are expressions of the function's own graph.
            found.retain(|feature| !matches!(feature.shape, Shape::Table { nodes: Err(_), .. }));
            let shapes;
            (body.outputs, shapes) = found.into_iter().map(|feature| (feature.value, feature.shape)).unzip();
            self.of_functions.insert(key.clone(), (Arc::new(function.sibling("features", body)), shapes));
        }
        let (sibling, shapes) = &self.of_functions[&key];
        let sibling = exprs.add_routine(sibling.clone());
        exprs.call(sibling, arguments).into_iter().zip(shapes.iter().cloned()).collect()
    }

    fn features(
        &mut self,
        exprs: &mut Exprs,
        is_moving: &dyn Fn(Node) -> bool,
        roots: Vec<ExprId>,
        is_scheduled: &dyn Fn(ExprId) -> bool,
    ) -> Vec<Feature> {
        let (mut varies, mut nodes, mut moving, mut arms) =
            (Memo::<bool>::default(), Vec::new(), Vec::new(), Arms::default());
        for root in roots {
            arms.add_root(root);
            varies.start(root);
            while let Some(id) = varies.next(exprs) {
                let reads_moving = exprs.operands(id).iter().any(|&operand| varies[operand]);
                varies.set(id, reads_moving || is_moving(exprs[id]));
                let is_plain =
                    matches!(exprs[id], Node::Binary(Binary::Add | Binary::Sub | Binary::Mul | Binary::Div, ..));
                nodes.extend((reads_moving && !is_plain).then_some(id));
                moving.extend(reads_moving.then_some(id));
            }
        }
        moving.into_iter().rev().for_each(|id| add_uses(&mut arms, exprs, id));
        let (mut features, mut known) = (Vec::new(), FxHashSet::default());
        for id in nodes.into_iter().filter(|&id| !is_scheduled(id)) {
            let found = match exprs[id] {
                Node::Call(routine, _) => {
                    let (callee, arguments) = (exprs.routine(routine).clone(), exprs.operands(id).to_vec());
                    let mut found =
                        self.of_call(exprs, &callee, &arguments, arguments.iter().map(|&it| varies[it]).collect());
                    found.extend(of_table(exprs, routine, &arguments, &varies));
                    found
                }
                _ => Vec::from_iter(of_operation(exprs, id, &varies)),
            };
            for (mut value, shape) in found {
                if let (Node::Unary(Unary::Neg, opposite), Shape::Kink | Shape::Phase) = (exprs[value], &shape) {
                    value = opposite;
                }
                // In a branch that is not taken, an angle may spin far faster than anything that matters.
                if self.is_inside || matches!(shape, Shape::Phase | Shape::Stairs) {
                    value = masked(&arms, exprs, id, value);
                }
                let table = match &shape {
                    Shape::Table { nodes, .. } => nodes.as_ref().map_or(id.index(), |numbers| numbers.as_ptr().addr()),
                    _ => 0,
                };
                let is_new = known.insert((value, std::mem::discriminant(&shape), table));
                features.extend(is_new.then_some(Feature { value, shape, is_exact: false }));
            }
        }
        features
    }
}

fn of_operation(exprs: &mut Exprs, id: ExprId, varies: &Memo<bool>) -> Option<(ExprId, Shape)> {
    Some(match exprs[id] {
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
        _ => return None,
    })
}

fn of_table(exprs: &mut Exprs, routine: RoutineId, inputs: &[ExprId], varies: &Memo<bool>) -> Vec<(ExprId, Shape)> {
    let axes = exprs.routine(routine).breakpoints(inputs.len());
    let feature = |Breakpoints { input, shift, nodes, is_periodic }| {
        let nodes = match nodes {
            Nodes::Numbers(numbers) => Ok(numbers),
            Nodes::Inputs(positions) => Err(positions.iter().map(|&at| inputs[at]).collect()),
        };
        (
            exprs.sub(inputs[input], shift.map_or(ExprId::ZERO, |shift| inputs[shift])),
            Shape::Table { nodes, is_periodic },
        )
    };
    axes.into_iter().filter(|axis| varies[inputs[axis.input]]).map(feature).collect()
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

/// All users of the node must have had their turn.
fn add_uses(arms: &mut Arms, exprs: &mut Exprs, id: ExprId) {
    for (position, operand) in exprs.operands(id).to_vec().into_iter().enumerate() {
        let only_if = match (exprs[id], position) {
            (Node::Select(condition, ..), 1..) => Some((condition, position == 1)),
            (Node::Binary(Binary::Mul, a, b), _) => has_faded(exprs, [b, a][position]).map(|faded| (faded, false)),
            _ => None,
        };
        arms.add_use(id, operand, only_if);
    }
}

/// `value` where the node counts, and elsewhere no number.
fn masked(arms: &Arms, exprs: &mut Exprs, id: ExprId, mut value: ExprId) -> ExprId {
    let (mut arm, none) = (arms.of(id), exprs.number(f64::NAN));
    while let Some((around, condition, holds)) = arms.branch(arm) {
        value = if holds { exprs.select(condition, value, none) } else { exprs.select(condition, none, value) };
        arm = around;
    }
    value
}
