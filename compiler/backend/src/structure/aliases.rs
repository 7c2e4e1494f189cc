//! Alias elimination: equations such as `a = b`, `a = -b` and `a = parameter` go, and one variable stands for each set.
//! The sets are a union-find whose links carry a sign, so the pass takes nearly linear time.

use cutset_flat::ids::{EntityRef, SecondaryMap};
use cutset_flat::symbolic::Evaluator;
use cutset_flat::{Values, leaf_value, variability, *};
use smallvec::SmallVec;

/// One elimination can reveal another. Whatever this many passes leave is still a valid equation.
const MOST_PASSES: usize = 16;
const MOST_TERMS: usize = 8;

/// For each eliminated variable, what stands for it: another variable, its negative, or a function of parameters.
pub type Aliases = SecondaryMap<VarId, Option<ExprId>>;

/// Removes the alias equations. The variable that stands for a set takes on the best attributes of its members.
pub fn eliminate_aliases(model: &mut FlatModel, values: &Values, equations: &mut Vec<Equation>) -> Aliases {
    let mut sets = Sets::new(model, equations);
    let mut variabilities = Memo::default();
    let mut open: Vec<(usize, Equation)> = equations.iter().copied().enumerate().collect();
    open.retain(|(_, equation)| equation.form != Form::Assignment);
    let mut eliminated = vec![false; equations.len()];
    // An equation of another shape can become an alias once values are put in, as `a = b + c*d` does with `c = 0`.
    let mut dormant = Vec::new();
    for _ in 0..MOST_PASSES {
        let (mut progress, valued) = (false, sets.valued);
        open.retain(|&(k, equation)| match sets.absorb(model, values, &mut variabilities, &equation) {
            None => {
                dormant.push((k, equation));
                false
            }
            Some(absorbed) => {
                eliminated[k] = absorbed;
                progress |= absorbed;
                !absorbed
            }
        });
        if !progress {
            break;
        } else if sets.valued > valued {
            let mut memo = Memo::default();
            dormant.retain(|&(k, equation)| {
                let [left, right] =
                    [equation.left, equation.right].map(|side| sets.with_values(model, &mut memo, side));
                let is_changed = (left, right) != (equation.left, equation.right);
                open.extend(is_changed.then_some((k, Equation { left, right, ..equation })));
                !is_changed
            });
        }
    }
    let mut eliminated = eliminated.into_iter();
    equations.retain(|_| eliminated.next() == Some(false));
    sets.into_aliases(model)
}

/// Union-find with signs.
struct Sets {
    /// A variable's parent, and whether it is the parent's negative.
    parents: Vec<(VarId, bool)>,
    /// Of a root: its value in terms of parameters.
    values: SecondaryMap<VarId, Option<ExprId>>,
    /// Of a root: the member that an assignment determines, and which therefore has to stay.
    assigned: SecondaryMap<VarId, Option<VarId>>,
    /// How many roots have a value.
    valued: usize,
    evaluator: Evaluator,
}

impl Sets {
    fn new(model: &FlatModel, equations: &[Equation]) -> Sets {
        let mut assigned = SecondaryMap::new();
        let assignments = equations.iter().filter(|equation| equation.form == Form::Assignment);
        assignments.filter_map(|equation| model.exprs.as_var(equation.left)).for_each(|var| assigned[var] = Some(var));
        Sets {
            parents: model.variables.keys().map(|var| (var, false)).collect(),
            values: SecondaryMap::new(),
            assigned,
            valued: 0,
            evaluator: Evaluator::default(),
        }
    }

    fn find(&mut self, mut var: VarId) -> (VarId, bool) {
        let mut negated = false;
        loop {
            let (parent, flips) = self.parents[var.index()];
            if parent == var {
                return (var, negated);
            }
            let (grandparent, flips_again) = self.parents[parent.index()];
            self.parents[var.index()] = (grandparent, flips ^ flips_again);
            (var, negated) = (grandparent, negated ^ flips ^ flips_again);
        }
    }

    /// The expression with the values that are known by now, and with zero for their derivatives.
    fn with_values(&mut self, model: &mut FlatModel, memo: &mut Memo<ExprId>, root: ExprId) -> ExprId {
        let FlatModel { exprs, variables, .. } = model;
        memo.rewrite(exprs, root, |exprs, id| {
            let Some(var) = exprs.as_var(id) else { return id };
            let base = if let Role::Derivative(of) = variables[var].role { of } else { var };
            let (root, negated) = self.find(base);
            match self.values[root] {
                None => id,
                Some(_) if base != var => ExprId::ZERO,
                Some(value) if negated => exprs.neg(value),
                Some(value) => value,
            }
        })
    }

    /// Whether the equation has been absorbed, or `None` if it never can be.
    fn absorb(
        &mut self,
        model: &mut FlatModel,
        values: &Values,
        memo: &mut Memo<Variability>,
        equation: &Equation,
    ) -> Option<bool> {
        let mut unknowns: SmallVec<[(VarId, i32); MOST_TERMS]> = SmallVec::new();
        let mut knowns: SmallVec<[(ExprId, bool); MOST_TERMS]> = SmallVec::new();
        let mut pending: SmallVec<[(ExprId, bool); MOST_TERMS]> = SmallVec::new();
        pending.extend([(equation.right, true), (equation.left, false)]);
        let mut terms = 0;
        while let Some((id, negated)) = pending.pop() {
            match model.exprs[id] {
                _ if terms + pending.len() > MOST_TERMS => return None,
                Node::Var(var) if can_be_alias(&model[var], equation.form) => {
                    terms += 1;
                    let (root, flipped) = self.find(var);
                    let weight = if negated ^ flipped { -1 } else { 1 };
                    match (self.values[root], unknowns.iter_mut().find(|(other, _)| *other == root)) {
                        (Some(value), _) => knowns.push((value, weight < 0)),
                        (None, Some((_, sum))) => *sum += weight,
                        (None, None) => unknowns.push((root, weight)),
                    }
                }
                _ if variability(model, memo, id) <= Variability::Parameter => {
                    terms += 1;
                    knowns.push((id, negated));
                }
                _ if equation.form != Form::Real => return None,
                Node::Unary(Unary::Neg, a) => pending.push((a, !negated)),
                Node::Binary(op @ (Binary::Add | Binary::Sub), a, b) => {
                    pending.extend([(b, negated ^ (op == Binary::Sub)), (a, negated)]);
                }
                _ => return None,
            }
        }
        unknowns.retain(|&mut (_, weight)| weight != 0);
        if unknowns.len() > 2 || unknowns.iter().any(|(_, weight)| weight.abs() != 1) {
            return Some(false);
        }
        let exprs = &mut model.exprs;
        let rest = knowns.iter().fold(ExprId::ZERO, |sum, &(term, negated)| {
            exprs.binary(if negated { Binary::Sub } else { Binary::Add }, sum, term)
        });
        // A value that cannot be computed stays an equation, which the message about it can point to.
        let is_defined = self.evaluator.value(&model.exprs, rest, |leaf| leaf_value(model, values, leaf)).is_finite();
        match unknowns[..] {
            [(root, weight)] if is_defined && self.assigned[root].is_none() => {
                self.values[root] = Some(if weight > 0 { model.exprs.neg(rest) } else { rest });
                self.valued += 1;
            }
            [(a, of_a), (b, of_b)] if rest == ExprId::ZERO && self.assigned[a].and(self.assigned[b]).is_none() => {
                let (root, child) = (a.min(b), a.max(b));
                self.parents[child.index()] = (root, of_a == of_b);
                if let Some(member) = self.assigned[child] {
                    self.assigned[root] = Some(member);
                }
            }
            _ => return Some(false),
        }
        Some(true)
    }

    fn into_aliases(mut self, model: &mut FlatModel) -> Aliases {
        let mut depths = SecondaryMap::<InstanceId, u32>::new();
        for (id, instance) in &model.instances {
            depths[id] = instance.parent.map_or(0, |parent| depths[parent] + 1);
        }
        // The member that users would most like to read in reports and messages.
        let merit = |var: VarId| {
            let variable = &model[var];
            let depth = std::cmp::Reverse(depths[variable.origin.instance]);
            (variable.derivative().is_some(), variable.state_select, variable.is_declared(), !variable.protected, depth)
        };
        let mut chosen = self.assigned.clone();
        for var in model.variables.keys() {
            let (root, _) = self.find(var);
            if root != var && self.assigned[root].is_none() && merit(var) > merit(chosen[root].unwrap_or(root)) {
                chosen[root] = Some(var);
            }
        }

        let mut aliases = Aliases::with_capacity(model.variables.len());
        for var in model.variables.keys() {
            let (root, negated) = self.find(var);
            let kept = chosen[root].unwrap_or(root);
            let (value, negated) = match self.values[root] {
                Some(value) => (value, negated),
                None if kept == var => continue,
                None => {
                    let negated = negated ^ self.find(kept).1;
                    inherit(model, kept, var, negated);
                    (model.exprs.var(kept), negated)
                }
            };
            aliases[var] = Some(if negated { model.exprs.neg(value) } else { value });
        }
        aliases
    }
}

fn can_be_alias(variable: &Variable, form: Form) -> bool {
    let suits_form = match form {
        Form::Real => variable.variability == Variability::Continuous,
        _ => variable.variability == Variability::Discrete && variable.value_type != Type::Real,
    };
    suits_form && variable.is_declared()
}

fn inherit(model: &mut FlatModel, kept: VarId, from: VarId, negated: bool) {
    let claim = |var: VarId| {
        let variable = &model[var];
        variable.start.map(|_| (variable.firmness, variable.fixed))
    };
    let takes_start = claim(from) > claim(kept);
    let source = model[from].clone();
    let mut signed = |value: Option<ExprId>| value.map(|value| if negated { model.exprs.neg(value) } else { value });
    let (start, min, max) = (signed(source.start), signed(source.min), signed(source.max));
    let (min, max) = if negated { (max, min) } else { (min, max) };
    let mut tighter = |op, own: Option<ExprId>, other: Option<ExprId>| match own.zip(other) {
        Some((own, other)) => Some(model.exprs.binary(op, own, other)),
        None => own.or(other),
    };
    let bounds = (model.variables[kept].min, model.variables[kept].max);
    let (min, max) = (tighter(Binary::Max, bounds.0, min), tighter(Binary::Min, bounds.1, max));
    let target = &mut model[kept];
    if takes_start {
        (target.start, target.firmness) = (start, source.firmness);
    }
    (target.nominal, target.min, target.max) = (target.nominal.or(source.nominal), min, max);
    if source.state_select != StateSelect::Default {
        let unset = target.state_select == StateSelect::Default;
        target.state_select = if unset { source.state_select } else { target.state_select.max(source.state_select) };
    }
}
