//! Fills a flat model's [`Metadata`](cutset_flat::Metadata).

use rustc_hash::FxHashSet;

use super::kinds::is_fixed;
use super::tags::{Bearer, tags_under};
use super::values::plain_text;
use crate::modelica::Result;
use crate::modelica::classes::{Base, Body, Instance};
use crate::modelica::evaluate::Evaluator;

/// For a model or a part that has just been flattened. Does nothing unless the flat model asks for metadata.
pub fn record_metadata<'a>(front: &mut Evaluator<'a>, root: &'a Instance<'a>) -> Result<()> {
    let Some(mut metadata) = front.model.metadata.take() else { return Ok(()) };
    for tag in tags_under(front, root)?.into_iter().filter(|tag| !tag.is_prose) {
        match tag.bearer {
            Bearer::Instance(instance) => metadata.instance_tags.push((instance, tag.text)),
            Bearer::Variable(var) => metadata.variable_tags.push((var, tag.text)),
            Bearer::Other => {}
        }
    }
    let (mut pending, mut classes) = (vec![root], FxHashSet::default());
    while let Some(instance) = pending.pop() {
        let name = instance.class.full_name;
        if classes.insert(name) {
            let bases = front.resolver().layout(instance.class)?.parts.iter().skip(1);
            metadata.bases.extend(bases.map(|base| (name.into(), base.class.full_name.into())));
        }
        for component in instance.components() {
            if let Body::Instances(elements) = component.body {
                pending.extend(elements);
            } else if component.layout.base == Base::String
                && is_fixed(component.member)
                // A string that has no value harms nothing while the model does not use it.
                && let Ok(Some(value)) = plain_text(front, component)
            {
                let name = format!("{}{}", instance.prefix, component.member.name);
                metadata.strings.push((instance.flat.unwrap_or_default(), name, value));
            }
        }
    }
    front.model.metadata = Some(metadata);
    Ok(())
}
