//! Point lists: the connectors of the blocks whose annotations ask for one.

use cutset_source::{Diagnostic, Sources, Span};
use serde_json::{Value, json};

use super::annotation::{
    self, Entries, as_number, as_text, as_truth, cdl_entries, checked, children, inside, key, named,
};
use super::assumed::assuming_values;
use super::kinds::{Port, class_of, is_block, is_elementary, is_fixed, marks_extension};
use super::sheet::{ListFormat, Sheet};
use super::{Made, fault, json::number, print, with_class};
use crate::Request;
use crate::flat::Type;
use crate::modelica::classes::Member;
use crate::modelica::instances::{Body, Instance};
use crate::modelica::{Flattener, Result};

/// The point lists of a sequence. With `of_top`, the top block has one whatever its annotations say.
pub fn points(request: &Request, sources: &Sources, of_top: bool, format: ListFormat) -> Result<Made<String>> {
    with_class(request, sources, |front, class| {
        let (lists, warning) = assuming_values(front, "points are listed", |front| {
            let top = front.top_instance(class)?;
            point_lists(front, top, of_top)
        })?;
        front.model.warnings.extend(warning);
        if lists.is_empty() {
            let warning = Diagnostic::warning(format!("no block of {} asks for a point list", class.full_name));
            let help = "annotate one with __cdl(generatePointlist=true), or list the top block's points with --top";
            front.model.warnings.push(warning.help(help));
        }
        let name = class.definition.name;
        let sheet = Sheet {
            headings: &["System/Equipment", "Name", "Type", "Hardwired?", "Trend [s]", "Description"],
            rows: lists.iter().flat_map(|list| list.points.iter().map(|point| point.row(list, name))).collect(),
        };
        Ok(sheet.render(format, &format!("Points of {name}"), || lists.iter().map(|list| list.json(name)).collect()))
    })
}

pub fn point_lists<'a>(front: &mut Flattener<'a>, top: &'a Instance<'a>, of_top: bool) -> Result<Vec<List>> {
    let mut collector = Collector { front, lists: Vec::new() };
    collector.block(top, Wishes { listed: of_top.then_some(true), ..Wishes::default() }, Vec::new(), None)?;
    Ok(collector.lists)
}

pub struct List {
    path: String,
    device: Option<String>,
    points: Vec<Point>,
}

struct Point {
    name: String,
    port: Port,
    wishes: Wishes,
    description: String,
}

impl List {
    fn title(&self, top: &str) -> String {
        if self.path.is_empty() { top.into() } else { format!("{top}.{}", self.path) }
    }

    fn json(&self, top: &str) -> Value {
        let points: Value = self.points.iter().map(Point::json).collect();
        json!({"className": self.title(top), "controlledDevice": self.device, "points": points})
    }
}

impl Point {
    fn kind(&self) -> &'static str {
        match (self.port.value_type == Type::Boolean, self.port.is_input) {
            (true, true) => "DI",
            (true, false) => "DO",
            (false, true) => "AI",
            (false, false) => "AO",
        }
    }

    fn trend(&self) -> Option<f64> {
        self.wishes.interval.filter(|_| self.wishes.trended != Some(false))
    }

    fn row(&self, list: &List, top: &str) -> Vec<String> {
        vec![
            list.device.clone().unwrap_or_else(|| list.title(top)),
            if list.path.is_empty() { self.name.clone() } else { format!("{}.{}", list.path, self.name) },
            self.kind().into(),
            if self.wishes.hardwired == Some(true) { "Yes" } else { "No" }.into(),
            self.trend().map(print::number).unwrap_or_default(),
            self.description.clone(),
        ]
    }

    fn json(&self) -> Value {
        json!({
            "name": self.name,
            "type": self.kind(),
            "hardwired": self.wishes.hardwired == Some(true),
            "trend": {"enable": self.trend().is_some(), "interval": self.wishes.interval.map(number)},
            "description": self.description,
        })
    }
}

/// What annotations say of a block or a connector.
#[derive(Clone, Default)]
struct Wishes {
    listed: Option<bool>,
    device: Option<String>,
    hardwired: Option<bool>,
    interval: Option<f64>,
    trended: Option<bool>,
}

impl Wishes {
    fn read(entries: &Entries) -> Result<Wishes> {
        let within = |name| named(entries, name).map(children).unwrap_or_default();
        let (connection, trend) = (within("connection"), within("trend"));
        let seconds = |expr: &crate::modelica::syntax::ast::Expr| as_number(expr).filter(|&interval| interval >= 0.0);
        Ok(Wishes {
            listed: checked(entries, "generatePointlist", "true or false", as_truth)?,
            device: checked(entries, "controlledDevice", "a string", as_text)?,
            hardwired: checked(&connection, "hardwired", "true or false", as_truth)?,
            interval: checked(&trend, "interval", "a number of seconds", seconds)?,
            trended: checked(&trend, "enable", "true or false", as_truth)?.or(named(entries, "trend").map(|_| true)),
        })
    }

    fn over(self, lower: &Wishes) -> Wishes {
        Wishes {
            listed: self.listed.or(lower.listed),
            device: self.device.or_else(|| lower.device.clone()),
            hardwired: self.hardwired.or(lower.hardwired),
            interval: self.interval.or(lower.interval),
            trended: self.trended.or(lower.trended),
        }
    }
}

/// A `propagate(…)` on its way down. In a list of them, higher levels come first.
#[derive(Clone)]
struct Propagated {
    /// What is left of its `instance`.
    path: String,
    wishes: Wishes,
    span: Span,
}

impl Propagated {
    fn read(entries: &Entries, prefix: &str) -> Result<Vec<Propagated>> {
        let read = |entry| {
            let (inner, span) = (children(entry), entry.name.span);
            let path = checked(&inner, "instance", "a string", as_text)?;
            let path = path.ok_or_else(|| fault(span, "`propagate` needs `instance=\"…\"`"))?;
            Ok(Propagated { path: prefix.to_string() + &path.replace(' ', ""), wishes: Wishes::read(&inner)?, span })
        };
        entries.iter().copied().filter(|entry| key(entry) == "propagate").map(read).collect()
    }

    /// What it says of one element of a member, with an empty path if it ends there.
    fn for_element(&self, member: &str, element: &str) -> Option<Propagated> {
        let (first, rest) = self.path.split_once('.').unwrap_or((&self.path, ""));
        (first == member || first == element).then(|| Propagated { path: rest.into(), ..self.clone() })
    }

    fn member(&self) -> &str {
        self.path.split(['.', '[']).next().unwrap_or_default()
    }
}

struct Collector<'f, 'a> {
    front: &'f mut Flattener<'a>,
    lists: Vec<List>,
}

impl<'a> Collector<'_, 'a> {
    fn block(
        &mut self,
        instance: &'a Instance<'a>,
        given: Wishes,
        mut propagated: Vec<Propagated>,
        outer_device: Option<&str>,
    ) -> Result<()> {
        let (arena, layout) = (self.front.arena, self.front.layout(instance.class)?);
        let mut own = Wishes::default();
        for part in layout.parts {
            let entries = inside(arena, part.class.definition.annotations(), "__cdl")?;
            own = own.over(&Wishes::read(&entries)?);
            propagated.extend(Propagated::read(&entries, "")?);
        }
        let (mut ports, mut blocks) = (Vec::new(), Vec::new());
        for (index, member) in layout.members.iter().enumerate().filter(|(_, member)| !is_fixed(member)) {
            let entries = cdl_entries(arena, member.element, member.declaration)?;
            let class = match class_of(self.front, member) {
                Err(_) if marks_extension(&entries) => continue,
                class => class?,
            };
            if let Some(port) = Port::of(self.front.layout(class)?) {
                propagated.extend(Propagated::read(&entries, "")?);
                ports.push((index, member, port, Wishes::read(&entries)?));
            } else if is_block(class) {
                propagated.extend(Propagated::read(&entries, &format!("{}.", member.name))?);
                blocks.push((index, member, is_elementary(class), Wishes::read(&entries)?));
            }
        }
        for stray in &propagated {
            let is_port = ports.iter().any(|port| port.1.name == stray.member());
            self.check_target(instance, stray, is_port)?;
        }

        // A class's annotation is also the default for its composite blocks, unless an instantiation has overridden it.
        let default = Wishes { listed: own.listed.filter(|_| given.listed.is_none()), ..Wishes::default() };
        let wishes = given.over(&own);
        let device = wishes.device.as_deref().or(outer_device);
        if wishes.listed == Some(true) {
            let mut points = Vec::new();
            for (index, member, port, written) in ports.iter().filter(|port| !port.1.protected) {
                for var in self.front.component(instance, *index)?.into_iter().flat_map(|it| it.variables()) {
                    let name = self.front.model.name(var).rsplit('.').next().unwrap_or_default().to_string();
                    points.push(point(member, name, *port, written, &propagated)?);
                }
            }
            let path = self.front.model.path(instance.flat.unwrap_or_default());
            self.lists.push(List { path, device: device.map(String::from), points });
        }
        for (index, member, is_elementary, written) in blocks {
            if is_elementary && written.listed.is_none() && propagated.iter().all(|it| it.member() != member.name) {
                continue;
            }
            let written = if is_elementary { written } else { written.over(&default) };
            let Some(Body::Instances(elements)) = self.front.component(instance, index)?.map(|it| it.body) else {
                continue;
            };
            for element in elements {
                let path = self.front.path_of(element);
                let (wishes, deeper) = split(&propagated, member.name, path.rsplit('.').next().unwrap_or_default());
                self.block(element, wishes.over(&written), deeper, device)?;
            }
        }
        Ok(())
    }

    fn check_target(&mut self, instance: &'a Instance<'a>, propagated: &Propagated, is_port: bool) -> Result<()> {
        let (layout, name, wishes) = (self.front.layout(instance.class)?, propagated.member(), &propagated.wishes);
        let ends_here = !propagated.path.contains('.');
        let problem = match layout.find(name).map(|index| &layout.members[index]) {
            None => "does not exist",
            Some(member) if is_fixed(member) => "is neither a block nor a connector",
            _ if is_port && !ends_here => "is a connector, which has no parts",
            _ if is_port && wishes.listed.is_some() => "is a connector, but `generatePointlist` is for blocks",
            _ if !is_port && ends_here && (wishes.hardwired.is_some() || wishes.trended.is_some()) => {
                "is a block, but `connection` and `trend` are for connectors"
            }
            _ => return Ok(()),
        };
        let error = fault(
            propagated.span,
            format!("`propagate` names {}, which {problem}", self.front.member_path(instance, name)),
        );
        Err(error.suggest(name, layout.members.iter().map(|member| member.name).filter(|&other| other != name)))
    }
}

/// What is propagated to an element itself, and what goes on into it.
fn split(propagated: &[Propagated], member: &str, element: &str) -> (Wishes, Vec<Propagated>) {
    let (here, deeper): (Vec<_>, Vec<_>) =
        propagated.iter().filter_map(|it| it.for_element(member, element)).partition(|it| it.path.is_empty());
    (here.iter().fold(Wishes::default(), |higher, lower| higher.over(&lower.wishes)), deeper)
}

fn point(member: &Member, name: String, port: Port, written: &Wishes, propagated: &[Propagated]) -> Result<Point> {
    let wishes = split(propagated, member.name, &name).0.over(written);
    if wishes.trended == Some(true) && wishes.interval.is_none() {
        return Err(fault(member.declaration.span, format!("the `trend` of {name} has no `interval`")));
    }
    let description = annotation::description_of(member.element, member.declaration).joined();
    Ok(Point { name, port, wishes, description })
}
