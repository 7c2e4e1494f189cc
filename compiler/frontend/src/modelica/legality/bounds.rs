//! The `min` and `max` attributes (section 4.9), which later stages compare with the values.

use cutset_flat::{Bounds, InstanceId};
use cutset_source::Span;

use super::Checker;

impl Checker<'_, '_> {
    pub(super) fn list_bounds(&mut self, first_component: usize) {
        let top = self.model.instances.get(InstanceId::TOP).and_then(|top| self.model.sources.file(top.span));
        let own_file = top.map_or(Span::NONE..Span::NONE, |file| {
            let end = file.text().len();
            file.span(0..0)..file.span(end..end)
        });
        for position in first_component..self.instances.variables.len() {
            let (component, mut is_own) = (self.instances.variables[position], None);
            for var in component.variables() {
                let (min, max) = (self.model[var].min, self.model[var].max);
                if min.or(max).is_none() {
                    continue;
                }
                let is_own = *is_own.get_or_insert_with(|| {
                    let mut layers = ["min", "max"].into_iter().filter_map(|name| self.attribute(component, name));
                    !self.model[var].is_parameter() && layers.any(|layer| own_file.contains(&layer.span))
                });
                self.model.bounds.push(Bounds { var, min, max, is_own });
            }
        }
    }
}
