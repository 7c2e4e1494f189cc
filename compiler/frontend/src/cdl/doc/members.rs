//! The tables of a sequence's parameters, connectors and blocks.

use cutset_results::escape_markup;
use rustc_hash::FxHashSet;

use super::{link, written};
use crate::cdl::parts::Part;
use crate::cdl::sheet::html_table;
use crate::modelica::classes::{Layer, Layers};
use crate::modelica::describe::annotation::{as_text, cdl_entries, description_of, value_of};
use crate::modelica::describe::kinds::*;
use crate::modelica::describe::print::{self, Printer, Style};
use crate::modelica::syntax::ast::{Expr, Variability};
use crate::modelica::{Flattener, Result};

type Test<'t> = &'t dyn Fn(&Part) -> bool;

/// `names` are those of the sequences in the document.
pub fn tables<'a>(front: &mut Flattener<'a>, parts: &[Part<'a>], names: &FxHashSet<&str>) -> Result<String> {
    let mut html = String::new();
    let is_parameter = |part: &Part| !part.member.protected && is_fixed(part.member);
    let is_input = |part: &Part| part.port.is_some_and(|port| port.is_input);
    let is_output = |part: &Part| part.port.is_some_and(|port| !port.is_input);
    let is_sequence = |part: &Part| part.class.is_some_and(|class| names.contains(class.full_name));
    let is_other = |part: &Part| !is_fixed(part.member) && part.class.is_none_or(is_block) && !is_sequence(part);
    let groups: [(&str, Test); 5] = [
        ("Parameters", &is_parameter),
        ("Inputs", &is_input),
        ("Outputs", &is_output),
        ("Sub-sequences", &is_sequence),
        ("Elementary blocks", &is_other),
    ];
    for (title, belongs) in groups {
        let rows: Vec<Vec<String>> = parts
            .iter()
            .filter(|part| belongs(part))
            .map(|part| row(front, part, is_sequence(part)))
            .collect::<Result<_>>()?;
        if !rows.is_empty() {
            html += &format!("<h3>{title}</h3>\n{}", table(rows));
        }
    }
    Ok(html)
}

const HEADINGS: [&str; 10] =
    ["Name", "Type", "Default", "Parameters", "Unit", "Display unit", "Min", "Max", "Present if", "Description"];

/// Without the columns that are empty.
fn table(rows: Vec<Vec<String>>) -> String {
    let used: Vec<usize> =
        (0..HEADINGS.len()).filter(|&column| rows.iter().any(|row| !row[column].is_empty())).collect();
    let headings: Vec<&str> = used.iter().map(|&column| HEADINGS[column]).collect();
    html_table(&headings, rows.iter().map(|row| used.iter().map(|&column| row[column].clone()).collect()))
}

fn row<'a>(front: &mut Flattener<'a>, part: &Part<'a>, is_sequence: bool) -> Result<Vec<String>> {
    let Part { member, class, port } = *part;
    let declaration = member.declaration;
    let is_block = !is_fixed(member) && port.is_none();
    let mut layers = Layers::from_slice(member.layers);
    if let Some(class) = class.filter(|_| !is_block) {
        layers.extend_from_slice(front.resolver().layout(class)?.type_layers());
    }
    let shown = |expr: Option<&'a Expr<'a>>| {
        expr.map(|it| as_text(it).unwrap_or_else(|| print::text(it, Style::Cdl))).unwrap_or_default()
    };
    let attribute = |name| {
        if is_block {
            String::new()
        } else {
            escape_markup(&shown(written(front.attribute_among(layers.iter(), name))))
        }
    };
    let class_name = match (class, port) {
        (Some(class), _) if is_sequence => link(class, class.definition.name),
        (_, Some(port)) => escape_markup(front.type_name(port.value_type)),
        (Some(class), _) => escape_markup(standard_name(class).unwrap_or(class.definition.name)),
        (None, _) => escape_markup(&member.clause.class.to_string()),
    };
    let is_final = member.element.prefixes.is_final || member.clause.prefixes.variability == Variability::Constant;
    let default = written(Layer::value_among(member.layers))
        .or(value_of(&cdl_entries(front.arena, member.element, declaration)?, "default"));
    let modifiers = Printer::new(Style::Cdl).arguments(declaration.modification.arguments).replace("final ", "");
    Ok(vec![
        code(&(member.name.to_string() + &Printer::new(Style::Cdl).subscripts(declaration.dimensions))),
        class_name,
        code(&shown(default)) + if is_final && !is_block { " (fixed)" } else { "" },
        if is_block && !modifiers.is_empty() { code(&modifiers[1..modifiers.len() - 1]) } else { String::new() },
        attribute("unit"),
        attribute("displayUnit"),
        attribute("min"),
        attribute("max"),
        code(&shown(declaration.condition)),
        escape_markup(&description_of(member.element, declaration).joined()),
    ])
}

fn code(text: &str) -> String {
    if text.is_empty() { String::new() } else { format!("<code>{}</code>", escape_markup(text)) }
}
