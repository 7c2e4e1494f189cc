//! What all instances of a model type share, worked out once: its members by name, and its submodels' types.

use std::rc::Rc;

use cutset_source::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::builtin::TIME;
use super::catalog::{Catalog, ScopeId, Sort};
use super::limits::LARGEST_MODEL;
use super::names::Names;
use super::syntax::ast::{Clause, Declaration, Definition, Kind, Name, Submodel, TypeOf};
use crate::flat::{FlatModel, Symbol, Symbols};
use crate::part::DEEPEST_INSTANCE;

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
    /// How many submodels, variables and statements an instance comes to.
    size: u64,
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
        let definition = catalog.scopes[scope].definition.clone();
        self.open.push((scope, used_at));
        let types = self.types_of(&definition.submodels, scope, catalog, model);
        self.open.pop();
        let name = model.symbols.intern(&catalog.scopes[scope].name);
        let class = Rc::new(Class::new(name, scope, definition, types?, &model.symbols)?);
        self.resolved.insert(scope, class.clone());
        Ok(class)
    }

    fn check_not_open(&self, scope: ScopeId, used_at: Span, catalog: &Catalog) -> Result<(), Diagnostic> {
        let Some(start) = self.open.iter().position(|&(open, _)| open == scope) else {
            return if self.open.len() < DEEPEST_INSTANCE { Ok(()) } else { Err(too_deep(used_at)) };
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

fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(format!("submodels lie more than {DEEPEST_INSTANCE} deep")).at(span, "here")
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
        let own_size = submodels.len() + variables.len() + equations.len() + connections.len() + clauses.len();
        let class = Class {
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
            size: types.iter().flatten().map(|inner| inner.size).sum::<u64>() + own_size as u64,
            depth: types.iter().flatten().map(|inner| inner.depth + 1).max().unwrap_or(0),
            variables,
            types,
            definition: definition.clone(),
        };
        if class.depth >= DEEPEST_INSTANCE {
            return Err(too_deep(definition.name.span));
        }
        if class.size > LARGEST_MODEL {
            return Err(Diagnostic::error(format!("`{}` is too large", &symbols[name]))
                .at(definition.name.span, format!("it comes to {} submodels, variables and statements", class.size))
                .note(format!("the limit is {LARGEST_MODEL}")));
        }
        Ok(class)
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
