//! Modelica classes as entries and pages, with all that they inherit.

use cutset_flat::Type;
use cutset_source::listing;

use super::page::{Entry, Page, Row, Section};
use super::{Browser, Item};
use crate::modelica::Result;
use crate::modelica::classes::{Base, Binding, Class, Layer, Layers, Layout, Member, Scope};
use crate::modelica::syntax::ast::{Causality, ClassBody, ClassKind, Coupling, Expr, TypePrefixes, Variability};

pub fn entry(class: &Class) -> Entry {
    let definition = class.definition;
    Entry {
        name: class.full_name.into(),
        kind: format!("{}{}", if definition.prefixes.partial { "partial " } else { "" }, definition.kind.keyword()),
        description: match definition.body {
            ClassBody::Short { base, .. } if definition.description.text.is_empty() => format!("= {base}"),
            _ => definition.description.joined(),
        },
        is_library: definition.kind == ClassKind::Package && class.composition().is_some(),
        ..Entry::default()
    }
}

impl<'a> Browser<'a> {
    pub(super) fn modelica_members(&mut self, class: &'a Class<'a>) -> Vec<super::Member<'a>> {
        let mut names = self.modelica.resolver().names_in(class);
        names.sort();
        names.dedup();
        let owner = self.modelica.classes.own_instance(class);
        let member = |name: &String| {
            let kept = self.modelica.arena.keep_text(name);
            let found = self.modelica.resolver().nested_class(owner, kept);
            self.member_found(format!("{}.{name}", class.full_name), found.map(|found| found.map(Item::Modelica)))
        };
        names.iter().filter_map(member).collect()
    }

    pub(super) fn describe_modelica(&mut self, class: &'a Class<'a>, page: &mut Page) -> Result<()> {
        let layout = self.modelica.resolver().layout(class)?;
        page.place = self.place(class.definition.span);
        let bases: Vec<&str> = layout.parts[1..].iter().map(|part| part.class.full_name).collect();
        if !bases.is_empty() {
            page.remarks.push(format!("extends {}", listing(bases)));
        }
        if layout.base != Base::Structure {
            let unit = self.unit(layout.type_layers());
            page.remarks.extend((!unit.is_empty()).then(|| format!("in {unit}")));
        }
        for part in layout.parts {
            if let ClassBody::Enumeration(Some(literals)) = part.class.definition.body {
                page.rows.extend(literals.iter().zip(1..).map(|(literal, ordinal): (_, u32)| Row {
                    section: Section::Literal,
                    name: literal.name.into(),
                    value: ordinal.to_string(),
                    description: literal.description.joined(),
                    ..Row::default()
                }));
            }
        }
        page.rows.extend(layout.members.iter().filter(|member| !member.protected).map(|member| self.row(member)));
        Ok(())
    }

    /// A member whose class cannot be found still has what its own declaration says.
    fn row(&mut self, member: &Member<'a>) -> Row {
        let Member { clause, declaration, .. } = member;
        let class = self
            .modelica
            .resolver()
            .resolve_class(Scope { class: member.declared_in, instance: None }, &clause.class)
            .ok();
        let layout = class.and_then(|class| self.modelica.resolver().layout(class).ok());
        let section = section_of(member, layout);
        let of_value = layout.filter(|layout| layout.base != Base::Structure);
        let layers = [member.layers, of_value.map_or(&[], Layout::type_layers)].concat();

        let start =
            || Some(format!("start {}", self.attribute(member.layers, "start").filter(|_| of_value.is_some())?));
        let value = match layout {
            Some(layout) if section == Section::Connector => Some(contents(layout)),
            _ => self.value(member.layers).or_else(start),
        };
        let mut description = self.modelica.model.symbols[member.description].to_string();
        if let Some(Base::Number(Type::Enumeration(id))) = layout.map(|layout| layout.base) {
            description += &format!(" (one of {})", listing(&self.modelica.model.enumerations[id].literals));
        }
        let type_name = match class {
            Some(class) if of_value.is_some() => class.definition.name.into(),
            Some(class) => class.full_name.into(),
            None => clause.class.to_string(),
        };
        Row {
            section,
            name: format!("{}{}", member.name, self.dimensions(declaration.dimensions.iter().chain(clause.dimensions))),
            type_name: format!("{}{type_name}", coupling(clause.prefixes)),
            value: value.unwrap_or_default(),
            unit: of_value.map(|_| self.unit(&layers)).unwrap_or_default(),
            condition: declaration.condition.map(|condition| self.written(condition.span)).unwrap_or_default(),
            description,
        }
    }

    fn dimensions(&self, sizes: impl Iterator<Item = &'a Expr<'a>>) -> String {
        let sizes: Vec<String> = sizes.map(|size| self.written(size.span)).collect();
        if sizes.is_empty() { String::new() } else { format!("[{}]", sizes.join(",")) }
    }

    fn value(&self, layers: &[Layer<'a>]) -> Option<String> {
        match Layer::value_among(layers)?.binding? {
            Binding::Written(expr) => Some(self.written(expr.span)),
            Binding::Foreign(_) => None,
        }
    }

    fn attribute(&self, layers: &[Layer<'a>], name: &'a str) -> Option<String> {
        let mut narrowed = Layers::new();
        layers.iter().for_each(|layer| {
            self.modelica.classes.narrow(
                &Layer { binding: layer.binding.filter(|_| !layer.binds()), ..*layer },
                name,
                &mut narrowed,
            )
        });
        self.value(&narrowed)
    }

    fn unit(&self, layers: &[Layer<'a>]) -> String {
        self.attribute(layers, "unit").map(|unit| unit.trim_matches('"').into()).unwrap_or_default()
    }
}

fn section_of(member: &Member, layout: Option<&Layout>) -> Section {
    let prefixes = member.clause.prefixes;
    let is_final =
        member.element.prefixes.is_final || member.layers.iter().any(|layer| layer.binds() && layer.is_final);
    let causality = match (prefixes.causality, layout) {
        (Causality::Unstated, Some(layout)) => layout.causality,
        (own, _) => own,
    };
    match (prefixes.variability, causality) {
        _ if member.element.prefixes.outer => Section::External,
        (Variability::Parameter, _) if !is_final => Section::Parameter,
        (Variability::Parameter | Variability::Constant, _) => Section::Constant,
        (_, Causality::Input) => Section::Input,
        (_, Causality::Output) => Section::Output,
        _ if layout.is_some_and(|layout| layout.is_connector) => Section::Connector,
        _ if layout.is_some_and(|layout| layout.base == Base::Structure) => Section::Part,
        _ => Section::Variable,
    }
}

/// "v, flow i".
fn contents(connector: &Layout) -> String {
    let members = connector.members.iter().map(|member| format!("{}{}", coupling(member.clause.prefixes), member.name));
    members.collect::<Vec<_>>().join(", ")
}

fn coupling(prefixes: TypePrefixes) -> &'static str {
    match prefixes.coupling {
        Coupling::Potential => "",
        Coupling::Flow => "flow ",
        Coupling::Stream => "stream ",
    }
}
