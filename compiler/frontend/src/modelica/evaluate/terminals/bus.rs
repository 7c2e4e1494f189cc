//! The members that connections have added to expandable connectors.

use rustc_hash::FxHashMap;

use crate::modelica::Result;
use crate::modelica::classes::{Instance, Scope};
use crate::modelica::common::address;
use crate::modelica::evaluate::{Dims, Evaluator, Indices, Selection, Target};
use crate::modelica::syntax::ast::ReferencePart;

/// A member's name, and the indices of one of its elements.
pub type Element<'a> = (&'a str, Dims);

#[derive(Default)]
pub struct BusMembers<'a> {
    /// Without any bus, no connection need look for one.
    pub are_present: bool,
    /// By the address of the bus.
    added: FxHashMap<usize, Vec<(Element<'a>, Target<'a>)>>,
}

impl<'a> BusMembers<'a> {
    pub fn add(&mut self, bus: &Instance, element: Element<'a>, target: Target<'a>) {
        self.added.entry(address(bus)).or_default().push((element, target));
    }

    pub fn added_to(&self, bus: &Instance) -> &[(Element<'a>, Target<'a>)] {
        self.added.get(&address(bus)).map_or(&[], Vec::as_slice)
    }

    pub fn find(&self, bus: &Instance, name: &str, indices: &[usize]) -> Option<&Target<'a>> {
        self.added_to(bus).iter().find(|((own, at), _)| *own == name && at[..] == *indices).map(|member| &member.1)
    }

    /// All of an added member. An element that no connection has named is `Target::Class`.
    pub fn whole(&self, bus: &'a Instance<'a>, name: &str) -> Option<Selection<'a>> {
        let mut elements = self.added_to(bus).iter().filter(|member| member.0.0 == name).map(|member| &member.0.1);
        let first = elements.next()?.clone();
        let last = elements.fold(first, |last, at| last.iter().zip(at).map(|(&a, &b)| a.max(b)).collect());
        let dims: Dims = last.iter().map(|index| index + 1).collect();
        let (mut indices, mut targets) = (Indices::new(&dims), Vec::new());
        for _ in 0..dims.iter().product() {
            targets.push(self.find(bus, name, &indices).cloned().unwrap_or(Target::Class(bus.class)));
            indices.advance(&dims);
        }
        Some(Selection::array(&dims, targets))
    }
}

impl<'a> Evaluator<'a> {
    /// A member that connections have added.
    pub fn select_on_bus(
        &mut self,
        bus: &'a Instance<'a>,
        part: &'a ReferencePart<'a>,
        scope: Scope<'a>,
    ) -> Result<Option<Selection<'a>>> {
        let Some(whole) = self.terminals.buses.whole(bus, part.name) else { return Ok(None) };
        let selection = self.subscripted_selection(&whole, part.subscripts, scope)?;
        Ok(Some(selection).filter(|it| !it.targets.iter().any(|target| matches!(target, Target::Class(_)))))
    }
}
