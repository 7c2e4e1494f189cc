//! Binds each member to its checked expression. A probe binds the member that it reads first, wherever that stands.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use cutset_results::Weather;

use super::Inputs;
use super::imports::Import;
use super::items::{Binding, Item, Items};
use super::measures::Measures;
use crate::deck::{Deck, Fallback, Given, Id, Kind, Member};
use crate::expr::{Checked, Checker, Live, Node, Refusal, Scope, Shared, Type, Value, Variation, fixed};
use crate::messages::Messages;
use crate::syntax::{Expr, Place, Probe, Word};
use crate::units::FOOT;

/// `None` for an optional member with no value.
type Bound = Checked<Option<Binding>>;

pub struct Binder<'a, 'b> {
    pub deck: &'a Deck,
    run: Place,
    pub inputs: &'a mut Inputs<'b>,
    pub messages: &'a mut Messages,
    shared: Shared,
    /// `None` while the member is being bound.
    bound: HashMap<(Id, Rc<str>), Option<Bound>>,
    pub measures: Measures,
    pub sized: Vec<(Id, Word)>,
    /// `None` for a file that could not be read.
    pub imports: BTreeMap<Id, Option<Rc<Import>>>,
    is_faulty: bool,
}

fn single(node: Node) -> Option<Binding> {
    Some(Binding::Values([Live::new(node)].into()))
}

impl<'a, 'b> Binder<'a, 'b> {
    pub fn new(deck: &'a Deck, run: Place, inputs: &'a mut Inputs<'b>, messages: &'a mut Messages) -> Self {
        let (bound, measures, sized, imports) = Default::default();
        Binder {
            deck,
            run,
            inputs,
            messages,
            shared: deck.shared.for_run(),
            bound,
            measures,
            sized,
            imports,
            is_faulty: false,
        }
    }

    /// Reports a fault now, so that what rests on it stays silent.
    pub fn reported<T>(&mut self, outcome: Checked<T>) -> Checked<T> {
        self.is_faulty |= outcome.is_err();
        self.messages.checked(outcome).ok_or(Refusal::Silent)
    }

    pub fn bind_all(&mut self) -> Option<Items> {
        let items = self.deck.objects.real().map(|id| (!self.messages.is_full()).then(|| (id, self.item(id))));
        let items = items.collect::<Option<_>>()?;
        for id in self.deck.objects.of_class("IMPORTFILE") {
            self.is_faulty |= self.import_file(id).is_err();
        }
        self.messages.extend(self.shared.warnings.drain(..));
        (!self.is_faulty).then_some(Items(items))
    }

    fn item(&mut self, id: Id) -> Item {
        let object = &self.deck.objects[id];
        let mut item = Item { id, object: object.clone(), members: Vec::new(), designs: Vec::new() };
        let unset = object.class.members.iter().filter(|member| object.setting(&member.name).is_none());
        let unset = unset.map(|member| Word { text: member.name.clone(), place: object.place });
        for name in object.settings.iter().map(|setting| setting.name.clone()).chain(unset) {
            if let Some(member) = object.class.rules(&name.text)
                && let Ok(Some(binding)) = self.member(id, &member, name.place)
            {
                item.members.push((name, binding));
            }
        }
        for (name, value) in
            object.settings.iter().filter_map(|setting| Some((&setting.name, setting.design.as_deref()?)))
        {
            let rules = Member::new(&name.text, Kind::Float).varies(Variation::HOURLY);
            let values = rules.accept(name, std::slice::from_ref(value), &mut Checker::new(self));
            item.designs
                .extend(self.reported(values).into_iter().flatten().map(|node| (name.clone(), Live::new(node))));
        }
        item
    }

    pub fn member(&mut self, id: Id, member: &Member, asked: Place) -> Bound {
        let key = (id, member.name.clone());
        match self.bound.get(&key) {
            Some(Some(done)) => done.clone(),
            Some(None) => {
                Err(asked.error(format!("`{}` of {} depends on itself", member.name, self.deck.objects[id])).into())
            }
            None => {
                self.bound.insert(key.clone(), None);
                let binding = self.bind(id, member);
                let binding = self.reported(binding);
                self.bound.insert(key, Some(binding.clone()));
                binding
            }
        }
    }

    /// The first value of a member of one of CSE's classes.
    pub fn value(&mut self, id: Id, name: &str, asked: Place) -> Checked<Option<Value>> {
        let member = self.deck.objects[id].class.member(name).ok_or(Refusal::Silent)?;
        match self.member(id, member, asked)? {
            Some(Binding::Values(values)) => Ok(Some(values[0].node.fixed()?)),
            _ => Ok(None),
        }
    }

    fn bind(&mut self, id: Id, member: &Member) -> Bound {
        let setting = self.deck.objects[id].setting(&member.name);
        match setting.map(|setting| (&setting.name, &setting.given)) {
            Some((name, Given::Values(values))) => self.values(member, name, values).map(Some),
            Some((_, Given::Connection(probe))) => self.connection(probe).map(Some),
            Some((name, Given::Autosize)) => {
                let index = self.sized.len();
                self.sized.push((id, name.clone()));
                Ok(single(Node::read(Type::Float, Variation::PHASE, name.place, move |state| {
                    Ok(state.sized[index].into())
                })))
            }
            Some((_, Given::Faulty)) => Err(Refusal::Silent),
            Some((_, Given::Nothing)) | None => self.fallback(id, member, setting.and_then(|setting| setting.required)),
        }
    }

    fn values(&mut self, member: &Member, name: &Word, values: &[Expr]) -> Checked<Binding> {
        let nodes = member.accept(name, values, &mut Checker::new(self))?;
        if let Kind::Object(class) | Kind::Target(class) = member.kind {
            let (value, place) = (nodes[0].fixed()?, nodes[0].place);
            let is_group = member.kind == Kind::Target(class)
                && ["ALL", "SUM"].iter().any(|word| word.eq_ignore_ascii_case(value.text()));
            if !is_group {
                return Ok(Binding::Object(self.deck.objects.find(class, value.text(), place)?));
            }
        }
        Ok(Binding::Values(nodes.into_iter().map(Live::new).collect()))
    }

    fn connection(&mut self, probe: &Probe) -> Checked<Binding> {
        let (key, cut) = Checker::new(self).address(probe)?;
        let id = self.object(&probe.class, &probe.class.text, key.as_ref())?;
        let class = &self.deck.objects[id].class;
        if class.model.is_none() && !class.is("ZONE") {
            return Err(probe
                .class
                .place
                .error(format!("$CONNECT reaches a ZONE or an object of a $CLASS, not a {}", class.name))
                .into());
        }
        Ok(Binding::Connection(id, cut))
    }

    fn fallback(&mut self, id: Id, member: &Member, required: Option<Place>) -> Bound {
        let object = &self.deck.objects[id];
        let place = if id == Id::TOP { self.run } else { object.place };
        if required.is_some() || matches!(member.fallback, Fallback::Required) {
            let fault = place.error(format!("{object} needs `{}`", member.name));
            let fault = required.into_iter().fold(fault, |fault, required| required.mark(fault, "required here"));
            return Err(if self.inputs.is_whole { fault.into() } else { Refusal::Silent });
        }
        let value = match &member.fallback {
            Fallback::Value(value) => Some(value.clone()),
            Fallback::Times(factor, other) => {
                self.value(id, other, place)?.map(|value| Value::Float(factor * value.float()))
            }
            Fallback::Elevation => Some(self.weather().map_or(0.0, |weather| weather.elevation / FOOT).into()),
            Fallback::None | Fallback::Required => None,
        };
        Ok(value.and_then(|value| single(Node::constant(value, place))))
    }

    /// `None` for a run that needs none, which is one of models alone. After a fault here the checks go on without it.
    pub fn weather(&mut self) -> Option<Rc<Weather>> {
        let weather = self.read_weather();
        self.messages.checked(weather).flatten()
    }

    fn read_weather(&mut self) -> Checked<Option<Rc<Weather>>> {
        let objects = &self.deck.objects;
        let Some(name) = self.value(Id::TOP, "wfName", self.run)? else {
            let has_models = objects.real().any(|id| objects[id].class.model.is_some());
            return match self.inputs.is_whole {
                _ if has_models && objects.of_class("ZONE").next().is_none() => Ok(None),
                true => Err(self.run.error("the deck needs `wfName`, the name of an EPW weather file").into()),
                false => Err(Refusal::Silent),
            };
        };
        let place = objects[Id::TOP].setting("wfName").map_or(self.run, |setting| setting.name.place);
        let weather = self.inputs.files.input("weather file", name.text(), "epw").and_then(|path| {
            self.inputs
                .weather
                .entry(path)
                .or_insert_with_key(|path| Weather::read(path, &self.deck.shared.limits).map(Rc::new))
                .clone()
        });
        Ok(Some(weather.map_err(|fault| place.mark(fault, ""))?))
    }

    /// The object of `class` that a constant key picks. `written` is how the deck spells the class.
    pub fn object(&self, written: &Word, class: &str, key: Option<&Node>) -> Checked<Id> {
        if self.deck.classes.iter().any(|known| known.is(class) && known.is_faulty()) {
            return Err(Refusal::Silent);
        }
        let key = key.ok_or_else(|| written.place.error(format!("which {class}? write @{written}[name or number]")))?;
        match fixed(key)? {
            Value::Text(name) => Ok(self.deck.objects.find(class, &name, key.place)?),
            number => {
                let found = usize::try_from(i32::from(number.int()) - 1)
                    .ok()
                    .and_then(|index| self.deck.objects.of_class(class).nth(index));
                Ok(found.ok_or_else(|| key.place.error(format!("there is no {class} number {number}")))?)
            }
        }
    }
}

impl Scope for Binder<'_, '_> {
    fn shared(&mut self) -> &mut Shared {
        &mut self.shared
    }

    fn probe(&mut self, class: &Word, key: Option<Node>, path: &Word) -> Checked {
        self.bind_probe(class, key, path)
    }

    fn import(&mut self, file: Node, column: Node, as_type: Type) -> Checked {
        let id = self.deck.objects.find("IMPORTFILE", fixed(&file)?.text(), file.place)?;
        Ok(self.import_file(id)?.column(&fixed(&column)?, as_type, column.place)?)
    }

    fn elevation(&mut self, place: Place) -> Checked {
        Ok(Node::constant(self.value(Id::TOP, "elevation", place)?.ok_or(Refusal::Silent)?, place))
    }

    fn file_info(&mut self, name: &str) -> Checked<i16> {
        Ok(self.inputs.files.info(name))
    }
}
