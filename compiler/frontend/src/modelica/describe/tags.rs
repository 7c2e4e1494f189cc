//! Brick, Haystack and `semantic` annotations. Their contents are passed on as they are, with names and values filled in.

use cutset_flat::{InstanceId, VarId};
use cutset_source::{Span, warning};

use super::annotation::{as_text, children, description_of, inside, key};
use super::kinds::{class_of, is_block, is_elementary, is_fixed, marks_extension};
use super::print::{Printer, Style};
use super::values::plain_text;
use crate::modelica::Result;
use crate::modelica::classes::{Body, Component, Instance, Member};
use crate::modelica::evaluate::Evaluator;
use crate::modelica::syntax::ast::{Annotation, Description, ElementKind, EquationKind, Section};

#[derive(Clone)]
pub struct Tag {
    /// Of the instance or the connection that bears it; empty for the top model.
    pub path: String,
    pub bearer: Bearer,
    pub language: String,
    /// It is in a natural language.
    pub is_prose: bool,
    pub text: String,
    span: Span,
}

#[derive(Clone, Copy)]
pub enum Bearer {
    Instance(InstanceId),
    Variable(VarId),
    Other,
}

pub fn tags_under<'a>(front: &mut Evaluator<'a>, root: &'a Instance<'a>) -> Result<Vec<Tag>> {
    let mut collector = Collector { front, tags: Vec::new() };
    collector.instance(root, Vec::new())?;
    Ok(collector.tags)
}

pub fn dotted(first: &str, second: &str) -> String {
    if first.is_empty() || second.is_empty() { format!("{first}{second}") } else { format!("{first}.{second}") }
}

struct Collector<'f, 'a> {
    front: &'f mut Evaluator<'a>,
    tags: Vec<Tag>,
}

impl<'a> Collector<'_, 'a> {
    /// `declared` are the tags of its declaration, which override those of its class in the same language.
    fn instance(&mut self, instance: &'a Instance<'a>, mut declared: Vec<Tag>) -> Result<()> {
        let layout = self.front.resolver().layout(instance.class)?;
        let mut of_class = Vec::new();
        for part in layout.parts {
            of_class.extend(self.written(part.class.definition.annotations())?);
        }
        of_class.retain(|tag| declared.iter().all(|own| own.language != tag.language));
        declared.extend(of_class);
        let path = self.front.member_path(instance, "").trim_end_matches('.').to_string();
        let bearer = instance.flat.filter(|_| instance.prefix.is_empty()).map_or(Bearer::Other, Bearer::Instance);
        self.add(&declared, &path, bearer, instance)?;
        if is_elementary(instance.class) {
            return Ok(());
        }
        for section in layout.parts.iter().flat_map(|part| part.class.sections()) {
            let Section::Equations { equations, .. } = *section else { continue };
            for equation in equations {
                if let EquationKind::Connect([from, to]) = equation.kind {
                    let [from, to] = [from, to].map(|end| Printer::new(Style::Cdl).reference(end));
                    let written = self.written(equation.description.annotation.as_slice())?;
                    self.add(&written, &dotted(&path, &format!("connect({from}, {to})")), Bearer::Other, instance)?;
                }
            }
        }
        layout.members.iter().enumerate().try_for_each(|(index, member)| self.member(instance, index, member))
    }

    fn member(&mut self, owner: &'a Instance<'a>, index: usize, member: &'a Member<'a>) -> Result<()> {
        let annotation = description_of(member.element, member.declaration).annotation;
        let (mut written, path) = (self.written(annotation.as_slice())?, self.front.member_path(owner, member.name));
        // The class of an extension block need not be at hand.
        if marks_extension(&inside(self.front.arena, annotation.as_slice(), "__cdl")?)
            && class_of(self.front, member).is_err()
        {
            return self.add(&written, &path, Bearer::Other, owner);
        }
        // Making a component may need values that a library's sequence leaves open, so only those that matter are made.
        let is_plain =
            is_fixed(member) || class_of(self.front, member).is_ok_and(|it| !is_block(it) || is_elementary(it));
        if is_plain && written.is_empty() && !member.element.prefixes.replaceable || member.element.prefixes.outer {
            return Ok(());
        }
        let Some(component) = self.front.component(owner, index)? else { return Ok(()) };
        if let Some(redeclared) = self.of_redeclaration(component)? {
            written = redeclared;
        }
        match component.body {
            Body::Instances(elements) => elements.iter().try_for_each(|it| self.instance(it, written.clone())),
            Body::Variables(_) => component.variables().try_for_each(|var| {
                let path = self.front.model.name(var);
                self.add(&written, &path, Bearer::Variable(var), owner)
            }),
            Body::Computed(_) | Body::Foreign(_) => self.add(&written, &path, Bearer::Other, owner),
        }
    }

    /// What replaces a component has its own tags or else those of the constraining clause, and never the original's.
    fn of_redeclaration(&self, component: &Component<'a>) -> Result<Option<Vec<Tag>>> {
        let redeclaration = component.layers.iter().filter(|it| it.path.is_empty()).find_map(|it| it.redeclaration);
        let Some(ElementKind::Components(clause)) = redeclaration.map(|element| element.kind) else { return Ok(None) };
        let own = self.written(clause.declarations[0].description.annotation.as_slice())?;
        let constraint = component.member.element.constraint.and_then(|it| it.description.annotation);
        Ok(Some(if own.is_empty() { self.written(constraint.as_slice())? } else { own }))
    }

    /// They have no bearer yet.
    fn written(&self, annotations: &[Annotation<'a>]) -> Result<Vec<Tag>> {
        let (arena, mut tags) = (self.front.arena, Vec::new());
        let mut add = |language: &str, is_prose, text, span| {
            let (path, language) = (String::new(), language.trim().into());
            tags.push(Tag { path, bearer: Bearer::Other, language, is_prose, text, span });
        };
        for entry in [inside(arena, annotations, "__cdl")?, inside(arena, annotations, "__Buildings")?].concat() {
            match (key(entry), entry.modification.value.and_then(as_text)) {
                ("brick", Some(text)) => add("Brick", false, text, entry.name.span),
                ("haystack", Some(text)) => add("Haystack", false, text, entry.name.span),
                ("semantic", _) => {
                    for pair in children(entry) {
                        if let kind @ ("metadataLanguage" | "naturalLanguage") = key(pair) {
                            let language = pair.modification.value.and_then(as_text).unwrap_or_default();
                            // A metadata language has a version and a format; the specification also puts `en` there.
                            let is_prose = kind == "naturalLanguage" || language.trim().len() == 2;
                            let text = Description { text: pair.text, annotation: None }.joined();
                            add(&language, is_prose, text, pair.name.span);
                        }
                    }
                }
                _ => {}
            }
        }
        Ok(tags)
    }

    /// `scope` is the instance whose parameters the texts may name.
    fn add(&mut self, written: &[Tag], path: &str, bearer: Bearer, scope: &'a Instance<'a>) -> Result<()> {
        for tag in written {
            let mut pieces = tag.text.split('<');
            let mut text = pieces.next().unwrap_or_default().to_string();
            for piece in pieces {
                let is_name = |name: &str| !name.is_empty() && name.chars().all(|it| it.is_alphanumeric() || it == '_');
                let slot = piece.split_once('>').filter(|(name, _)| is_name(name));
                let value = slot.map(|(name, _)| self.filling(name, path, scope, tag.span)).transpose()?.flatten();
                text += &value.zip(slot).map_or_else(|| format!("<{piece}"), |(value, (_, rest))| value + rest);
            }
            self.tags.push(Tag { path: path.into(), bearer, text, ..tag.clone() });
        }
        Ok(())
    }

    /// What stands for `<name>`. The specification has `<instanceName>`, and modelica-json `<cdl_instance_name>`.
    fn filling(&mut self, name: &str, path: &str, scope: &'a Instance<'a>, span: Span) -> Result<Option<String>> {
        let path = if path.is_empty() { scope.class.definition.name } else { path };
        match name {
            "instanceName" => return Ok(Some(path.replace(['.', '[', ','], "_").replace(']', ""))),
            "cdl_instance_name" => return Ok(Some(path.into())),
            _ => {}
        }
        for instance in [Some(scope), scope.parent].into_iter().flatten() {
            let layout = self.front.resolver().layout(instance.class)?;
            if let Some(index) = layout.find(name).filter(|&index| is_fixed(&layout.members[index]))
                && let Some(parameter) = self.front.component(instance, index)?
            {
                // A value that is only assumed does not belong in a tag.
                let assumed = self.front.assumed.take();
                let text = plain_text(self.front, parameter);
                self.front.assumed = assumed;
                return text;
            }
        }
        self.front
            .model
            .warnings
            .push(warning(span, format!("this tag has <{name}>, but {path} has no such parameter")));
        Ok(None)
    }
}
