//! `connect`: chapter 9 of the Modelica specification.

use cutset_flat::{Binary, Consequence, Equation, ExprId, InstanceId, MessagePart, Origin, Provenance};
use cutset_source::{Diagnostic, fault};

use super::Connector;
use super::signals::Link;
use super::spanning::shapes_graph;
use crate::modelica::Result;
use crate::modelica::classes::{Found, Instance, Layout, Part, Scope};
use crate::modelica::evaluate::terminals::End;
use crate::modelica::evaluate::{Selection, Target, size_text};
use crate::modelica::syntax::ast::{self, Argument, Causality, EquationKind, ExprKind, Reference, Section};

/// One argument of `connect`.
#[derive(Clone)]
pub struct Side<'a> {
    pub selection: Selection<'a>,
    /// It is a connector of the model that has the equation: an outside connector, as the specification says.
    pub is_own: bool,
}

impl<'a> Connector<'_, 'a> {
    pub fn connect_instance(&mut self, instance: &'a Instance<'a>) -> Result<()> {
        for part in self.resolver().layout(instance.class)?.parts {
            for section in part.class.sections() {
                if let Section::Equations { equations, initial: false, .. } = *section {
                    self.connections_in(equations, part, Scope::of(part.class, instance))?;
                }
            }
        }
        Ok(())
    }

    fn connections_in(&mut self, equations: &'a [ast::Equation<'a>], part: &Part<'a>, scope: Scope<'a>) -> Result<()> {
        for equation in equations.iter().filter(|&equation| any_equation(std::slice::from_ref(equation), is_connect)) {
            match equation.kind {
                EquationKind::Connect(ends) if !is_removed(ends, part) => {
                    self.connect(ends, scope, Origin { span: equation.span, instance: self.context.instance })?
                }
                EquationKind::Call(call) if shapes_graph(&equation.kind) => self.shape_graph(call, scope)?,
                EquationKind::For(iterators, body) => {
                    let wiring = &mut *self.wiring;
                    self.evaluator.for_each_index(iterators, scope, &mut |evaluator| {
                        Connector { evaluator, wiring }.connections_in(body, part, scope)
                    })?;
                }
                EquationKind::If(branches, otherwise) => {
                    let mut chosen = otherwise;
                    for branch in branches {
                        let condition = self.boolean(&branch.condition, scope)?;
                        if self.constant(condition, branch.condition.span, "the condition of a connection")? != 0.0 {
                            chosen = branch.body;
                            break;
                        }
                    }
                    self.connections_in(chosen, part, scope)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn connect(&mut self, ends: &'a [Reference<'a>; 2], scope: Scope<'a>, origin: Origin) -> Result<()> {
        if self.connect_on_bus(ends, scope, origin)? {
            return Ok(());
        }
        match (self.side(&ends[0], scope), self.side(&ends[1], scope)) {
            // A connection to a conditional component goes when the component does.
            (Ok(None), _) | (_, Ok(None)) => Ok(()),
            (Ok(Some(a)), Ok(Some(b))) => self.join_sides(&a, &b, origin),
            (Err(error), _) | (_, Err(error)) => Err(error),
        }
    }

    pub(super) fn side(&mut self, reference: &Reference<'a>, scope: Scope<'a>) -> Result<Option<Side<'a>>> {
        let selection = self.select(reference, scope).or_else(|error| {
            let subscripted =
                crate::modelica::describe::unflattened(self, reference, scope).ok_or_else(|| error.clone())?;
            self.select(&subscripted, scope).map_err(|_| error)
        });
        let Some(selection) = selection? else { return Ok(None) };
        if let Some(span) = selection.run_time_subscript() {
            return Err(fault(span, "the subscripts of a connection must be known when the model is translated"));
        }
        let is_connector = match selection.targets.first() {
            Some(&(Target::Variable(var) | Target::Evaluated(var))) => self.terminals.of[var].in_connector,
            Some(Target::Instance(instance)) => instance.in_connector,
            Some(Target::Cut(..)) | None => true,
            _ => false,
        };
        if !is_connector {
            return Err(fault(reference.span(), format!("`{reference}` is not a connector")));
        }
        let is_own = match self.resolver().lookup(scope, reference.parts[0].name)? {
            Some(Found::Member(instance, index)) => {
                self.component(instance, index)?.is_some_and(|first| first.layout.is_connector)
            }
            _ => false,
        };
        Ok(Some(Side { selection, is_own }))
    }

    pub(super) fn join_sides(&mut self, a: &Side<'a>, b: &Side<'a>, origin: Origin) -> Result<()> {
        let (first, second) = (&a.selection, &b.selection);
        if first.dims != second.dims && first.targets.len() + second.targets.len() > 0 {
            let name =
                |side: &Selection<'a>| side.targets.first().map_or("an empty array".into(), |it| self.target_name(it));
            let (a, a_size, b, b_size) = (name(first), size_text(&first.dims), name(second), size_text(&second.dims));
            return Err(fault(origin.span, format!("size mismatch: this connects {a_size} ({a}) to {b_size} ({b})")));
        }
        first
            .targets
            .iter()
            .zip(&second.targets)
            .try_for_each(|(x, y)| self.join_targets([x, y], [a.is_own, b.is_own], origin))
    }

    pub(super) fn join_targets(&mut self, targets: [&Target<'a>; 2], is_own: [bool; 2], origin: Origin) -> Result<()> {
        match targets {
            [&(Target::Variable(a) | Target::Evaluated(a)), &(Target::Variable(b) | Target::Evaluated(b))] => {
                self.join_variables([End { var: a, is_own: is_own[0] }, End { var: b, is_own: is_own[1] }], origin)
            }
            [&Target::Instance(a), &Target::Instance(b)] => self.join_instances([a, b], is_own, origin),
            [Target::Cut(..), _] | [_, Target::Cut(..)] => self.join_by_position(targets, is_own, origin),
            [Target::Value(_), Target::Value(_)] => Ok(()),
            _ => Err(self.unlike(targets, "one is a signal and the other has several variables", origin)),
        }
    }

    fn join_instances(&mut self, [a, b]: [&'a Instance<'a>; 2], is_own: [bool; 2], origin: Origin) -> Result<()> {
        let (layout, other) = (self.resolver().layout(a.class)?, self.resolver().layout(b.class)?);
        let targets = [&Target::Instance(a), &Target::Instance(b)];
        match (layout.is_expandable, other.is_expandable) {
            (true, true) => {
                self.wiring.buses.pair([a, b], is_own, origin);
                return Ok(());
            }
            (false, false) => {}
            _ => return Err(self.unlike(targets, "only one of them is expandable", origin)),
        }
        let lacking = |from: &Layout<'a>, to: &Layout| {
            from.members.iter().map(|member| member.name).find(|name| to.find(name).is_none())
        };
        if !std::ptr::eq(layout, other)
            && let Some(name) = lacking(layout, other).or_else(|| lacking(other, layout))
        {
            return Err(self.unlike(targets, &format!("only one of them has a `{name}`"), origin));
        }
        self.check_same_packages([a, b], origin)?;
        let sides = [0, 1].map(|end| Side { selection: Selection::of(targets[end].clone()), is_own: is_own[end] });
        if self.defer_link(a.class, &sides, origin)? { Ok(()) } else { self.join_members([a, b], is_own, origin) }
    }

    pub(super) fn join_members(
        &mut self,
        [a, b]: [&'a Instance<'a>; 2],
        is_own: [bool; 2],
        origin: Origin,
    ) -> Result<()> {
        let (layout, other) = (self.resolver().layout(a.class)?, self.resolver().layout(b.class)?);
        for (index, member) in layout.members.iter().enumerate() {
            let partner = if std::ptr::eq(layout, other) { index } else { other.find(member.name).unwrap_or(index) };
            if let (Some(x), Some(y)) = (self.component(a, index)?, self.component(b, partner)?) {
                if !std::ptr::eq(x.member.declaration, y.member.declaration) {
                    self.check_counterparts([x, y], origin.span);
                }
                let sides = [
                    Side { selection: self.whole(x)?, is_own: is_own[0] },
                    Side { selection: self.whole(y)?, is_own: is_own[1] },
                ];
                if x.variables().len() == 0 || !self.defer_link(x.class, &sides, origin)? {
                    self.join_sides(&sides[0], &sides[1], origin)?;
                }
            }
        }
        Ok(())
    }

    fn join_variables(&mut self, ends: [End; 2], origin: Origin) -> Result<()> {
        self.spend(12, origin.span)?;
        let [a, b] = ends.map(|end| end.var);
        let targets = [&Target::Variable(a), &Target::Variable(b)];
        let [first, second] = [a, b].map(|var| self.terminals.of[var]);
        let [a_type, b_type] = [a, b].map(|var| self.model[var].value_type);
        // A DYMOLA model has only numbers.
        if a_type != b_type && !self.foreign.owns(a) && !self.foreign.owns(b) {
            let why = format!("one is {} and the other is {}", self.type_name(a_type), self.type_name(b_type));
            return Err(self.unlike(targets, &why, origin));
        } else if first.is_flow != second.is_flow {
            return Err(self.unlike(targets, "only one of them is a flow", origin));
        } else if first.is_stream != second.is_stream {
            return Err(self.unlike(targets, "only one of them is a stream", origin));
        } else if self.model[a].is_parameter() && self.model[b].is_parameter() {
            let [x, y] = [a, b].map(|var| self.model.exprs.var(var));
            let equal = self.model.exprs.binary(Binary::Equal, x, y);
            return self.require(equal, Consequence::Error, origin.span, |this| {
                Ok(vec![MessagePart::Text(format!(
                    "{} and {} are connected but differ",
                    this.model.name(a),
                    this.model.name(b)
                ))])
            });
        }
        for (terminal, input, other) in [(first, ends[0], ends[1]), (second, ends[1], ends[0])] {
            if terminal.is_bound && terminal.causality == Causality::Input && !input.is_own {
                self.check_bound_input(input, other, origin.span);
            }
        }
        let ports = ends.map(|end| self.port(end));
        self.wiring.connections.join(ports[0], ports[1], origin);
        if first.causality != Causality::Unstated || second.causality != Causality::Unstated {
            self.wiring.links.push(Link { ends, origin });
        }
        Ok(())
    }

    pub fn target_name(&self, target: &Target<'a>) -> String {
        match *target {
            Target::Variable(var) | Target::Evaluated(var) => self.model.name(var),
            Target::Instance(instance) => self.path_of(instance),
            Target::Cut(part, cut) => self.cut_name(part, cut),
            _ => "a value".into(),
        }
    }

    pub fn unlike(&self, targets: [&Target<'a>; 2], why: &str, origin: Origin) -> Diagnostic {
        let [a, b] = targets.map(|target| self.target_name(target));
        fault(origin.span, format!("type mismatch: {a} cannot be connected to {b}, because {why}"))
    }

    /// Adds the equations of the connection sets. A flow that nothing around its submodel connects is zero, unless
    /// that submodel is a part of a model in another language, which then decides.
    pub fn finish_connections(&mut self, root: &Instance) {
        let is_part = root.flat != Some(InstanceId::TOP);
        for var in std::mem::take(&mut self.terminals.flows) {
            let origin = self.model[var].origin;
            if self.terminals.of[var].ports[0].is_none()
                && !(is_part && root.flat == Some(origin.instance) && !self.terminals.of[var].hidden)
            {
                let zero = Equation::new(self.model.exprs.var(var), ExprId::ZERO, origin);
                self.model.equations.push(Equation { provenance: Provenance::Connection, ..zero });
            }
        }
        self.finish_cuts();
        std::mem::take(&mut self.wiring.connections).finish(&mut self.model);
    }
}

/// Whether an `extends` on the way to this class takes the connection away with `break`.
fn is_removed(ends: &[Reference; 2], part: &Part) -> bool {
    let is_same = |a: &Reference, b: &Reference| {
        let number =
            |subscript: &ast::Expr| if let ExprKind::Integer(value) = subscript.kind { Some(value) } else { None };
        let key = |part: &ast::ReferencePart<'_>| {
            (part.name.to_string(), part.subscripts.iter().map(number).collect::<Vec<_>>())
        };
        a.parts.iter().map(key).eq(b.parts.iter().map(key))
    };
    part.layers.iter().flat_map(|layer| layer.arguments).any(|argument| match *argument {
        Argument::RemoveElement(name, _) => ends.iter().any(|end| end.parts[0].name == name),
        Argument::RemoveConnection([a, b]) => {
            is_same(a, &ends[0]) && is_same(b, &ends[1]) || is_same(a, &ends[1]) && is_same(b, &ends[0])
        }
        _ => false,
    })
}

/// Whether any equation in these, however deep, is of a kind.
pub fn any_equation(equations: &[ast::Equation], is_sought: fn(&EquationKind) -> bool) -> bool {
    equations.iter().any(|equation| match equation.kind {
        EquationKind::For(_, body) => any_equation(body, is_sought),
        EquationKind::If(branches, otherwise) => {
            branches.iter().map(|branch| branch.body).chain([otherwise]).any(|body| any_equation(body, is_sought))
        }
        ref kind => is_sought(kind),
    })
}

pub fn is_connect(kind: &EquationKind) -> bool {
    matches!(kind, EquationKind::Connect(_)) || shapes_graph(kind)
}
