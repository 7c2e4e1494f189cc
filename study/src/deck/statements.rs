//! Carries out the statements that begin, reopen, end and remove objects.

use std::collections::HashSet;
use std::rc::Rc;

use cutset_source::{Diagnostic, Limit, Limits};

use super::classes::{cse_class, cse_classes};
use super::objects::{Id, Object, Objects};
use super::schema::Class;
use crate::expr::{Checked, Checker, Refusal, Shared, Want};
use crate::messages::Messages;
use crate::parts::{ModelType, Search};
use crate::syntax::{self, ClassDefinition, Clause, Expr, Place, Statement, Word};

const LONGEST_NAME: usize = 63;

pub struct Deck {
    pub objects: Objects,
    pub shared: Shared,
    pub classes: Vec<Rc<Class>>,
    /// Top, and each open object after its owner.
    pub(super) open: Vec<Id>,
    search: Search,
    /// The classes of CSE that have been reported.
    refused: HashSet<Rc<str>>,
    predefined: Objects,
}

impl Deck {
    pub fn new(limits: Limits, search: Search, messages: &mut Messages) -> Result<Deck, Diagnostic> {
        let file = search.sources.add("<predefined>", include_str!("predefined.cse"))?;
        let classes = cse_classes();
        let objects = Objects::new(classes[0].clone());
        let (shared, predefined) = (Shared::new(Limits::default()), objects.clone());
        let mut deck =
            Deck { objects, shared, classes, open: vec![Id::TOP], search, refused: HashSet::new(), predefined };
        for statement in syntax::parse(&syntax::tokens(&file), Limits::default(), messages) {
            deck.execute(&statement, messages);
        }
        deck.close_all();
        Ok(Deck { predefined: deck.objects.clone(), shared: Shared::new(limits), ..deck })
    }

    /// Classes outlive CLEAR, as macros do.
    fn clear(&mut self) {
        (self.objects, self.shared, self.open) =
            (self.predefined.clone(), Shared::new(self.shared.limits), vec![Id::TOP]);
    }

    fn close_all(&mut self) {
        self.open.truncate(1);
        self.objects.reopen_all();
    }

    /// Of RUN, this does only what it does to the objects.
    pub fn execute(&mut self, statement: &Statement, messages: &mut Messages) {
        let outcome = match statement {
            Statement::Begin { class, name, from, is_type } => {
                self.begin(class, name.as_ref(), from.as_ref(), *is_type)
            }
            Statement::Alter { class, name } => self.alter(class, name),
            Statement::Delete { class, name } => self.delete(class, name),
            Statement::End { class, name, place } => self.end(class.as_ref(), name.as_ref(), *place),
            Statement::Assign { member, values } => self.assign(member, values),
            Statement::Mark(mark, member) => self.mark(*mark, member),
            Statement::Connect { cut, to } => self.connect(cut, to),
            Statement::Design { variable, value } => self.design(variable, value),
            Statement::Function(function) => Checker::new(&mut self.shared).define(function),
            Statement::Class(definition) => self.define_class(definition).inspect_err(|_| {
                self.classes.push(Rc::new(cse_class(&definition.name.text, "TOP")));
            }),
            Statement::Run(_) => return self.close_all(),
            Statement::Clear => return self.clear(),
        };
        messages.extend(self.shared.warnings.drain(..));
        messages.checked(outcome);
    }

    /// Silent for a class whose `$CLASS` had a syntax error.
    fn class(&self, name: &Word) -> Checked<Rc<Class>> {
        self.classes.iter().find(|class| class.is(&name.text)).cloned().ok_or(Refusal::Silent)
    }

    fn name(&mut self, name: &Expr) -> Result<Rc<str>, Diagnostic> {
        let value =
            Checker::new(&mut self.shared).constant(name, Want::Name).map_err(|refusal| refusal.or_at(name.place))?;
        let text = value.text().trim_matches([' ', '\t']);
        if text.is_empty() || text.chars().count() > LONGEST_NAME || text.contains(char::is_control) {
            return Err(name
                .place
                .error(format!("a name has 1 to {LONGEST_NAME} characters, and no control characters")));
        }
        Ok(text.into())
    }

    /// Where in `open` the innermost object stands that can own one of this class.
    fn owner_level(&self, class: &Class) -> Option<usize> {
        self.open.iter().rposition(|&id| class.owners.iter().any(|owner| self.objects[id].class.is(owner)))
    }

    fn begin(&mut self, word: &Word, name: Option<&Expr>, from: Option<&(Clause, Expr)>, is_type: bool) -> Checked<()> {
        let class = self.class(word);
        let begun = class.clone().and_then(|class| self.create(class, word.place, name, from, is_type));
        if begun.is_err() {
            self.open_stand_in(class.ok(), word.place);
        }
        begun
    }

    /// Takes the members and subobjects of an object that could not be opened, so that they cause no further errors.
    fn open_stand_in(&mut self, class: Option<Rc<Class>>, place: Place) {
        let class = class.unwrap_or_else(|| Rc::new(cse_class("", "")));
        self.open.truncate(self.owner_level(&class).map_or(self.open.len().min(8), |level| level + 1));
        self.open.push(self.objects.add(Object::new(class, "".into(), place, Id::TOP, true)));
    }

    fn create(
        &mut self,
        class: Rc<Class>,
        place: Place,
        name: Option<&Expr>,
        from: Option<&(Clause, Expr)>,
        is_type: bool,
    ) -> Checked<()> {
        if class.is_refused() {
            // Its subobjects go with it.
            let is_inside =
                self.owner_level(&class).is_some_and(|level| self.objects[self.open[level]].class.is_refused());
            let fault = place.error(format!("the class {} is not modelled by cutset", class.name));
            let help = "a DYMOLA, Modelica or CDL model can take its place: see $CLASS in the manual";
            return Err(if is_inside || class.is_faulty() || !self.refused.insert(class.name.clone()) {
                Refusal::Silent
            } else {
                fault.help(help).into()
            });
        }
        place.within(&self.shared.limits, Limit::Objects, self.objects.count(), "objects")?;
        let level = self.owner_level(&class).or(is_type.then_some(0));
        let level = level.ok_or_else(|| {
            place.error(format!("a {} must stand in a {}, and none is open", class.name, class.owners[0]))
        })?;
        let owner = if is_type { Id::TOP } else { self.open[level] };
        let name = match name {
            Some(name) => self.name(name)?,
            None if class.needs_name => {
                return Err(place
                    .error(format!("a {} needs a name", class.name))
                    .help("a reserved word needs quotes")
                    .into());
            }
            None => "".into(),
        };
        let is_twin = |&id: &Id| self.objects[id].owner == owner && self.objects.is_type(id) == is_type;
        if let Some(twin) = self.objects.named(&class.name, &name).find(is_twin) {
            let fault = self.objects[twin]
                .place
                .mark(place.error(format!("{} is already defined", self.objects[twin])), "first defined here");
            return Err(fault.help("ALTER reopens an object, and DELETE removes it").into());
        }
        let source =
            from.map(|(clause, name)| self.source(&class, *clause, name).map(|id| (*clause, id))).transpose()?;
        let mut object = Object::new(class, name, place, owner, is_type || self.objects[owner].is_pattern);
        object.settings = source.map(|(_, source)| self.objects[source].settings.clone()).unwrap_or_default();
        let id = self.objects.add(object);
        if let Some((Clause::Copy | Clause::UseType, source)) = source {
            self.objects.copy_children(source, id);
        }
        self.open.truncate(level + 1);
        self.open.push(id);
        Ok(())
    }

    fn source(&mut self, class: &Class, clause: Clause, name: &Expr) -> Result<Id, Diagnostic> {
        if clause != Clause::UseType {
            return self.existing(class, name);
        }
        let text = self.name(name)?;
        let found = self.objects.named(&class.name, &text).find(|&id| self.objects.is_type(id));
        found.ok_or_else(|| name.place.error(format!("there is no DEFTYPE {} named \"{text}\"", class.name)))
    }

    /// That of the open owner, or else the only one anywhere.
    fn existing(&mut self, class: &Class, name: &Expr) -> Result<Id, Diagnostic> {
        let (text, owner) = (self.name(name)?, self.owner_level(class).map(|level| self.open[level]));
        let is_owned = |&id: &Id| Some(self.objects[id].owner) == owner && !self.objects.is_type(id);
        let owned = self.objects.named(&class.name, &text).find(is_owned);
        owned.map_or_else(|| self.objects.find(&class.name, &text, name.place), Ok)
    }

    fn target(&mut self, class: &Word, name: &Expr) -> Checked<Id> {
        let class = self.class(class)?;
        if class.is_refused() { Err(Refusal::Silent) } else { Ok(self.existing(&class, name)?) }
    }

    fn alter(&mut self, class: &Word, name: &Expr) -> Checked<()> {
        let id = self.target(class, name).inspect_err(|_| self.open_stand_in(self.class(class).ok(), class.place))?;
        self.objects[id].reopen();
        self.open = std::iter::successors(Some(id), |&id| (id != Id::TOP).then(|| self.objects[id].owner)).collect();
        self.open.reverse();
        Ok(())
    }

    fn delete(&mut self, class: &Word, name: &Expr) -> Checked<()> {
        let id = self.target(class, name)?;
        let kept = self.open.iter().position(|&open| open == id);
        self.open.truncate(kept.or(self.owner_level(&self.objects[id].class).map(|level| level + 1)).unwrap_or(1));
        self.objects.delete(id);
        Ok(())
    }

    fn end(&mut self, class: Option<&Word>, name: Option<&Expr>, place: Place) -> Checked<()> {
        let name = name.map(|name| self.name(name)).transpose()?;
        let level = self.open.iter().rposition(|&id| {
            let object = &self.objects[id];
            let is_stand_in = self.objects.is_type(id) && object.name.is_empty();
            id != Id::TOP
                && class.is_none_or(|class| object.class.is(&class.text))
                && name.as_ref().is_none_or(|name| is_stand_in || object.name.to_lowercase() == name.to_lowercase())
        });
        let class = class.map_or("object".into(), |class| class.text.to_uppercase());
        let name = name.map(|name| format!(" named \"{name}\"")).unwrap_or_default();
        self.open.truncate(level.ok_or_else(|| place.error(format!("no {class}{name} is open here")))?);
        Ok(())
    }

    fn define_class(&mut self, definition: &ClassDefinition) -> Checked<()> {
        let ClassDefinition { name, model_type, owner, cut } = definition;
        let written = Checker::new(&mut self.shared)
            .constant(model_type, Want::Text)
            .map_err(|refusal| refusal.or_at(model_type.place))?;
        let owner = owner.as_ref().map_or(Ok(self.classes[0].clone()), |owner| self.class(owner))?;
        if !owner.is("TOP") && !owner.is("ZONE") && owner.model.is_none() {
            return Err(name
                .place
                .error(format!("a model can stand in a ZONE or in another $CLASS, not in a {}", owner.name))
                .into());
        }
        let written = Word { text: written.text().into(), place: model_type.place };
        let model = ModelType::find(written, cut.clone(), &self.search)?;
        match self.class(name) {
            // A file that is included for each run defines its classes each time.
            Ok(old) if old.model.as_ref().is_some_and(|old| old.is_same(&model)) && old.owners[0] == owner.name => {
                Ok(())
            }
            Ok(old) if old.is_faulty() => Err(Refusal::Silent),
            Ok(_) => Err(name.place.error(format!("the class `{name}` is already defined, differently")).into()),
            Err(_) => {
                let owners = vec![owner.name.clone()];
                self.classes.push(Rc::new(Class {
                    name: name.text.clone(),
                    owners,
                    needs_name: true,
                    members: Vec::new(),
                    model: Some(model),
                }));
                Ok(())
            }
        }
    }
}
