//! The references in a class's own text, each with the use that it is put to.

use crate::modelica::classes::Class;
use crate::modelica::syntax::ast::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    Value,
    /// In the declaration of a conditional component, which may go when what it names does.
    ConditionalValue,
    Function,
    Connection,
    /// The argument of `cardinality`, or of an operator on the graph of connections.
    Connector,
    AssignedInWhen,
}

#[derive(Default)]
pub struct Mentions<'a> {
    /// Without those that start with an iterator.
    pub list: Vec<(&'a Reference<'a>, Usage)>,
    /// Each iterator without a range, and the part of the list that its loop holds.
    pub implicit_loops: Vec<(&'a ForIndex<'a>, std::ops::Range<usize>)>,
    iterators: Vec<&'a str>,
    in_when: bool,
    in_conditional: bool,
}

impl<'a> Mentions<'a> {
    pub fn of(class: &Class<'a>) -> Self {
        let mut mentions = Mentions::default();
        for section in class.sections() {
            match *section {
                Section::Elements { elements, .. } => elements.iter().for_each(|element| mentions.element(element)),
                Section::Equations { equations, .. } => mentions.equations(equations),
                Section::Algorithm { statements, .. } => mentions.statements(statements),
            }
        }
        mentions
    }

    fn element(&mut self, element: &'a Element<'a>) {
        match element.kind {
            // Nothing here says which components of the base are conditional.
            ElementKind::Extends(extends) => self.conditionally(true, |this| this.arguments(extends.arguments)),
            ElementKind::Components(clause) => {
                self.exprs(clause.dimensions);
                for declaration in clause.declarations {
                    self.exprs(declaration.condition);
                    self.conditionally(declaration.condition.is_some(), |this| {
                        this.exprs(declaration.dimensions);
                        this.modification(&declaration.modification);
                    });
                }
            }
            _ => {}
        }
    }

    fn conditionally(&mut self, is_conditional: bool, walk: impl FnOnce(&mut Self)) {
        let outside = self.in_conditional;
        self.in_conditional |= is_conditional;
        walk(self);
        self.in_conditional = outside;
    }

    fn modification(&mut self, modification: &Modification<'a>) {
        self.arguments(modification.arguments);
        self.exprs(modification.value);
    }

    fn arguments(&mut self, arguments: &'a [Argument<'a>]) {
        for argument in arguments {
            match *argument {
                Argument::Modifier(modifier) => self.modification(&modifier.modification),
                Argument::Redeclaration(element) => self.element(element),
                Argument::RemoveElement(..) | Argument::RemoveConnection(_) => {}
            }
        }
    }

    fn equations(&mut self, equations: &'a [Equation<'a>]) {
        for equation in equations {
            match equation.kind {
                EquationKind::Equality(left, right) => self.assignment(left, right),
                EquationKind::Connect(ends) => ends.iter().for_each(|end| self.reference(end, Usage::Connection)),
                EquationKind::Call(call) => self.call(call),
                EquationKind::If(branches, otherwise) => {
                    self.branches(branches, false, Self::equations);
                    self.equations(otherwise);
                }
                EquationKind::When(branches) => self.branches(branches, true, Self::equations),
                EquationKind::For(iterators, body) => self.iterated(iterators, |this| this.equations(body)),
            }
        }
    }

    fn statements(&mut self, statements: &'a [Statement<'a>]) {
        for statement in statements {
            match statement.kind {
                StatementKind::Assign(target, value) => self.assignment(target, value),
                StatementKind::Call(call) => self.call(call),
                StatementKind::If(branches, otherwise) => {
                    self.branches(branches, false, Self::statements);
                    self.statements(otherwise);
                }
                StatementKind::When(branches) => self.branches(branches, true, Self::statements),
                StatementKind::For(iterators, body) => self.iterated(iterators, |this| this.statements(body)),
                StatementKind::While(condition, body) => {
                    self.expr(condition);
                    self.statements(body);
                }
                StatementKind::Break | StatementKind::Return => {}
            }
        }
    }

    fn branches<T: Copy>(&mut self, branches: &'a [Branch<'a, T>], is_when: bool, walk: fn(&mut Self, T)) {
        let outside = self.in_when;
        self.in_when |= is_when;
        for branch in branches {
            self.expr(&branch.condition);
            walk(self, branch.body);
        }
        self.in_when = outside;
    }

    fn iterated(&mut self, iterators: &'a [ForIndex<'a>], walk: impl FnOnce(&mut Self)) {
        let depth = self.iterators.len();
        self.iterators.extend(iterators.iter().map(|iterator| iterator.name));
        self.exprs(iterators.iter().filter_map(|iterator| iterator.range.as_ref()));
        let first = self.list.len();
        walk(self);
        let implicit = iterators.iter().filter(|iterator| iterator.range.is_none());
        self.implicit_loops.extend(implicit.map(|iterator| (iterator, first..self.list.len())));
        self.iterators.truncate(depth);
    }

    fn assignment(&mut self, target: &'a Expr<'a>, value: &'a Expr<'a>) {
        match &target.kind {
            ExprKind::Reference(target) if self.in_when => self.reference(target, Usage::AssignedInWhen),
            _ => self.expr(target),
        }
        self.expr(value);
    }

    fn call(&mut self, call: &'a Call<'a>) {
        self.reference(&call.function, Usage::Function);
        let takes_connectors = matches!(call.function.parts[0].name, "cardinality" | "Connections");
        self.iterated(call.iterators, |this| {
            for argument in call.positional.iter().chain(call.named.iter().map(|named| &named.1)) {
                match &argument.kind {
                    ExprKind::Reference(connector) if takes_connectors => this.reference(connector, Usage::Connector),
                    _ => this.expr(argument),
                }
            }
        });
    }

    fn reference(&mut self, reference: &'a Reference<'a>, usage: Usage) {
        if !reference.global && !self.iterators.contains(&reference.parts[0].name) {
            self.list.push((reference, usage));
        }
        self.exprs(reference.parts.iter().flat_map(|part| part.subscripts));
    }

    fn exprs(&mut self, exprs: impl IntoIterator<Item = &'a Expr<'a>>) {
        exprs.into_iter().for_each(|expr| self.expr(expr));
    }

    fn expr(&mut self, expr: &'a Expr<'a>) {
        match expr.kind {
            ExprKind::Reference(ref reference) => {
                self.reference(reference, if self.in_conditional { Usage::ConditionalValue } else { Usage::Value })
            }
            ExprKind::Call(call) | ExprKind::PartialCall(call) => self.call(call),
            ExprKind::Signed(_, inner) | ExprKind::Not(inner) | ExprKind::Parenthesized(inner) => self.expr(inner),
            ExprKind::Chain(first, rest) => self.exprs([first].into_iter().chain(rest.iter().map(|it| &it.1))),
            ExprKind::Range { start, step, stop } => self.exprs([start, stop].into_iter().chain(step)),
            ExprKind::If(branches, otherwise) => {
                self.exprs(branches.iter().flat_map(|branch| [&branch.condition, &branch.body]).chain([otherwise]))
            }
            ExprKind::Array(items) => self.exprs(items),
            ExprKind::Comprehension(item, iterators) => self.iterated(iterators, |this| this.expr(item)),
            ExprKind::Matrix(rows) => self.exprs(rows.iter().copied().flatten()),
            ExprKind::Tuple(items) => self.exprs(items.iter().flatten()),
            ExprKind::Subscripted(inner, subscripts) => self.exprs([inner].into_iter().chain(subscripts)),
            ExprKind::Integer(_) | ExprKind::Real(_) | ExprKind::Boolean(_) | ExprKind::String(_) => {}
            ExprKind::Colon | ExprKind::End | ExprKind::Break => {}
        }
    }
}
