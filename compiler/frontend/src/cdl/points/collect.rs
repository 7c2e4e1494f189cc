//! Finds the points of the blocks that ask for a list.

use cutset_source::fault;

use super::wishes::{Propagated, Wishes, split};
use super::{List, Point};
use crate::modelica::classes::{Body, Instance, Member};
use crate::modelica::describe::annotation::{self, cdl_entries, inside};
use crate::modelica::describe::kinds::{Port, class_of, is_block, is_elementary, is_fixed, marks_extension};
use crate::modelica::{Flattener, Result};

pub fn point_lists<'a>(front: &mut Flattener<'a>, top: &'a Instance<'a>, of_top: bool) -> Result<Vec<List>> {
    let mut collector = Collector { front, lists: Vec::new() };
    collector.block(top, Wishes { listed: of_top.then_some(true), ..Wishes::default() }, Vec::new(), None)?;
    Ok(collector.lists)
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
        let (arena, layout) = (self.front.arena, self.front.resolver().layout(instance.class)?);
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
            if let Some(port) = Port::of(self.front.resolver().layout(class)?) {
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
        let (layout, name, wishes) =
            (self.front.resolver().layout(instance.class)?, propagated.member(), &propagated.wishes);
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

fn point(member: &Member, name: String, port: Port, written: &Wishes, propagated: &[Propagated]) -> Result<Point> {
    let wishes = split(propagated, member.name, &name).0.over(written);
    if wishes.trended == Some(true) && wishes.interval.is_none() {
        return Err(fault(member.declaration.span, format!("the `trend` of {name} has no `interval`")));
    }
    let description = annotation::description_of(member.element, member.declaration).joined();
    Ok(Point { name, port, wishes, description })
}
