//! The values of written cuts, nodes and paths.

use cutset_flat::{Equation, Port, Provenance, Symbol, Type, VarId, Variability};
use cutset_source::{Diagnostic, Limit, Span, listing};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::joints::{Cut, JointId, Shape, Side};
use super::lookup::Holder;
use super::tree::{Child, UnitId};
use super::{Fallible, Flattener};
use crate::dymola::syntax::ast::{CutForm, CutVariable, Mark, Name, PathForm, Reference};

#[derive(Clone, Debug)]
pub enum Link {
    Cut(Cut),
    Path(Cut, Cut),
}

impl Link {
    pub fn joints(&self) -> Vec<JointId> {
        let mut found = Vec::new();
        match self {
            Link::Cut(cut) => cut.joints(&mut found),
            Link::Path(first, second) => [first, second].into_iter().for_each(|end| end.joints(&mut found)),
        }
        found
    }
}

/// Which of a submodel's cuts and paths its bare name means.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub selector: Option<Name>,
    pub prefers_path: bool,
}

/// From where a cut is looked at, and how far the cuts that name other cuts have led.
#[derive(Clone, Copy)]
struct View {
    unit: UnitId,
    side: Side,
    depth: usize,
}

impl View {
    fn of(self, unit: UnitId) -> View {
        View { unit, side: if unit == self.unit { self.side } else { Side::Outside }, depth: self.depth + 1 }
    }
}

impl Flattener<'_> {
    /// An operand of a connection statement in `unit`.
    pub(super) fn link(&mut self, unit: UnitId, reference: &Reference, wanted: Wanted) -> Fallible<Link> {
        self.cut_budget = self.model.sources.limits[Limit::Terms];
        self.named_link(View { unit, side: Side::Inside, depth: 0 }, reference, wanted)
    }

    pub(super) fn too_large(&self, span: Span) -> Diagnostic {
        self.model.sources.limits.exceeded(Limit::Terms, "parts of a hierarchical cut").at(span, "")
    }

    /// Every cut and path that a unit declares, seen from outside. Nodes are left out.
    pub(super) fn outer_links(&mut self, unit: UnitId) -> Fallible<Vec<(Name, Link)>> {
        let (class, view) = (self.class(unit), View { unit, side: Side::Outside, depth: 0 });
        let mut links = Vec::new();
        for (index, cut) in class.definition.cuts.iter().enumerate().filter(|(_, cut)| !cut.is_node) {
            self.cut_budget = self.model.sources.limits[Limit::Terms];
            links.push((cut.name, self.declared_cut(view, index)?));
        }
        for (index, path) in class.definition.paths.iter().enumerate() {
            self.cut_budget = self.model.sources.limits[Limit::Terms];
            links.push((path.name, self.declared_path(view, index)?));
        }
        Ok(links)
    }

    /// Finds the faults of declarations that no connection uses, in one instance of each class.
    pub(super) fn check_cut_declarations(&mut self) -> Fallible {
        let mut checked = FxHashSet::default();
        for unit in self.units.keys() {
            if checked.insert(self.units[unit].class.scope) {
                self.outer_links(unit)?;
            }
        }
        Ok(())
    }

    fn named_link(&mut self, from: View, reference: &Reference, wanted: Wanted) -> Fallible<Link> {
        let span = reference.span;
        let depth = self.model.sources.limits.check_at(Limit::Nesting, from.depth, "cuts inside one another", span);
        depth.map_err(|error| Diagnostic {
            message: format!("`{}` contains itself, or lies within too many cuts", self.written(span)),
            ..error
        })?;
        let (unit, name) = match self.holder(Child::Unit(from.unit), &reference.names, span)? {
            Holder::Part(part, name) => return self.part_cut(part, &name, span).map(Link::Cut),
            Holder::Unit(unit, name) => (unit, name),
        };
        let (class, view) = (&self.units[unit].class, from.of(unit));
        let may_be = |mark| reference.last == mark || reference.last == Mark::Any;
        let submodel = self.submodel(unit, name).filter(|_| may_be(Mark::Submodel));
        let cut = class.cut_names.get(name).filter(|_| may_be(Mark::Cut));
        let path = class.path_names.get(name).filter(|_| may_be(Mark::Path));
        match (submodel, cut, path) {
            (Some(child), None, None) => self.bare_submodel(view, child, span, wanted),
            // In `cut a a`, the value can only be the submodel.
            (Some(child), ..) if from.depth > 0 => self.bare_submodel(view, child, span, wanted),
            (Some(_), ..) => {
                Err(Diagnostic::error(format!("`{}` is both a submodel and a cut, node or path", self.text(name)))
                    .at(span, "rename one of them"))
            }
            (None, _, Some(path)) if wanted.prefers_path || cut.is_none() => self.declared_path(view, path),
            (None, Some(cut), _) => self.declared_cut(view, cut),
            _ => match self.variable_in(unit, name).filter(|_| may_be(Mark::Cut)) {
                Some(var) => Ok(Link::Cut(Cut::Joint(self.variable_joint(var, unit != from.unit)))),
                None => Err(self.no_link(unit, name, reference)),
            },
        }
    }

    fn bare_submodel(&mut self, from: View, child: Child, span: Span, wanted: Wanted) -> Fallible<Link> {
        let unit = match child {
            Child::Unit(unit) => unit,
            Child::Part(part) => return self.bare_part(part, wanted.selector, span).map(Link::Cut),
        };
        let (class, view) = (&self.units[unit].class, from.of(unit));
        let selected =
            wanted.selector.map(|name| (class.cut_names.get(name.symbol), class.path_names.get(name.symbol)));
        let selected = selected.filter(|&(cut, path)| cut.is_some() || path.is_some());
        self.selector_matched |= selected.is_some();
        match selected.unwrap_or((class.main_cut, class.main_path)) {
            (_, Some(path)) if wanted.prefers_path => self.declared_path(view, path),
            (Some(cut), _) => self.declared_cut(view, cut),
            (None, Some(path)) => self.declared_path(view, path),
            (None, None) => {
                let what = if wanted.prefers_path { "path or cut" } else { "cut" };
                let title = self.title(self.units[unit].instance);
                let error = match wanted.selector.map(|selector| self.text(selector.symbol)) {
                    None => Diagnostic::error(format!("{title} has no main {what}")),
                    Some(name) => Diagnostic::error(format!("{title} has no {what} `{name}`, and no main one"))
                        .suggest(name, self.link_names(unit)),
                };
                Err(error.at(span, "").help(self.choices(unit)))
            }
        }
    }

    fn declared_cut(&mut self, view: View, index: usize) -> Fallible<Link> {
        let class = self.class(view.unit);
        let cut = &class.definition.cuts[index];
        self.cut_form(view, &cut.form, cut.name.span).map(Link::Cut)
    }

    fn declared_path(&mut self, view: View, index: usize) -> Fallible<Link> {
        let class = self.class(view.unit);
        let path = &class.definition.paths[index];
        match &path.form {
            PathForm::Between(from, to) => {
                Ok(Link::Path(self.cut_form(view, from, path.name.span)?, self.cut_form(view, to, path.name.span)?))
            }
            PathForm::Named(other) => match self.declared_name(view, other, true)? {
                Link::Cut(_) => Err(self.wrong_sort(other.span, "a path", "a cut")),
                path => Ok(path),
            },
        }
    }

    fn declared_name(&mut self, view: View, reference: &Reference, prefers_path: bool) -> Fallible<Link> {
        self.named_link(View { depth: view.depth + 1, ..view }, reference, Wanted { selector: None, prefers_path })
    }

    fn cut_form(&mut self, view: View, form: &CutForm, declared: Span) -> Fallible<Cut> {
        self.cut_budget = self.cut_budget.checked_sub(1).ok_or_else(|| self.too_large(declared))?;
        match form {
            CutForm::Dot => Ok(Cut::Nothing),
            CutForm::Clause(index) => Ok(Cut::Joint(self.clause_joint(view.unit, *index, view.side))),
            CutForm::Hierarchical(elements) => {
                let inner = View { depth: view.depth + 1, ..view };
                elements.iter().map(|form| self.cut_form(inner, form, declared)).collect::<Fallible<_>>().map(Cut::of)
            }
            CutForm::Named(reference) => match self.declared_name(view, reference, false)? {
                Link::Cut(cut) => Ok(cut),
                Link::Path(..) => Err(self.wrong_sort(reference.span, "a cut", "a path")),
            },
        }
    }

    /// A node, and a cut without variables, is one joint from both sides.
    pub(super) fn clause_joint(&mut self, unit: UnitId, index: usize, side: Side) -> JointId {
        let class = self.class(unit);
        let clause = &class.definition.clauses[index];
        let side = if clause.is_node || clause.variables.is_none() { Side::Inside } else { side };
        let slot = self.units[unit].first_clause as usize + index;
        if let Some(joint) = *self.joints.of_clause(slot, side) {
            return joint;
        }
        let shape = clause.variables.as_ref().map_or(Shape::Open, |lists| {
            let across: SmallVec<[Port; 4]> = lists.across.iter().map(|&each| self.across_port(unit, each)).collect();
            let through = lists.through.iter().map(|&each| self.through_port(unit, each, side));
            self.joints.ports(&across, &through.collect::<SmallVec<[Port; 4]>>())
        });
        let joint = self.joints.add(shape, clause.owner, self.origin(unit, clause.span));
        *self.joints.of_clause(slot, side).insert(joint)
    }

    pub(super) fn cut_variable(&self, unit: UnitId, name: Name) -> VarId {
        self.variable_in(unit, name.symbol).expect("a name in a cut is declared by standing there")
    }

    pub(super) fn across_port(&mut self, unit: UnitId, element: Option<CutVariable>) -> Port {
        let Some(CutVariable { name, negated }) = element else { return Port::Junction };
        let var = self.cut_variable(unit, name);
        if !negated {
            return Port::Across(var);
        }
        let (origin, title) = (self.origin(unit, name.span), format!("minus_{}", self.text(name.symbol)));
        let opposite = self.model.generate(&title, origin, Type::Real, Variability::Continuous);
        let (left, value) = (self.model.exprs.var(opposite), self.model.exprs.var(var));
        let equation = Equation::new(left, self.model.exprs.neg(value), origin);
        self.model.equations.push(Equation { provenance: Provenance::Connection, ..equation });
        Port::Across(opposite)
    }

    pub(super) fn through_port(&self, unit: UnitId, element: Option<CutVariable>, side: Side) -> Port {
        element.map_or(Port::Sink, |CutVariable { name, negated }| Port::Through {
            var: self.cut_variable(unit, name),
            negated: negated != (side == Side::Inside),
        })
    }

    /// A variable where a cut is expected is a cut with that one across variable.
    fn variable_joint(&mut self, var: VarId, is_from_outside: bool) -> JointId {
        let shape = self.joints.ports(&[Port::Across(var)], &[]);
        let joint = self.joints.add(shape, self.model[var].name, self.model[var].origin);
        if is_from_outside {
            self.defaults.variable_joints.push((joint, var));
        }
        joint
    }

    pub(super) fn wrong_sort(&self, span: Span, expected: &str, found: &str) -> Diagnostic {
        Diagnostic::error(format!("`{}` is {found}", self.written(span))).at(span, format!("expected {expected}"))
    }

    fn link_names(&self, unit: UnitId) -> impl Iterator<Item = &str> {
        let class = &self.units[unit].class;
        class.cut_names.symbols().chain(class.path_names.symbols()).map(|name| self.text(name))
    }

    /// The ways to name a unit's cuts and paths from outside.
    fn choices(&self, unit: UnitId) -> String {
        let definition = &self.units[unit].class.definition;
        let own = self.text(self.model.instances[self.units[unit].instance].name);
        let cuts = definition.cuts.iter().filter(|cut| !cut.is_node).map(|cut| (":", cut.name));
        let all = cuts.chain(definition.paths.iter().map(|path| ("..", path.name)));
        match listing(all.map(|(mark, name)| format!("`{own}{mark}{}`", self.text(name.symbol)))).as_str() {
            "" => format!("`{own}` declares no cuts or paths"),
            names => format!("it has {names}"),
        }
    }

    fn no_link(&self, unit: UnitId, name: Symbol, reference: &Reference) -> Diagnostic {
        let what = match reference.last {
            Mark::Submodel => return self.no_submodel(unit, name, reference.span),
            Mark::Cut => "cut",
            Mark::Path => "path",
            Mark::Any => "submodel, cut, node or path",
        };
        let (title, name) = (self.title(self.units[unit].instance), self.text(name));
        let submodels = self.units[unit].class.submodel_names.symbols().filter(|_| reference.last == Mark::Any);
        let error = Diagnostic::error(format!("{title} has no {what} `{name}`"))
            .at(reference.span, "not declared")
            .suggest(name, self.link_names(unit).chain(submodels.map(|known| self.text(known))));
        if reference.names.len() > 1 { error.note(self.choices(unit)) } else { error }
    }
}
