//! A rule's template as signals: from its result to whether it is faulted, and the variables that impacts use.

use cutset_source::{Span, fault};

use super::value::Measure;
use super::{Binder, Bound, Failure, Kind, Signal};
use crate::rule::{Rule, Template};
use crate::signal::{Binary, Lack, Node, NodeId, Program, Running, Statistic, Unary};

/// A share that equals its threshold must not miss it by rounding.
const SHARE_SLACK: f64 = 1e-12;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Variable {
    IsFaulty,
    LastTriggerTime,
    Time,
    TimePercentage,
    Total,
    AreaOutside,
    Cycles,
}

pub(super) struct RuleSignals {
    window: f64,
    /// Set once the rule's own formulas are bound. Until then they see each variable as it was in the row before.
    judged: Option<Judged>,
    fed_back: Vec<Variable>,
}

#[derive(Clone, Copy)]
struct Judged {
    trigger: NodeId,
    excess: NodeId,
    faulted: NodeId,
}

impl<'a> Binder<'a> {
    /// The signal that is 1 where the rule is faulted, 0 where it is healthy, and has no value elsewhere.
    pub fn rule(&mut self, rule: &'a Rule) -> Bound<NodeId> {
        self.rule = Some(RuleSignals { window: rule.window, judged: None, fed_back: Vec::new() });
        super::optional(self.declare_all(&rule.formulas))?;
        let formula = rule.result().expect("a rule is checked for its result when it is read");
        let (_, value) = self.scope.iter().rev().find(|(name, _)| *name == formula.name).expect("it was just declared");
        let result = self.number(&value.clone()?, formula.expr.span)?;
        let finite = self.program.unary(Unary::Finite, result.node);
        let judged = judge(&mut self.program, rule, finite);
        let fed_back = self.rule.take().map(|signals| signals.fed_back).unwrap_or_default();
        for variable in fed_back {
            let source = judged.variable(&mut self.program, variable, rule.window);
            self.program.feed_back(variable as usize, source);
        }
        self.rule = Some(RuleSignals { window: rule.window, judged: Some(judged), fed_back: Vec::new() });
        // `fan & hot` is false while the fan is off, but nothing is healthy while its thermometer says nothing.
        Ok(self.program.doubted(judged.faulted, result.node))
    }

    pub(super) fn rule_variable(&mut self, name: &str, span: Span) -> Bound<Option<Signal<'a>>> {
        let variable = match name {
            "IS_FAULTY" => Variable::IsFaulty,
            "LAST_TRIGGER_TIME" => Variable::LastTriggerTime,
            "TIME" => Variable::Time,
            "TIME_PERCENTAGE" => Variable::TimePercentage,
            "TOTAL" => Variable::Total,
            "AREA_OUTSIDE" | "AREA" => Variable::AreaOutside,
            "CYCLES" | "OVER" => Variable::Cycles,
            _ => return Ok(None),
        };
        self.check_not_trial()?;
        let node = match &mut self.rule {
            None if name.contains('_') => {
                let error = fault(span, format!("{name} has a value only within a rule"));
                return Err(Failure::Wrong(error.into()));
            }
            None => return Ok(None),
            Some(RuleSignals { judged: Some(judged), window, .. }) => {
                judged.variable(&mut self.program, variable, *window)
            }
            Some(RuleSignals { fed_back, .. }) => {
                fed_back.push(variable);
                self.program.add(Node::Feedback(variable as usize))
            }
        };
        Ok(Some(match variable {
            Variable::IsFaulty => Signal::of(Kind::Boolean, node),
            Variable::LastTriggerTime => Signal::of(Kind::Instant, node),
            Variable::Time => Signal::measured(node, Measure::named("s")),
            _ => Signal::of(Kind::Number, node),
        }))
    }
}

fn judge(program: &mut Program, rule: &Rule, result: NodeId) -> Judged {
    let excess = match rule.template {
        Template::Hysteresis { limits, .. } => {
            let limits = limits.map(|limit| program.constant(limit));
            program.excess(result, limits)
        }
        Template::Unchanging => {
            let unchanged = program.running(Running::Unchanged, result);
            program.with_constant(Binary::Greater, unchanged, rule.window)
        }
        _ => result,
    };
    let trigger = program.with_constant(Binary::Unequal, excess, 0.0);
    let part = program.window(Statistic::Average, trigger, rule.window);
    let faulted = match rule.template {
        Template::AnyFault { share, share_off } => {
            let [on, off] =
                [share, share_off.unwrap_or(share)].map(|share| (share - SHARE_SLACK).max(f64::MIN_POSITIVE));
            let edges =
                [program.with_constant(Binary::AtLeast, part, on), program.with_constant(Binary::Less, part, off)];
            program.add(Node::Latch(edges))
        }
        Template::Hysteresis { share, .. } => {
            program.with_constant(Binary::AtLeast, part, (share + SHARE_SLACK).min(1.0))
        }
        Template::Frequency { count } => {
            let cycles = program.window(Statistic::Rises, trigger, rule.window);
            program.with_constant(Binary::Greater, cycles, count)
        }
        Template::Unchanging => program.binary(Binary::Doubt, trigger, part),
    };
    Judged { trigger, excess, faulted }
}

impl Judged {
    fn variable(self, program: &mut Program, variable: Variable, window: f64) -> NodeId {
        match variable {
            Variable::IsFaulty => self.faulted,
            Variable::LastTriggerTime => {
                let (now, never) = (program.add(Node::Wall), program.constant(Lack::Insufficient.nan()));
                let when_triggered = program.add(Node::Select([self.trigger, now, never]));
                program.running(Running::Latest, when_triggered)
            }
            Variable::Time => program.running(Running::Integral, self.trigger),
            Variable::TimePercentage => program.window(Statistic::Average, self.trigger, window),
            Variable::Total => program.window(Statistic::Average, self.excess, window),
            Variable::AreaOutside => {
                let area = program.running(Running::Integral, self.excess);
                program.with_constant(Binary::Over, area, 3600.0)
            }
            Variable::Cycles => program.window(Statistic::Rises, self.trigger, window),
        }
    }
}
