//! Working out a class's layout, from its own text and that of its bases.

use std::cell::OnceCell;

use cutset_flat::{Enumeration, Type};
use cutset_source::{Sources, fault};
use rustc_hash::FxHashMap;

use super::layout::{Base, Layout, Member, Part, name_order};
use super::{Class, Classes, Layer, Layers, Resolver, Scope};
use crate::modelica::Result;
use crate::modelica::common::{Lazy, unsupported};
use crate::modelica::syntax::ast::*;

struct Draft<'a> {
    layout: Layout<'a>,
    members: Vec<Member<'a>>,
    positions: FxHashMap<&'a str, usize>,
    parts: Vec<Part<'a>>,
    dimensions: Vec<(&'a Expr<'a>, Scope<'a>)>,
}

impl<'a> Draft<'a> {
    /// One name may come through several bases, if it is declared alike in them.
    fn add(&mut self, member: Member<'a>, sources: &Sources) -> Result<()> {
        let position = *self.positions.entry(member.name).or_insert(self.members.len());
        match self.members.get(position) {
            None => self.members.push(member),
            Some(first) if std::ptr::eq(first.declaration, member.declaration) => {}
            Some(first) => {
                let value = |member: &Member| {
                    let span = member.declaration.modification.value?.span;
                    sources.file(span).map(|file| file.text()[file.bytes(span)].split_whitespace().collect::<String>())
                };
                let last_name = |member: &Member<'a>| member.clause.class.parts.last().copied();
                if std::ptr::eq(first.declared_in, member.declared_in)
                    || last_name(first) != last_name(&member)
                    || value(first) != value(&member)
                {
                    return Err(fault(member.declaration.span, format!("`{}` is declared twice", member.name))
                        .at(first.declaration.span, "first here"));
                }
            }
        }
        Ok(())
    }
}

impl<'a> Classes<'a> {
    fn finish_layout(&self, draft: Draft<'a>) -> &'a Layout<'a> {
        let mut by_name: Vec<_> = draft.members.iter().map(|member| member.name).zip(0..).collect();
        by_name.sort_unstable_by_key(|entry| name_order(entry.0));
        self.arena.keep(Layout {
            members: self.arena.bump.alloc_slice_fill_iter(draft.members),
            by_name: self.arena.keep_all(&by_name),
            parts: self.arena.keep_all(&draft.parts),
            dimensions: self.arena.keep_all(&draft.dimensions),
            ..draft.layout
        })
    }
}

impl<'a> Resolver<'_, 'a> {
    pub(super) fn lay_out(&mut self, class: &'a Class<'a>) -> Result<&'a Layout<'a>> {
        // The package goes first, because it may itself extend this class.
        if let Some(parent) = class.parent {
            self.layout_unless_busy(parent.class)?;
        }
        if let Lazy::Ready(layout) = class.layout.get() {
            return Ok(layout);
        }
        class.layout.set(Lazy::Busy);
        self.laid_out.push(class);
        let layout = self.draft(class).map(|draft| self.finish_layout(draft));
        class.layout.set(layout.as_ref().map_or(Lazy::Pending, |&layout| Lazy::Ready(layout)));
        layout
    }

    fn draft(&mut self, class: &'a Class<'a>) -> Result<Draft<'a>> {
        let definition = class.definition;
        let of_function = if definition.kind == ClassKind::Function { definition.annotations() } else { &[] };
        let layout = Layout {
            base: self.own_base(class),
            members: &[],
            by_name: &[],
            parts: &[],
            dimensions: &[],
            causality: Causality::Unstated,
            is_connector: definition.kind == ClassKind::Connector,
            is_expandable: definition.prefixes.expandable,
            is_partial: definition.prefixes.partial,
            generates_events: self.is_flagged(of_function, "GenerateEvents"),
            name: self.client.model().symbols.intern(class.full_name),
            inverses: self.arena.keep_all(&self.annotated(of_function, "inverse")),
            derivatives: self.arena.keep_all(&self.annotated(of_function, "derivative")),
            template: OnceCell::new(),
        };
        let parts = vec![Part { class, layers: class.layers, protected: false }];
        let mut draft =
            Draft { layout, members: Vec::new(), positions: Default::default(), parts, dimensions: Vec::new() };
        let scope = Scope { class, instance: None };
        match &definition.body {
            ClassBody::Long(composition) => self.draft_long(class, composition, &mut draft)?,
            ClassBody::Short { causality, base, dimensions, arguments } => {
                draft.layout.causality = *causality;
                draft.dimensions.extend(dimensions.iter().map(|dimension| (dimension, scope)));
                let base_class = self.resolve_class(scope, base)?;
                self.inherit(&mut draft, base_class, Layer::of_arguments(arguments, scope, base.span), false)?;
                draft.layout.is_partial |= self.layout(base_class)?.is_partial;
            }
            ClassBody::Enumeration(Some(_)) => {}
            ClassBody::Enumeration(None) => {
                return Err(fault(definition.span, format!("the enumeration {} must be redeclared", class.full_name)));
            }
            ClassBody::Derivative { .. } => {
                return Err(unsupported(definition.span, "a function defined as the partial derivative of another"));
            }
        }
        Ok(draft)
    }

    fn own_base(&mut self, class: &'a Class<'a>) -> Base {
        if let ClassBody::Enumeration(Some(literals)) = class.definition.body {
            let names: Vec<&str> = literals.iter().map(|literal| literal.name).collect();
            let id = self.enumerations.get(&names).copied().unwrap_or_else(|| {
                let literals = names.iter().map(|&name| name.into()).collect();
                self.client.model().enumerations.push(Enumeration { name: class.full_name.into(), literals })
            });
            self.enumerations.insert(names, id);
            return Base::Number(Type::Enumeration(id));
        }
        match class.full_name {
            _ if !self.is_predefined(class) => Base::Structure,
            "Real" => Base::Number(Type::Real),
            "Integer" => Base::Number(Type::Integer),
            "Boolean" => Base::Number(Type::Boolean),
            "String" => Base::String,
            _ => Base::ExternalObject,
        }
    }

    fn draft_long(&mut self, class: &'a Class<'a>, composition: &Composition<'a>, draft: &mut Draft<'a>) -> Result<()> {
        let scope = Scope { class, instance: None };
        if let Some(arguments) = composition.extends_inherited {
            let base = self.replaced_class(class)?;
            self.inherit(draft, base, Layer::of_arguments(arguments, scope, class.definition.span), false)?;
        }
        let mut redeclared = Vec::new();
        for (element, protected) in composition.elements() {
            match element.kind {
                ElementKind::Extends(extends) => match self.resolve_class(scope, &extends.base) {
                    Ok(base) => {
                        let layer = Layer::of_arguments(extends.arguments, scope, extends.base.span);
                        self.inherit(draft, base, layer, protected)?;
                    }
                    // The Standard Library's icons are pictures only, so a sequence can run without that library.
                    Err(_) if matches!(extends.base.parts, ["Modelica", .., "Icons", _]) && self.lacks_msl(class) => {}
                    Err(error) => return Err(error),
                },
                ElementKind::Components(clause) if element.prefixes.redeclare => {
                    redeclared.extend(clause.declarations.iter().map(|declaration| (element, declaration)));
                }
                ElementKind::Components(clause) => {
                    for declaration in clause.declarations {
                        draft.add(
                            self.own_member(class, element, clause, declaration, protected)?,
                            &self.client.model().sources,
                        )?;
                    }
                }
                _ => {}
            }
        }
        for (element, declaration) in redeclared {
            let Some(&position) = draft.positions.get(declaration.name) else {
                return Err(fault(
                    declaration.span,
                    format!("no base class has a `{}` to redeclare", declaration.name),
                ));
            };
            let layer = Layer::of_redeclaration(element, &declaration.modification, scope);
            let constraint = Layer::of_constraint(element, scope);
            // Modifiers from outside this class come first, also those of its inherited members.
            let mut outer = Layers::new();
            class.layers.iter().for_each(|layer| self.narrow(layer, declaration.name, &mut outer));
            let (outer, inherited) = draft.members[position].layers.split_at(outer.len());
            draft.members[position].layers =
                self.arena.keep_all(&[outer, &[layer], constraint.as_slice(), inherited].concat());
        }
        Ok(())
    }

    fn lacks_msl(&mut self, class: &'a Class<'a>) -> bool {
        self.top_level("Modelica", class.home).ok().flatten().and_then(|msl| self.resource_folder(msl)).is_none()
    }

    /// The inherited class that `model extends M` adds to.
    fn replaced_class(&mut self, class: &'a Class<'a>) -> Result<&'a Class<'a>> {
        let name = class.definition.name;
        let inherited = match class.parent {
            Some(parent) => self.stored_in_bases(parent.class, name)?.map(|found| (found, parent)),
            None => None,
        };
        let Some(((stored, declared_in, _), parent)) = inherited else {
            return Err(fault(class.definition.span, format!("no base class has a class {name} to extend")));
        };
        Ok(self.arena.keep(self.place_class(stored, Some(Scope { class: declared_in, ..parent }), declared_in.home)))
    }

    fn own_member(
        &mut self,
        class: &'a Class<'a>,
        element: &'a Element<'a>,
        clause: &'a Components<'a>,
        declaration: &'a Declaration<'a>,
        protected: bool,
    ) -> Result<Member<'a>> {
        let scope = Scope { class, instance: None };
        let mut layers = Layers::new();
        class.layers.iter().for_each(|layer| self.narrow(layer, declaration.name, &mut layers));
        let Modification { arguments, value } = declaration.modification;
        if value.is_some() || !arguments.is_empty() {
            let own = Layer::of_modification(&declaration.modification, scope, declaration.span);
            layers.push(Layer { is_final: element.prefixes.is_final, ..own });
        }
        layers.extend(Layer::of_constraint(element, scope));
        let description = match element.constraint {
            Some(constraint) if declaration.description.text.is_empty() => constraint.description,
            _ => declaration.description,
        };
        Ok(Member {
            name: declaration.name,
            element,
            clause,
            declaration,
            declared_in: class,
            protected,
            layers: self.arena.keep_all(&layers),
            description: self.client.model().symbols.intern(&description.joined()),
            evaluate: self.is_flagged(declaration.description.annotation.as_slice(), "Evaluate"),
        })
    }

    fn inherit(&mut self, draft: &mut Draft<'a>, base: &'a Class<'a>, layer: Layer<'a>, protected: bool) -> Result<()> {
        let inherited = self.layout(base)?;
        self.check_modified_names(self.own_instance(base), inherited, &layer)?;
        self.extensions.push((draft.parts[0].class, base, layer));
        let mut outer: Layers = draft.parts[0].layers.into();
        if !layer.arguments.is_empty() {
            outer.push(layer);
        }
        if inherited.base != Base::Structure {
            draft.layout.base = inherited.base;
        }
        if draft.layout.causality == Causality::Unstated {
            draft.layout.causality = inherited.causality;
        }

        draft.layout.is_connector |= inherited.is_connector;
        draft.layout.is_expandable |= inherited.is_expandable;
        draft.dimensions.extend(inherited.dimensions);
        let known = draft.parts.len();
        // All that is inherited is copied, so a long chain of bases takes time and memory by its square.
        self.client.charge(8 * inherited.members.len() + (4 + known) * inherited.parts.len(), layer.span)?;
        for part in inherited.parts {
            if !draft.parts[..known].iter().any(|it| std::ptr::eq(it.class.definition, part.class.definition)) {
                draft.parts.push(Part {
                    class: part.class,
                    layers: self.arena.keep_all(&[&outer[..], part.layers].concat()),
                    protected: protected || part.protected,
                });
            }
        }
        // The attributes of a number are those of its last part, which an icon must not displace.
        if let Some(position) = draft.parts.iter().position(|part| self.is_predefined(part.class)) {
            draft.parts[position..].rotate_left(1);
        }
        for member in inherited.members.iter().filter(|member| !removes(&layer, member.name)) {
            let mut layers = Layers::new();
            outer.iter().for_each(|layer| self.narrow(layer, member.name, &mut layers));
            layers.extend_from_slice(member.layers);
            let (layers, protected) = (self.arena.keep_all(&layers), protected || member.protected);
            draft.add(Member { layers, protected, ..member.clone() }, &self.client.model().sources)?;
        }
        Ok(())
    }
}

fn removes(layer: &Layer, name: &str) -> bool {
    layer.arguments.iter().any(|argument| matches!(argument, Argument::RemoveElement(removed, _) if *removed == name))
}
