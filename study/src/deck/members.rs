//! Carries out the statements about the members of open objects.

use std::rc::Rc;

use cutset_source::Diagnostic;

use super::objects::{Given, Id, Setting};
use super::schema::{Kind, Member};
use super::statements::Deck;
use crate::expr::{Checked, Checker, Refusal};
use crate::syntax::{Expr, Mark, Probe, Word};

impl Deck {
    /// The open object that has this member. Those inside it are thereby ended.
    fn holder(&mut self, name: &Word) -> Checked<(Id, Member)> {
        let class = |level: usize| &self.objects[self.open[level]].class;
        let levels = || (0..self.open.len()).rev();
        let has_it = |&level: &usize| {
            class(level).member(&name.text).is_some()
                || class(level).model.as_ref().is_some_and(|model| model.has(&name.text))
        };
        // What a model has can depend on its parameters, so other names are settled at RUN.
        let may_have_it = |&level: &usize| class(level).model.is_some() || class(level).is_refused();
        let level = levels().find(has_it).or_else(|| levels().find(may_have_it)).ok_or_else(|| self.no_member(name))?;
        let member = class(level).rules(&name.text).ok_or(Refusal::Silent)?;
        self.open.truncate(level + 1);
        Ok((self.open[level], member))
    }

    fn no_member(&self, name: &Word) -> Diagnostic {
        if let Some(class) = self.classes.iter().find(|class| class.member(&name.text).is_some()) {
            return name.place.error(format!("`{name}` is a member of {0}, and no {0} is open here", class.name));
        }
        let classes = self.open.iter().rev().map(|&id| &self.objects[id].class);
        let names: Vec<&str> = classes.clone().map(|class| &*class.name).collect();
        name.place
            .error(format!("`{name}` is not a member of {} that cutset models", names.join(" or ")))
            .suggest(&name.text, classes.flat_map(|class| &class.members).map(|member| member.name.clone()))
            .note("a member of CSE that is not modelled is refused, never ignored; `cutset study -p` lists the members")
    }

    fn setting(&mut self, id: Id, member: &Member, written: &Word) -> &mut Setting {
        let settings = &mut self.objects[id].settings;
        let index = settings.iter().position(|setting| setting.name.text == member.name).unwrap_or_else(|| {
            let name = Word { text: member.name.clone(), place: written.place };
            settings.push(Setting {
                name,
                given: Given::Nothing,
                design: None,
                is_fresh: false,
                frozen: None,
                required: None,
            });
            settings.len() - 1
        });
        &mut settings[index]
    }

    fn changeable(&mut self, id: Id, member: &Member, written: &Word) -> Result<&mut Setting, Diagnostic> {
        let setting = self.setting(id, member, written);
        match setting.frozen {
            Some(frozen) => {
                Err(frozen.mark(written.place.error(format!("`{}` is frozen", member.name)), "frozen here"))
            }
            None => Ok(setting),
        }
    }

    fn give(&mut self, id: Id, member: &Member, written: &Word, given: Given) -> Checked<()> {
        let setting = self.changeable(id, member, written)?;
        if setting.is_fresh {
            let fault = setting
                .name
                .place
                .mark(written.place.error(format!("`{}` is given twice", member.name)), "first given here");
            return Err(fault.help(format!("write UNSET {} between them if the change is meant", member.name)).into());
        }
        (setting.given, setting.is_fresh, setting.name.place) = (given, true, written.place);
        Ok(())
    }

    pub(super) fn assign(&mut self, written: &Word, values: &Rc<[Expr]>) -> Checked<()> {
        let (id, member) = self.holder(written)?;
        let checked = match member.kind {
            Kind::Cut => Err(written.place.error(format!("`{written}` is given by $CONNECT")).into()),
            Kind::Known => {
                Err(written.place.error(format!("`{written}` is a result, which only $DESIGN can fix")).into())
            }
            _ => member.accept(written, values, &mut Checker::new(&mut self.shared)).map(drop),
        };
        let given =
            if matches!(checked, Err(Refusal::Fault(_))) { Given::Faulty } else { Given::Values(values.clone()) };
        self.give(id, &member, written, given).and(checked)
    }

    pub(super) fn mark(&mut self, mark: Mark, written: &Word) -> Checked<()> {
        let (id, member) = self.holder(written)?;
        match mark {
            Mark::Autosize if member.is_sizable => self.give(id, &member, written, Given::Autosize)?,
            Mark::Autosize => {
                let fault = written.place.error(format!("`{}` cannot be autosized", member.name));
                return Err(fault.note("tuhcCaptRat, znQMxH, znQMxC and the parameters of a $CLASS can").into());
            }
            Mark::Unset => {
                let setting = self.changeable(id, &member, written)?;
                (setting.given, setting.design, setting.is_fresh) = (Given::Nothing, None, false);
            }
            Mark::Require => self.setting(id, &member, written).required = Some(written.place),
            Mark::Freeze => self.setting(id, &member, written).frozen = Some(written.place),
        }
        Ok(())
    }

    /// As `holder`, for the statements that models take and only one `kind` of CSE's members does.
    fn extended_holder(&mut self, written: &Word, kind: Kind, rule: &str) -> Checked<(Id, Member)> {
        let (id, member) = self.holder(written)?;
        if member.kind != kind && self.objects[id].class.model.is_none() {
            return Err(written.place.error(format!("{rule}, and `{written}` is neither")).into());
        }
        Ok((id, member))
    }

    pub(super) fn connect(&mut self, cut: &Word, to: &Rc<Probe>) -> Checked<()> {
        let (id, member) =
            self.extended_holder(cut, Kind::Cut, "$CONNECT takes a cut of a model or a TERMINAL's `command`")?;
        self.give(id, &member, cut, Given::Connection(to.clone()))
    }

    pub(super) fn design(&mut self, variable: &Word, value: &Rc<Expr>) -> Checked<()> {
        let (id, member) =
            self.extended_holder(variable, Kind::Known, "$DESIGN takes a variable of a model or a ZONE's `tz`")?;
        self.changeable(id, &member, variable)?.design = Some(value.clone());
        Ok(())
    }
}
