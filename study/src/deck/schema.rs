//! What a class is, and what its members accept.

use std::rc::Rc;

use cutset_source::{counted, listing};

use crate::expr::{Checked, Checker, Node, Type, Value, Variation, Want, apply};
use crate::parts::ModelType;
use crate::syntax::{CSE_CLASSES, Expr, Word};

pub struct Class {
    pub name: Rc<str>,
    /// The classes that it may stand in, innermost first.
    pub owners: Vec<Rc<str>>,
    pub needs_name: bool,
    /// Empty for a class of CSE that cutset does not model.
    pub members: Vec<Member>,
    /// For a class that `$CLASS` made. Its members are its model's parameters and variables.
    pub model: Option<ModelType>,
}

impl Class {
    pub fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    pub fn is_refused(&self) -> bool {
        self.members.is_empty() && self.model.is_none()
    }

    /// Its `$CLASS` has been reported, so its objects are passed over.
    pub fn is_faulty(&self) -> bool {
        self.is_refused() && !CSE_CLASSES.iter().any(|(name, _)| self.is(name))
    }

    pub fn member(&self, name: &str) -> Option<&Member> {
        self.members.iter().find(|member| member.name.eq_ignore_ascii_case(name))
    }

    /// The rules for a member of either kind of class.
    pub fn rules(&self, name: &str) -> Option<Member> {
        self.model.as_ref().map(|model| model.member(name)).or_else(|| self.member(name).cloned())
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Float,
    Int,
    Date,
    /// A number of either type, which is true unless it truncates to 0.
    Condition,
    Text,
    Choice(&'static [&'static str]),
    /// The name of an object of this class.
    Object(&'static str),
    /// The same, or ALL or SUM.
    Target(&'static str),
    FloatOrText,
    FloatOrName,
    /// Given only by `$CONNECT`.
    Cut,
    /// Given only by `$DESIGN`.
    Known,
}

#[derive(Clone, Debug)]
pub enum Fallback {
    None,
    Required,
    Value(Value),
    /// A multiple of another member.
    Times(f32, &'static str),
    /// That of the weather file.
    Elevation,
}

#[derive(Clone, Debug)]
pub struct Member {
    pub name: Rc<str>,
    pub kind: Kind,
    pub variability: Variation,
    pub fallback: Fallback,
    pub least: f32,
    pub most: f32,
    /// The fewest and the most values in its list.
    pub count: (usize, usize),
    pub is_sizable: bool,
}

impl Member {
    pub fn new(name: &str, kind: Kind) -> Member {
        let (least, most) = if kind == Kind::Date { (1.0, 365.0) } else { (f32::MIN, f32::MAX) };
        let (variability, fallback) = (Variation::CONSTANT, Fallback::None);
        Member { name: name.into(), kind, variability, fallback, least, most, count: (1, 1), is_sizable: false }
    }

    pub fn varies(self, variability: Variation) -> Member {
        Member { variability, ..self }
    }

    pub fn required(self) -> Member {
        Member { fallback: Fallback::Required, ..self }
    }

    pub fn or(self, default: impl Into<Value>) -> Member {
        Member { fallback: Fallback::Value(default.into()), ..self }
    }

    pub fn within(self, least: f32, most: f32) -> Member {
        Member { least, most, ..self }
    }

    pub fn positive(self) -> Member {
        self.within(f32::MIN_POSITIVE, f32::MAX)
    }

    pub fn not_negative(self) -> Member {
        self.within(0.0, f32::MAX)
    }

    pub fn fraction(self) -> Member {
        self.within(0.0, 1.0)
    }

    pub fn sizable(self) -> Member {
        Member { is_sizable: true, ..self }
    }

    fn want(&self) -> Want {
        match self.kind {
            Kind::Float | Kind::Cut | Kind::Known => Want::Float,
            Kind::Int | Kind::Date => Want::Int,
            Kind::Condition => Want::Number,
            Kind::Text => Want::Text,
            Kind::Choice(_) | Kind::Object(_) | Kind::Target(_) => Want::Name,
            Kind::FloatOrText => Want::FloatOrText,
            Kind::FloatOrName => Want::FloatOrName,
        }
    }

    pub fn type_name(&self) -> &'static str {
        match self.want() {
            Want::Int | Want::Number => "integer",
            Want::Text | Want::Name => "string",
            Want::FloatOrText => "float or string",
            _ => "float",
        }
    }

    /// Checks the values that a statement gives this member.
    pub fn accept(&self, written: &Word, values: &[Expr], checker: &mut Checker) -> Checked<Vec<Node>> {
        let (fewest, most) = self.count;
        if !(fewest..=most).contains(&values.len()) {
            let bound = if fewest == most { "" } else { "at most " };
            return Err(written
                .place
                .error(format!("`{}` takes {bound}{}, not {}", self.name, counted(most, "value"), values.len()))
                .into());
        }
        values.iter().map(|value| self.accept_one(written, checker.convert(value, self.want())?)).collect()
    }

    fn accept_one(&self, written: &Word, node: Node) -> Checked {
        let (name, place) = (&self.name, node.place);
        if !self.variability.accepts(node.variation) {
            let allowed = match self.variability {
                Variation::CONSTANT | Variation::PHASE => "cannot change during a run".into(),
                variability => format!("has the variability \"{variability}\""),
            };
            let message = format!("`{name}` {allowed}, and the variation of this expression is \"{}\"", node.variation);
            let fault = written.place.error(message);
            let hint = "a result can only be reported; an input can use that of the interval before, with `prior`";
            return Err(if node.variation.is_result() { fault.help(hint) } else { fault }.into());
        }
        let node = self.bounded(node);
        if node.variation != Variation::CONSTANT {
            return Ok(node);
        }
        let value = match (self.kind, node.fixed()?) {
            (Kind::Choice(choices), given) => {
                let choice = choices.iter().find(|choice| choice.eq_ignore_ascii_case(given.text().trim()));
                let refuse = || {
                    let fault = place.error(format!("{given} is not a choice that cutset supports for `{name}`"));
                    fault.note(format!("its choices are {}", choices.join(", "))).suggest(given.text(), choices)
                };
                Value::from(*choice.ok_or_else(refuse)?)
            }
            (_, value) => value,
        };
        Ok(Node::constant(value, place))
    }

    /// The same value, checked against the member's range whenever it is evaluated.
    fn bounded(&self, node: Node) -> Node {
        if (self.least, self.most) == (f32::MIN, f32::MAX) || node.value_type == Type::Text {
            return node;
        }
        let lower = match self.least {
            f32::MIN => None,
            f32::MIN_POSITIVE => Some("above 0".into()),
            least => Some(format!("at least {least}")),
        };
        let upper = (self.most < f32::MAX).then(|| format!("at most {}", self.most));
        let rule = format!("`{}` must be {}", self.name, listing(lower.into_iter().chain(upper)));
        let (place, value_type) = (node.place, node.value_type);
        let bounds = [Value::Float(self.least), Value::Float(self.most), rule.as_str().into()];
        let operands = std::iter::once(node).chain(bounds.map(|bound| Node::constant(bound, place))).collect();
        let check = |x: &[Value]| {
            let is_within = (x[1].float()..=x[2].float()).contains(&x[0].float());
            if is_within { Ok(x[0].clone()) } else { Err(format!("{}, and is {}", x[3].text(), x[0])) }
        };
        apply(check, operands, value_type, place)
    }
}

const MOST_ELEMENTS: usize = 10_000;

impl ModelType {
    /// A name that is not declared may still be that of a string, or of something that the parameters bring about.
    pub fn member(&self, name: &str) -> Member {
        let declared = self.declared(name);
        let spelled = declared.map_or(name, |declared| &declared.name[..name.len()]);
        let is_parameter = declared.is_some_and(|declared| declared.is_parameter);
        let member = Member::new(spelled, Kind::FloatOrName).varies(if is_parameter {
            Variation::PHASE
        } else {
            Variation::SUBHOURLY
        });
        let is_scalar = declared.is_some_and(|declared| declared.name == spelled);
        Member {
            count: (1, if is_scalar { 1 } else { MOST_ELEMENTS }),
            is_sizable: is_parameter || declared.is_none(),
            ..member
        }
    }
}
