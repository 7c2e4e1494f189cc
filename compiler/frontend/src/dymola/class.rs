//! What all instances of a model type share, worked out once: its members by name, and its submodels' types.

use std::rc::Rc;

use cutset_flat::{FlatModel, Symbol, Symbols};
use cutset_source::{Diagnostic, Limit, Limits, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::builtin::TIME;
use super::catalog::{Catalog, ScopeId, Sort};
use super::names::Names;
use super::syntax::ast::{Clause, Declaration, Definition, Kind, Name, Submodel, TypeOf};
use crate::part::{check_hierarchy, check_work};

/// Variables, submodels, cuts and paths each have names of their own, since a reference shows which it means.
pub struct Class {
    pub name: Symbol,
    pub scope: ScopeId,
    pub definition: Rc<Definition>,
    /// Those that each instance owns, in the order written.
    pub variables: Vec<Declaration>,
    /// Places in `variables`, in the order of positional values.
    pub parameters: Vec<usize>,
    pub variable_names: Names,
    pub externals: Names,
    pub internals: Names,
    pub submodel_names: Names,
    /// With the nodes.
    pub cut_names: Names,
    pub path_names: Names,
    pub main_cut: Option<usize>,
    pub main_path: Option<usize>,
    /// For each submodel. `None` where DYMOLA has no such type, so that Modelica must.
    pub types: Vec<Option<Rc<Class>>>,
    /// What an instance comes to: submodels, variables or statements, and operations of equations.
    sizes: [usize; 3],
    depth: usize,
}

#[derive(Default)]
pub struct Classes {
    resolved: FxHashMap<ScopeId, Rc<Class>>,
    /// The types being resolved, outermost first, each with the submodel that led to it.
    open: Vec<(ScopeId, Span)>,
}

impl Classes {
    pub fn resolve(
        &mut self,
        scope: ScopeId,
        used_at: Span,
        catalog: &mut Catalog,
        model: &mut FlatModel,
    ) -> Result<Rc<Class>, Diagnostic> {
        if let Some(class) = self.resolved.get(&scope) {
            return Ok(class.clone());
        }
        self.check_not_open(scope, used_at, catalog)?;
        check_hierarchy(self.open.len(), &model.sources.limits, used_at)?;
        let definition = catalog.scopes[scope].definition.clone();
        self.open.push((scope, used_at));
        let types = self.types_of(&definition.submodels, scope, catalog, model);
        self.open.pop();
        let name = model.symbols.intern(&catalog.scopes[scope].name);
        let class = Rc::new(Class::new(name, scope, definition, types?, &model.symbols)?);
        class.check_size(&model.sources.limits)?;
        self.resolved.insert(scope, class.clone());
        Ok(class)
    }

    fn check_not_open(&self, scope: ScopeId, used_at: Span, catalog: &Catalog) -> Result<(), Diagnostic> {
        let Some(start) = self.open.iter().position(|&(open, _)| open == scope) else {
            return Ok(());
        };
        let name = |scope: ScopeId| &catalog.scopes[scope].name;
        let steps = self.open[start + 1..].iter().copied().chain([(scope, used_at)]);
        let mut error = Diagnostic::error(format!("the type `{}` contains itself", name(scope)));
        for ((inner, span), &(outer, _)) in steps.zip(&self.open[start..]) {
            error = error.at(span, format!("`{}` contains `{}`", name(outer), name(inner)));
        }
        Err(error)
    }

    fn types_of(
        &mut self,
        submodels: &[Submodel],
        scope: ScopeId,
        catalog: &mut Catalog,
        model: &mut FlatModel,
    ) -> Result<Vec<Option<Rc<Class>>>, Diagnostic> {
        let mut found: FxHashMap<Symbol, Option<ScopeId>> = FxHashMap::default();
        let mut types = Vec::with_capacity(submodels.len());
        for submodel in submodels {
            let inner = match submodel.of {
                TypeOf::Nested(index) => Some(catalog.scopes[scope].inner[index as usize]),
                TypeOf::Named(Name { symbol, .. }) => match found.get(&symbol) {
                    Some(&known) => known,
                    None => *found.entry(symbol).or_insert(find_type(symbol, scope, catalog, model)?),
                },
            };
            types.push(inner.map(|inner| self.resolve(inner, submodel.name.span, catalog, model)).transpose()?);
        }
        Ok(types)
    }
}

fn find_type(
    name: Symbol,
    from: ScopeId,
    catalog: &mut Catalog,
    model: &mut FlatModel,
) -> Result<Option<ScopeId>, Diagnostic> {
    let (name, folder) = (model.symbols[name].to_string(), catalog.scopes[from].folder.clone());
    let entry = match catalog.find_near(from, Sort::Type, &name, &model.symbols) {
        None => catalog.find_in_libraries(&folder, Sort::Type, &name, model)?,
        near => near,
    };
    Ok(entry.map(|entry| catalog.scope_of(entry)))
}

impl Class {
    fn new(
        name: Symbol,
        scope: ScopeId,
        definition: Rc<Definition>,
        types: Vec<Option<Rc<Class>>>,
        symbols: &Symbols,
    ) -> Result<Class, Diagnostic> {
        let Definition { submodels, cuts, paths, equations, connections, clauses, .. } = &*definition;
        let variables = owned_variables(&definition, symbols)?;
        let of_kind = |kind| definition.variables.iter().filter(move |each| each.kind == kind).map(|each| each.name);
        let sides = equations.iter().flat_map(|equation| equation.left.iter().chain([&equation.right]));
        let operations = sides.map(|side| side.code.len()).sum();
        let own =
            [submodels.len(), variables.len().max(equations.len() + connections.len()).max(clauses.len()), operations];
        let total =
            |kind: usize| types.iter().flatten().map(|inner| inner.sizes[kind]).fold(own[kind], usize::saturating_add);
        Ok(Class {
            name,
            scope,
            parameters: (0..variables.len()).filter(|&index| variables[index].kind == Kind::Parameter).collect(),
            variable_names: Names::of(variables.iter().map(|variable| variable.name), symbols)?,
            externals: Names::of(of_kind(Kind::External), symbols)?,
            internals: Names::of(of_kind(Kind::Internal), symbols)?,
            submodel_names: Names::of(submodels.iter().map(|submodel| submodel.name), symbols)?,
            cut_names: Names::of(cuts.iter().map(|cut| cut.name), symbols)?,
            path_names: Names::of(paths.iter().map(|path| path.name), symbols)?,
            main_cut: the_main("cut", cuts.iter().map(|cut| cut.is_main.then_some(cut.name)))?,
            main_path: the_main("path", paths.iter().map(|path| path.is_main.then_some(path.name)))?,
            sizes: [0, 1, 2].map(total),
            depth: types.iter().flatten().map(|inner| inner.depth + 1).max().unwrap_or(0),
            variables,
            types,
            definition: definition.clone(),
        })
    }

    /// Known before any instance is made, so that a type that doubles itself costs nothing.
    fn check_size(&self, limits: &Limits) -> Result<(), Diagnostic> {
        let span = self.definition.name.span;
        check_hierarchy(self.depth, limits, span)?;
        limits.check_at(Limit::Instances, self.sizes[0], "submodels", span)?;
        limits.check_at(Limit::Elements, self.sizes[1], "variables or statements", span)?;
        check_work(self.sizes[2], self.sizes[1], limits, span)
    }
}

/// A name that appears only in a cut or a node is a terminal, and one that is only `internal` is a local.
fn owned_variables(definition: &Definition, symbols: &Symbols) -> Result<Vec<Declaration>, Diagnostic> {
    let (offered, declared): (Vec<_>, Vec<_>) = definition.variables.iter().partition(|v| v.kind == Kind::Internal);
    let mut known: FxHashSet<Symbol> = Names::of(declared.iter().map(|each| each.name), symbols)?.symbols().collect();
    let terminals = definition.clauses.iter().flat_map(Clause::names).map(|name| Declaration {
        name,
        kind: Kind::Terminal,
        value: None,
        unit: Symbol::default(),
        description: Symbol::default(),
    });
    let locals = offered.into_iter().map(|offered| Declaration { kind: Kind::Local, ..offered.clone() });
    let implied = terminals.chain(locals).filter(|implied| known.insert(implied.name.symbol));
    let mut variables: Vec<Declaration> =
        declared.into_iter().filter(|each| each.kind != Kind::External).cloned().chain(implied).collect();
    variables.sort_by_key(|variable| variable.name.span);
    match variables.iter().find(|variable| &symbols[variable.name.symbol] == TIME) {
        Some(time) => Err(Diagnostic::error("`Time` is the simulated time, and cannot be declared")
            .at(time.name.span, "choose another name")),
        None => Ok(variables),
    }
}

fn the_main(sort: &str, marked: impl Iterator<Item = Option<Name>>) -> Result<Option<usize>, Diagnostic> {
    let mut mains = marked.enumerate().filter_map(|(index, name)| Some((index, name?)));
    match (mains.next(), mains.next()) {
        (Some((_, first)), Some((_, second))) => Err(Diagnostic::error(format!("a model has only one main {sort}"))
            .at(second.span, format!("this is a second main {sort}"))
            .at(first.span, "this is the first")),
        (first, _) => Ok(first.map(|(index, _)| index)),
    }
}
