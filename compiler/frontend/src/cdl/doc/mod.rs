//! One HTML document of a sequence and all its sub-sequences. It reads classes only, so parameters need no values.

mod canvas;
mod diagram;
mod icon;
mod layout;
mod members;
mod sanitise;

use base64::prelude::{BASE64_STANDARD, Engine};
use cutset_results::escape_markup;
use cutset_source::{Sources, fault, warning};
use rustc_hash::FxHashSet;

use super::parts::{Part, parts_of};
use super::sheet::page;
use super::{Made, with_class};
use crate::library::give_its_folder;
use crate::modelica::classes::{Binding, Class, Layer};
use crate::modelica::describe::annotation::{as_text, children, inside, named, value_of};
use crate::modelica::describe::kinds::*;
use crate::modelica::syntax::ast::Expr;
use crate::modelica::{Flattener, Result};
use crate::part::check_hierarchy;
use crate::request::Request;

const LARGEST_IMAGE: u64 = 8 << 20;

pub fn document(request: &Request, sources: &Sources) -> Result<Made<String>> {
    with_class(request, sources, |front, top| {
        if !is_block(top) {
            return Err(fault(
                top.definition.span,
                format!("{} is a {}, not a block", top.full_name, top.definition.kind.keyword()),
            ));
        }
        let mut sequences = Vec::new();
        gather(front, top, 0, &mut sequences)?;
        let names: FxHashSet<&str> = sequences.iter().map(|it| it.class.full_name).collect();
        let mut body = format!("<h1>{}</h1>\n", escape_markup(top.definition.name));
        if sequences.len() > 1 {
            let entry = |it: &Sequence| {
                let (link, summary) = (
                    link(it.class, it.class.definition.name),
                    escape_markup(&it.class.definition.description.joined()),
                );
                format!(
                    "<div style=\"margin-left: {}em\">{link} <span class=\"aside\">{summary}</span></div>\n",
                    1.5 * it.depth as f64
                )
            };
            body += &format!("<nav>\n{}</nav>\n", sequences.iter().map(entry).collect::<String>());
        }
        for sequence in &sequences {
            body += &section(front, sequence, &names)?;
        }
        Ok(page(top.full_name, &body))
    })
}

struct Sequence<'a> {
    class: &'a Class<'a>,
    depth: usize,
    parts: Vec<Part<'a>>,
}

fn gather<'a>(
    front: &mut Flattener<'a>,
    class: &'a Class<'a>,
    depth: usize,
    found: &mut Vec<Sequence<'a>>,
) -> Result<()> {
    if found.iter().any(|it| it.class.full_name == class.full_name) {
        return Ok(());
    }
    check_hierarchy(depth, &front.model.sources.limits, class.definition.span)?;
    let parts = parts_of(front, class)?;
    found.push(Sequence { class, depth, parts: parts.clone() });
    for Part { member, class, .. } in parts.into_iter().filter(|part| !is_fixed(part.member)) {
        match class {
            Some(class) if is_block(class) && !is_elementary(class) => gather(front, class, depth + 1, found)?,
            Some(_) => {}
            None => {
                let missing = warning(
                    member.clause.class.span,
                    format!("{} was not found, so it is not described", member.clause.class),
                );
                front.model.warnings.push(missing.help(give_its_folder()));
            }
        }
    }
    Ok(())
}

fn link(class: &Class, text: &str) -> String {
    format!("<a href=\"#{}\">{}</a>", escape_markup(class.full_name), escape_markup(text))
}

fn section<'a>(front: &mut Flattener<'a>, sequence: &Sequence<'a>, names: &FxHashSet<&str>) -> Result<String> {
    let Sequence { class, parts, .. } = sequence;
    let (name, summary) = (escape_markup(class.full_name), escape_markup(&class.definition.description.joined()));
    let mut html = format!("<section id=\"{name}\">\n<h2>{name}</h2>\n<p>{summary}</p>\n");
    html += &prose(front, class, names)?;
    html += &members::tables(front, parts, names)?;
    if let Some(svg) = diagram::diagram(front, class, parts, names)? {
        html += &format!("<h3>Block diagram</h3>\n{svg}");
    }
    Ok(html + "</section>\n")
}

/// What the sequence does and, where it has a specification, what it shall do.
fn prose<'a>(front: &mut Flattener<'a>, class: &'a Class<'a>, names: &FxHashSet<&str>) -> Result<String> {
    let within = |name| inside(front.arena, class.definition.annotations(), name);
    let (vendor, documentation) = ([within("__cdl")?, within("__CDL")?].concat(), within("Documentation")?);
    let specification = named(&vendor, "SequenceSpecification").map(children).unwrap_or_default();
    let mut resolve = |kind, address: &str| match kind {
        sanitise::Address::Image => embedded_image(front, class, address),
        sanitise::Address::Link => {
            let target = address.strip_prefix("modelica://")?.split('#').next()?;
            names.contains(target).then(|| format!("#{target}"))
        }
    };
    let texts = [("", documentation), ("<h3>Specification</h3>\n", specification)].map(|(heading, entries)| {
        let info = value_of(&entries, "info").and_then(as_text)?;
        Some(format!("{heading}<div>{}</div>\n", sanitise::sanitised(&info, &mut resolve)))
    });
    Ok(texts.into_iter().flatten().collect())
}

fn written<'a>(layer: Option<Layer<'a>>) -> Option<&'a Expr<'a>> {
    match layer?.binding? {
        Binding::Written(expr) => Some(expr),
        Binding::Foreign(_) => None,
    }
}

/// A picture from a library's own folder, as a `data:` address.
fn embedded_image<'a>(front: &mut Flattener<'a>, class: &'a Class<'a>, address: &str) -> Option<String> {
    let (owner, file) = address.strip_prefix("modelica://")?.split_once('/')?;
    let kind = match file.rsplit('.').next()?.to_lowercase().as_str() {
        "png" => "png",
        "jpg" | "jpeg" => "jpeg",
        "gif" => "gif",
        "svg" => "svg+xml",
        _ => return None,
    };
    let owner = front.resolver().class_named(owner, class.home, class.definition.span).ok()??;
    let folder = front.classes.resource_folder(owner)?.join(".").canonicalize().ok()?;
    let path = folder.join(file).canonicalize().ok().filter(|path| path.starts_with(&folder))?;
    path.metadata().ok().filter(|it| it.is_file() && it.len() <= LARGEST_IMAGE)?;
    let bytes = cutset_source::read_bytes(&path, &front.model.sources.limits).ok()?;
    Some(format!("data:image/{kind};base64,{}", BASE64_STANDARD.encode(bytes)))
}
