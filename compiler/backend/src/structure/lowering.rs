//! Rewrites expressions into what the later passes know: aliases are substituted, and each held relation, sample and
//! delay becomes a variable.

use cutset_flat::symbolic::Domains;
use cutset_flat::{variability, *};
use cutset_runtime::plan::{Delayed, Lowered, SIMULTANEOUS, Timer, Watch};
use cutset_source::Diagnostic;

use super::aliases::Aliases;

pub struct Lowering {
    aliases: Aliases,
    memo: Memo<ExprId>,
    variabilities: Memo<Variability>,
    domains: Domains,
    pub made: Lowered,
}

impl Lowering {
    pub fn new(aliases: Aliases) -> Self {
        Lowering {
            aliases,
            memo: Memo::default(),
            variabilities: Memo::default(),
            domains: Domains::default(),
            made: Lowered::default(),
        }
    }

    /// What stands for an eliminated variable.
    pub fn alias(&self, var: VarId) -> Option<ExprId> {
        self.aliases[var]
    }

    pub fn is_eliminated(&self, var: VarId) -> bool {
        self.aliases[var].is_some()
    }

    /// What stands for a variable in the lowered equations.
    pub fn stand_in(&self, model: &mut FlatModel, var: VarId) -> ExprId {
        match model[var].role {
            Role::Derivative(of) => {
                let of = self.stand_in(model, of);
                model.der(of)
            }
            _ => self.aliases[var].unwrap_or_else(|| model.exprs.var(var)),
        }
    }

    pub fn equation(&mut self, model: &mut FlatModel, equation: Equation) -> Result<Equation, Diagnostic> {
        let left = self.expr(model, equation.left, equation.origin)?;
        Ok(Equation { left, right: self.expr(model, equation.right, equation.origin)?, ..equation })
    }

    pub fn expr(&mut self, model: &mut FlatModel, root: ExprId, origin: Origin) -> Result<ExprId, Diagnostic> {
        self.memo.start(root);
        while let Some(id) = self.memo.next(&model.exprs) {
            let rebuilt = model.exprs.rebuild(id, |operand| self.memo[operand]);
            let lowered = match (model.exprs[id], model.exprs[rebuilt]) {
                (Node::Var(var), _) => self.stand_in(model, var),
                (Node::Held(written), Node::Held(relation)) => self.watch(model, rebuilt, relation, written, origin),
                (Node::Sample(..), Node::Sample(start, interval)) => self.sample(model, start, interval, origin),
                (Node::Delay(..), Node::Delay(value, delay, longest)) => {
                    self.delay(model, [value, delay, longest], origin)?
                }
                (Node::Select(..), _) => self.domains.exposing(&mut model.exprs, rebuilt),
                (node, _) => {
                    self.made.uses_initial |= node == Node::Initial;
                    self.made.uses_terminal |= node == Node::Terminal;
                    rebuilt
                }
            };
            self.memo.set(id, lowered);
        }
        Ok(self.memo[root])
    }

    fn watch(
        &mut self,
        model: &mut FlatModel,
        held: ExprId,
        relation: ExprId,
        written: ExprId,
        origin: Origin,
    ) -> ExprId {
        if variability(model, &mut self.variabilities, relation) < Variability::Continuous {
            return relation;
        }
        // Relations that were written with different aliases are one.
        if let Some(&known) = self.memo.get(held) {
            return known;
        }
        let value_type = if matches!(model.exprs[relation], Node::Unary(..)) { Type::Integer } else { Type::Boolean };
        let var = model.generate("relation", origin, value_type, Variability::Discrete);
        self.made.watches.push(Watch { var, relation, written, origin });
        let lowered = self.assign(model, var, relation, origin);
        self.memo.set(held, lowered);
        lowered
    }

    /// A counter holds the number of the last sample instant, and the sample is true while it rises.
    fn sample(&mut self, model: &mut FlatModel, start: ExprId, interval: ExprId, origin: Origin) -> ExprId {
        let var = model.generate("samples", origin, Type::Integer, Variability::Discrete);
        let previous = model.previous_of(var);
        let e = &mut model.exprs;
        let (elapsed, rounding) = (e.sub(ExprId::TIME, start), rounding_of(e, ExprId::TIME, start));
        // Initialization comes just before its instant, so that a sample at the start time fires after it.
        let (just_before, just_after) = (e.sub(elapsed, rounding), e.add(elapsed, rounding));
        let (before, after) = (e.div(just_before, interval), e.div(just_after, interval));
        let (upcoming, reached) = (e.unary(Unary::Ceil, before), e.unary(Unary::Floor, after));
        let passed = e.sub(upcoming, ExprId::ONE);
        let (latest, none) = (e.select(ExprId::INITIAL, passed, reached), e.number(-1.0));
        let count = e.binary(Binary::Max, latest, none);
        let counter = self.assign(model, var, count, origin);

        let e = &mut model.exprs;
        let following = e.add(counter, ExprId::ONE);
        let offset = e.mul(following, interval);
        self.made.samples.push(Timer { var, next: e.add(start, offset) });
        self.made.intervals.push((interval, origin));
        self.made.uses_initial = true;
        let previous = e.var(previous);
        let (rises, running) = (e.binary(Binary::Greater, counter, previous), e.not(ExprId::INITIAL));
        let tick = e.and(rises, running);
        self.made.ticks.push(tick);
        tick
    }

    fn delay(&mut self, model: &mut FlatModel, operands: [ExprId; 3], origin: Origin) -> Result<ExprId, Diagnostic> {
        let [value, delay, longest] = operands;
        let var = model.generate("delayed", origin, Type::Real, Variability::Continuous);
        self.made.delays.push(Delayed { var, value, delay, longest, origin });
        Ok(model.exprs.var(var))
    }

    fn assign(&mut self, model: &mut FlatModel, var: VarId, value: ExprId, origin: Origin) -> ExprId {
        let target = model.exprs.var(var);
        let equation = Equation::new(target, value, origin);
        self.made.equations.push(Equation { form: Form::Assignment, provenance: Provenance::Generated, ..equation });
        target
    }
}

/// A bound on the rounding error of `a + b`, with that of the terms themselves.
pub fn rounding_of(e: &mut Exprs, a: ExprId, b: ExprId) -> ExprId {
    let (a, b) = (e.unary(Unary::Abs, a), e.unary(Unary::Abs, b));
    let (size, share) = (e.add(a, b), e.number(SIMULTANEOUS));
    e.mul(share, size)
}
