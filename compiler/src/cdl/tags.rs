//! Brick, Haystack and `semantic` annotations. Their contents are passed on as they are.

use cutset_source::Sources;
use serde_json::json;

use super::annotation::{as_text, children, description_of, inside, key};
use super::kinds::{class_of, is_block, is_elementary, is_fixed, marks_extension};
use super::print::{Printer, Style};
use super::sheet::{ListFormat, Sheet};
use super::{Made, with_class};
use crate::Request;
use crate::modelica::instances::{Body, Instance};
use crate::modelica::syntax::Arena;
use crate::modelica::syntax::ast::{Annotation, Description, EquationKind, Section};
use crate::modelica::{Flattener, Result};

struct Tag {
    language: String,
    text: String,
}

/// Every tag of a sequence, with the instance or the connection that bears it.
pub fn tags(request: &Request, sources: &Sources, format: ListFormat) -> Result<Made<String>> {
    with_class(request, sources, |front, class| {
        let mut sheet = Sheet { headings: &["Instance", "Language", "Text"], rows: Vec::new() };
        let top = front.top_instance(class)?;
        collect(front, top, class.definition.name, &mut sheet.rows)?;
        let entry = |row: &Vec<String>| json!({"instance": row[0], "language": row[1], "text": row[2]});
        Ok(sheet
            .render(format, &format!("Tags of {}", class.definition.name), || sheet.rows.iter().map(entry).collect()))
    })
}

fn collect<'a>(
    front: &mut Flattener<'a>,
    instance: &'a Instance<'a>,
    path: &str,
    rows: &mut Vec<Vec<String>>,
) -> Result<()> {
    let (arena, layout) = (front.arena, front.layout(instance.class)?);
    let add = |rows: &mut Vec<Vec<String>>, path: &str, annotations: &[Annotation<'a>]| -> Result<()> {
        let name = path.split_once('.').map_or(path, |(_, within_top)| within_top);
        let row = |Tag { language, text }| vec![path.into(), language, text.replace("<cdl_instance_name>", name)];
        rows.extend(tags_in(arena, annotations)?.into_iter().map(row));
        Ok(())
    };
    for part in layout.parts {
        add(rows, path, part.class.definition.annotations())?;
        for section in part.class.composition().map_or(&[][..], |composition| composition.sections) {
            let Section::Equations { equations, .. } = *section else { continue };
            for equation in equations {
                if let EquationKind::Connect([from, to]) = equation.kind {
                    let [from, to] = [from, to].map(|end| Printer::new(Style::Cdl).reference(end));
                    add(rows, &format!("{path}.connect({from}, {to})"), equation.description.annotation.as_slice())?;
                }
            }
        }
    }
    for (index, member) in layout.members.iter().enumerate() {
        let annotation = description_of(member.element, member.declaration).annotation;
        if marks_extension(&inside(arena, annotation.as_slice(), "__cdl")?) {
            add(rows, &format!("{path}.{}", member.name), annotation.as_slice())?;
            continue;
        }
        let has_parts =
            !is_fixed(member) && class_of(front, member).map(|class| is_block(class) && !is_elementary(class))?;
        if !has_parts && tags_in(arena, annotation.as_slice())?.is_empty() {
            continue;
        }
        match front.component(instance, index)?.map(|component| component.body) {
            None => {}
            Some(Body::Instances(elements)) if has_parts => {
                for element in elements {
                    let name = front.path_of(element).rsplit('.').next().unwrap_or_default().to_string();
                    add(rows, &format!("{path}.{name}"), annotation.as_slice())?;
                    collect(front, element, &format!("{path}.{name}"), rows)?;
                }
            }
            Some(_) => add(rows, &format!("{path}.{}", member.name), annotation.as_slice())?,
        }
    }
    Ok(())
}

fn tags_in<'a>(arena: &'a Arena, annotations: &[Annotation<'a>]) -> Result<Vec<Tag>> {
    let mut tags = Vec::new();
    // Every translation comes through here, and next to no annotation has a tag.
    let may_have_tags = |it: &Annotation| {
        it.text.contains("__") && ["semantic", "haystack", "brick"].iter().any(|word| it.text.contains(word))
    };
    if !annotations.iter().any(may_have_tags) {
        return Ok(tags);
    }
    for entry in [inside(arena, annotations, "__cdl")?, inside(arena, annotations, "__Buildings")?].concat() {
        match (key(entry), entry.modification.value.and_then(as_text)) {
            ("brick", Some(text)) => tags.push(Tag { language: "Brick".into(), text }),
            ("haystack", Some(text)) => tags.push(Tag { language: "Haystack".into(), text }),
            ("semantic", _) => {
                let pairs =
                    children(entry).into_iter().filter(|it| matches!(key(it), "metadataLanguage" | "naturalLanguage"));
                tags.extend(pairs.map(|pair| Tag {
                    language: pair.modification.value.and_then(as_text).unwrap_or_default(),
                    text: Description { text: pair.text, annotation: None }.joined(),
                }));
            }
            _ => {}
        }
    }
    Ok(tags)
}

/// Gives the flat model the tags of its variables and instances. A run does not depend on them, so an annotation that
/// cannot be read is passed over.
pub fn record_tags(front: &mut Flattener) {
    let Flattener { arena, tree, model, .. } = front;
    for component in tree.instances.iter().flat_map(|instance| instance.components()) {
        let annotation = description_of(component.member.element, component.member.declaration).annotation;
        for tag in tags_in(arena, annotation.as_slice()).unwrap_or_default() {
            let text = model.symbols.intern(&tag.text);
            model.tags.extend(component.variables().map(|var| (var, text)));
            if let Body::Instances(elements) = component.body {
                model.instance_tags.extend(elements.iter().filter_map(|element| Some((element.flat?, text))));
            }
        }
    }
}
