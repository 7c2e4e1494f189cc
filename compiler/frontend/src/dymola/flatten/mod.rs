//! From a class to variables and equations, one pass over all its instances at a time.

mod attributes;
mod calls;
mod cuts;
mod defaults;
mod equations;
mod export;
mod expression;
mod joints;
mod lookup;
mod operators;
mod parts;
mod signals;
mod tree;
mod values;

use std::rc::Rc;

use cutset_flat::ids::PrimaryMap;
use cutset_flat::{ExprId, FlatModel, Origin, Symbol};
use cutset_source::{Diagnostic, Span};
use rustc_hash::FxHashSet;

pub use self::calls::Callee;
use self::calls::Inlining;
use self::defaults::Defaults;
use self::joints::{JointId, Joints};
use self::parts::{Hosted, PartId};
use self::signals::Signals;
use self::tree::{Child, Unit, UnitId};
use super::FrontEnd;
use super::catalog::Entry;
use super::class::Class;
use crate::part::{Call, Part, PartOrder, Value};

type Fallible<T = ()> = Result<T, Diagnostic>;

struct Flattener<'a> {
    front: &'a mut FrontEnd,
    model: &'a mut FlatModel,
    /// Each comes before its submodels.
    units: PrimaryMap<UnitId, Unit>,
    /// The submodels of each unit, side by side.
    children: Vec<Child>,
    parts: PrimaryMap<PartId, Hosted>,
    /// Set when a name leads into a part that has not been built yet.
    needs_part: bool,
    joints: Joints,
    /// The joints that the outermost model offers to whatever lies beyond it.
    exposed: FxHashSet<JointId>,
    /// How many more parts the cut being worked out may have.
    cut_budget: usize,
    /// Whether the name after `connect` has picked anything in the statement at hand.
    selector_matched: bool,
    signals: Signals,
    defaults: Defaults,
    inlining: Inlining,
    /// The operands of the expressions being built.
    stack: Vec<Value>,
}

pub fn top_model(front: &mut FrontEnd, class: Rc<Class>, model: &mut FlatModel) -> Fallible {
    let instance = model.add_instance(None, Symbol::default(), class.name, class.definition.name.span);
    let mut flattener = Flattener::new(front, model);
    flattener.add_unit(class, instance, None);
    flattener.state_everything()?;
    flattener.expose_top_cuts()?;
    flattener.experiment()?;
    flattener.finish()
}

pub fn part(front: &mut FrontEnd, class: Rc<Class>, order: &PartOrder, model: &mut FlatModel) -> Fallible<Part> {
    let first_variable = model.variables.len();
    let instance = model.add_instance(Some(order.origin.instance), order.name, class.name, order.origin.span);
    let mut flattener = Flattener::new(front, model);
    flattener.add_unit(class, instance, None);
    flattener.take_arguments(order.arguments)?;
    flattener.state_everything()?;
    let cuts = flattener.export_cuts()?;
    flattener.finish()?;
    Ok(Part { instance, variables: first_variable..model.variables.len(), cuts })
}

pub fn call(front: &mut FrontEnd, function: Entry, call: &Call, model: &mut FlatModel) -> Fallible<ExprId> {
    Flattener::new(front, model).call_from_host(function, call)
}

impl<'a> Flattener<'a> {
    fn new(front: &'a mut FrontEnd, model: &'a mut FlatModel) -> Self {
        Flattener {
            joints: Joints::new(model.sources.limits),
            front,
            model,
            units: PrimaryMap::new(),
            children: Vec::new(),
            parts: PrimaryMap::new(),
            needs_part: false,
            exposed: FxHashSet::default(),
            cut_budget: 0,
            selector_matched: false,
            signals: Signals::default(),
            defaults: Defaults::default(),
            inlining: Inlining::default(),
            stack: Vec::new(),
        }
    }

    fn state_everything(&mut self) -> Fallible {
        // Parts may evaluate the parameters that they are given, and other values may be read from parts.
        let postponed = self.give_values()?;
        self.build_parts()?;
        self.give_postponed_values(postponed)?;
        self.check_cut_declarations()?;
        for unit in self.units.keys() {
            self.attributes(unit)?;
            self.equations(unit)?;
            self.connect(unit)?;
        }
        Ok(())
    }

    fn finish(mut self) -> Fallible {
        self.settle_signals()?;
        self.apply_defaults()?;
        self.joints.connections.finish(self.model);
        Ok(())
    }

    fn origin(&self, unit: UnitId, span: Span) -> Origin {
        Origin { span, instance: self.units[unit].instance }
    }

    fn text(&self, symbol: Symbol) -> &str {
        &self.model.symbols[symbol]
    }

    fn dotted(&self, names: &[Symbol]) -> String {
        names.iter().map(|&name| self.text(name)).collect::<Vec<_>>().join(".")
    }

    /// The user's own words at a place, cut short if they are many.
    fn written(&self, span: Span) -> String {
        const LONGEST: usize = 60;
        let Some(file) = self.model.sources.file(span) else { return String::new() };
        let words = file.text()[file.bytes(span)].trim_end();
        if words.len() <= LONGEST {
            words.into()
        } else {
            format!("{}…", &words[..words.floor_char_boundary(LONGEST)])
        }
    }
}
