//! Makes a class of each instance of a composite block, with its inheritance, redeclarations and conditions worked out.
//! Instances whose texts come out equal share one class.

use cutset_flat::InstanceId;
use cutset_source::choice::{CDL, SET};
use cutset_source::{Diagnostic, Span, fault};
use rustc_hash::{FxHashMap, FxHashSet};

use super::conditional::KeptInput;
use super::{Evaluation, Unit};
use crate::modelica::classes::{Body, Class, Instance};
use crate::modelica::connections::Link;
use crate::modelica::describe::kinds::*;
use crate::modelica::describe::print::bracketed;
use crate::modelica::syntax::ast::{ClassKind, Description};
use crate::modelica::{Flattener, Result};

pub fn units<'a>(front: &mut Flattener<'a>, class: &'a Class<'a>, evaluation: Evaluation) -> Result<Vec<Unit<'a>>> {
    if !is_composite(front, class)? {
        let message = format!("{} is no composite block, so nothing in it can be evaluated", class.full_name);
        return Err(fault(class.definition.span, message).help("export it without options"));
    }
    let top = front.top_instance(class)?;
    front.wire(top)?;
    for setting in &front.model.settings {
        front.model.resolve(&setting.name, SET)?;
    }
    let mut links = FxHashMap::<_, Vec<Link>>::default();
    front
        .wiring
        .links
        .iter()
        .for_each(|link| links.entry((link.origin.instance, link.origin.span)).or_default().push(*link));
    let (specialised, classes, units) = Default::default();
    let mut shared = Shared { front, evaluation, links, specialised, classes, units };
    specialise(&mut shared, top)?;
    shared.units.reverse();
    Ok(shared.units)
}

pub struct Shared<'f, 'a> {
    pub front: &'f mut Flattener<'a>,
    pub evaluation: Evaluation,
    pub links: FxHashMap<(InstanceId, Span), Vec<Link>>,
    /// The instances that have been given classes of their own.
    pub specialised: FxHashSet<Option<InstanceId>>,
    /// For each class, the different texts made of it.
    classes: FxHashMap<String, Vec<String>>,
    units: Vec<Unit<'a>>,
}

/// The class of one instance, in the making.
pub struct Block<'s, 'f, 'a> {
    pub shared: &'s mut Shared<'f, 'a>,
    pub instance: &'a Instance<'a>,
    /// What each of its blocks is called now.
    pub element_names: FxHashMap<Option<InstanceId>, String>,
    /// The blocks that have lost their names: renamed ones, and arrays that are declared element by element.
    pub renamed: FxHashSet<&'a str>,
    pub equations: String,
    pub declared: FxHashSet<String>,
    /// The public part and the protected one.
    pub declarations: [String; 2],
    pub kept_inputs: Vec<KeptInput>,
}

/// Gives the name of the instance's class, and the inputs that it has kept.
pub fn specialise<'a>(shared: &mut Shared<'_, 'a>, instance: &'a Instance<'a>) -> Result<(String, Vec<KeptInput>)> {
    let (element_names, renamed, equations, declared, declarations, kept_inputs) = Default::default();
    let mut block = Block { shared, instance, element_names, renamed, equations, declared, declarations, kept_inputs };
    let (class, layout) = (instance.class, block.shared.front.resolver().layout(instance.class)?);
    for (index, member) in layout.members.iter().enumerate() {
        match block.shared.front.component(instance, index)? {
            None => block.absent(member)?,
            Some(component) => match component.body {
                Body::Instances(elements) if is_block(component.class) => block.blocks(component, elements)?,
                Body::Variables(_) | Body::Computed(_) if is_fixed(member) || component.layout.is_connector => {
                    block.variable(component)?;
                }
                _ => {
                    return Err(not_cdl(
                        member.declaration.span,
                        &format!("{} is no parameter, connector or block", member.name),
                    ));
                }
            },
        }
    }
    block.connections()?;
    let Block { declarations: [public, protected], equations, kept_inputs, .. } = block;
    let heading = |word: &str, text: String| if text.is_empty() { text } else { format!("{word}\n{text}") };
    let annotations: String =
        class.definition.annotations().iter().map(|it| format!("  annotation {};\n", it.text)).collect();
    let description = described(&Description { annotation: None, ..class.definition.description });
    let body = format!(
        "{description}\n{public}{}{}{annotations}",
        heading("protected", protected),
        heading("equation", equations)
    );
    shared.specialised.insert(instance.flat);
    Ok((shared.class_for(class, body)?, kept_inputs))
}

pub fn not_cdl(span: Span, problem: &str) -> Diagnostic {
    fault(span, format!("only a block diagram can be evaluated for export, but {problem}")).help(format!(
        "`cutset check {CDL}` lists what is not CDL; __cdl(extensionBlock=true) has a block exported as it is"
    ))
}

pub fn described(description: &Description) -> String {
    let text = bracketed(" \"", &description.text.iter().map(|it| it.to_string()).collect::<Vec<_>>(), "", "\"");
    text + &description.annotation.map(|it| format!("\n    annotation {}", it.text)).unwrap_or_default()
}

impl<'a> Shared<'_, 'a> {
    /// The first text of a class has its name, and further ones are numbered.
    fn class_for(&mut self, class: &'a Class<'a>, body: String) -> Result<String> {
        let around = std::iter::successors(class.parent, |scope| scope.class.parent).map(|scope| scope.class);
        let package =
            around.into_iter().find(|it| it.definition.kind == ClassKind::Package).map_or("", |it| it.full_name);
        let texts = self.classes.entry(class.full_name.into()).or_default();
        let known = texts.iter().position(|text| *text == body);
        let mut name = class.full_name[package.len()..].trim_start_matches('.').replace('.', "_");
        if let number @ 1.. = known.unwrap_or(texts.len()) {
            name += &format!("_{}", number + 1);
        }
        let full_name = if package.is_empty() { name.clone() } else { format!("{package}.{name}") };
        if known.is_none() {
            if self.units.iter().any(|unit| unit.full_name == full_name) {
                return Err(fault(
                    class.definition.span,
                    format!("two exported blocks would both be named {full_name}"),
                ));
            }
            let text = format!("within {package};\n{} {name}{body}end {name};\n", class.definition.kind.keyword());
            texts.push(body);
            let (arena, source) =
                (self.front.arena, self.front.model.sources.add(format!("{name}.mo (evaluated)"), text)?);
            for outline in arena.file(source)?.classes {
                let unit = |definition| Unit { full_name: full_name.clone(), definition, scope: class };
                self.units.extend(arena.element(outline)?.class().map(unit));
            }
        }
        Ok(full_name)
    }
}

/// `_2_1` or `[2,1]`, for the element at a row-major position.
pub fn suffix(dims: &[usize], position: usize, flattened: bool) -> String {
    let index = |axis: usize| (position / dims[axis + 1..].iter().product::<usize>() % dims[axis] + 1).to_string();
    let indices: Vec<String> = (0..dims.len()).map(index).collect();
    if flattened { bracketed("_", &indices, "_", "") } else { bracketed("[", &indices, ",", "]") }
}

pub fn sizes(dims: &[usize]) -> String {
    bracketed("[", &dims.iter().map(usize::to_string).collect::<Vec<_>>(), ",", "]")
}
