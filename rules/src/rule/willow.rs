//! Willow's JSON files: a rule, a global or macro, or a list of them.

use std::collections::HashMap;
use std::ops::Range;

use cutset_source::{Diagnostic, SourceFile, Span, fault, listing};
use serde_json::Value;

use super::{DEFAULT_WINDOW, Definition, Formula, Rule, RuleSet, Sum, Template, document};

/// Old files list these among the parameters.
const OLD_IMPACTS: [&str; 3] = ["cost_impact", "comfort_impact", "reliability_impact"];
const TEMPLATES: [&str; 4] = ["any-fault", "hysteresis", "frequency", "unchanging"];

pub(super) fn read(file: &SourceFile, set: &mut RuleSet) -> Result<(), Diagnostic> {
    let document: Value = document::json(file)?;
    let mut reader = Reader { file, set, literals: literals(file.text()) };
    for object in document.as_array().map_or(std::slice::from_ref(&document), Vec::as_slice) {
        if field(object, "Expression").is_array() { reader.definition(object)? } else { reader.rule(object)? }
    }
    Ok(())
}

struct Reader<'a> {
    file: &'a SourceFile,
    set: &'a mut RuleSet,
    literals: HashMap<String, Vec<Range<usize>>>,
}

/// Where each formula and each other string stands, last first. Parsed JSON no longer knows.
fn literals(text: &str) -> HashMap<String, Vec<Range<usize>>> {
    let mut found: HashMap<String, Vec<Range<usize>>> = HashMap::new();
    let (mut from, mut is_formula) = (0, false);
    while let Some(start) = text[from..].find('"').map(|at| from + at) {
        let mut strings = serde_json::Deserializer::from_str(&text[start..]).into_iter::<String>();
        let Some(Ok(string)) = strings.next() else { break };
        from = start + strings.byte_offset();
        let key = if is_formula { format!("={string}") } else { string.clone() };
        found.entry(key).or_default().push(start..from);
        is_formula = string.eq_ignore_ascii_case("PointExpression");
    }
    found.values_mut().for_each(|places| places.reverse());
    found
}

/// Willow's reader ignores the case of keys.
fn field<'v>(object: &'v Value, key: &str) -> &'v Value {
    let found = object.as_object().and_then(|fields| fields.iter().find(|(own, _)| own.eq_ignore_ascii_case(key)));
    found.map_or(&Value::Null, |(_, value)| value)
}

fn text<'v>(object: &'v Value, key: &str) -> &'v str {
    field(object, key).as_str().unwrap_or_default().trim()
}

fn first_text<'v>(object: &'v Value, keys: [&str; 2]) -> &'v str {
    keys.map(|key| text(object, key)).into_iter().find(|text| !text.is_empty()).unwrap_or_default()
}

impl Reader<'_> {
    fn span(&self, string: &str) -> Span {
        self.file.span(self.literals.get(string).and_then(|places| places.last().cloned()).unwrap_or(0..0))
    }

    fn list<'v>(&self, object: &'v Value, key: &str) -> Result<&'v [Value], Diagnostic> {
        match field(object, key) {
            Value::Null => Ok(&[]),
            Value::Array(items) => Ok(items),
            _ => Err(fault(self.span(key), format!("`{key}` must be a list"))),
        }
    }

    fn definition(&mut self, object: &Value) -> Result<(), Diagnostic> {
        let name = text(object, "Name");
        let parameters = self.list(object, "Parameters")?.iter();
        let parameters = parameters.map(|item| item.as_str().unwrap_or(text(item, "Name")).to_string()).collect();
        let definition = Definition { name: name.into(), parameters, formulas: self.formulas(object, "Expression")? };
        self.set.add_definition(definition, self.span(name))
    }

    fn rule(&mut self, object: &Value) -> Result<(), Diagnostic> {
        let id = first_text(object, ["id", "Name"]);
        let span = self.span(id);
        let needed = [
            ("id", id),
            ("PrimaryModelId", text(object, "PrimaryModelId")),
            ("TemplateId", text(object, "TemplateId")),
        ];
        if let Some((key, _)) = needed.iter().find(|(_, value)| value.is_empty()) {
            return Err(fault(span, format!("this rule has no `{key}`")));
        }
        let is_impact = |formula: &Formula| OLD_IMPACTS.contains(&formula.name.as_str());
        let (mut impacts, formulas): (Vec<_>, _) =
            self.formulas(object, "Parameters")?.into_iter().partition(is_impact);
        impacts.extend(self.formulas(object, "ImpactScores")?);
        let hours = [("over_hours", 1.0), ("over_days", 24.0)]
            .map(|(id, size)| Ok(self.element(object, id)?.map(|n| n * size)));
        let hours =
            hours.into_iter().collect::<Result<Vec<_>, Diagnostic>>()?.into_iter().flatten().reduce(|a, b| a + b);
        if hours.is_none() && self.element(object, "hours")?.is_some() {
            let warning = Diagnostic::warning("the element `hours` is not read, so the window is 6 hours");
            self.set.warnings.push(warning.at(self.span("hours"), "").help("name it `over_hours`"));
        }
        let rule = Rule {
            id: id.into(),
            name: first_text(object, ["Name", "id"]).into(),
            description: text(object, "Description").into(),
            recommendations: text(object, "Recommendations").into(),
            equipment: text(object, "PrimaryModelId").into(),
            filters: self.formulas(object, "Filters")?.into_iter().map(|filter| filter.expr).collect(),
            formulas,
            impacts,
            template: self.template(object)?,
            window: hours.map_or(DEFAULT_WINDOW, |hours| hours * 3600.0),
            span,
        };
        self.set.add_rule(rule)
    }

    fn template(&self, object: &Value) -> Result<Template, Diagnostic> {
        let element = |id: &str| self.element(object, id);
        let (id, share) = (text(object, "TemplateId"), element("percentage_of_time")?.unwrap_or(1.0));
        Ok(match id.to_lowercase().trim_start_matches("rule-template-") {
            "any-fault" => {
                Template::AnyFault { share, share_off: element("percentage_of_time_off")?.filter(|&off| off != 0.0) }
            }
            "hysteresis" => {
                let low = element("min_trigger")?.unwrap_or(f64::NEG_INFINITY);
                Template::Hysteresis { limits: [low, element("max_trigger")?.unwrap_or(f64::INFINITY)], share }
            }
            "frequency" => Template::Frequency { count: element("count")?.unwrap_or(f64::NAN) },
            "unchanging" => Template::Unchanging,
            _ => {
                return Err(fault(self.span(id), format!("there is no template `{id}`"))
                    .note(format!("the templates are {}", listing(TEMPLATES))));
            }
        })
    }

    /// An element holds both an integer and a double, and its type says which counts.
    fn element(&self, object: &Value, id: &str) -> Result<Option<f64>, Diagnostic> {
        let Some(element) = self.list(object, "Elements")?.iter().find(|element| text(element, "Id") == id) else {
            return Ok(None);
        };
        let [whole, double] = ["ValueInt", "ValueDouble"].map(|key| field(element, key).as_f64());
        let value = match field(element, "ElementType").as_f64() {
            Some(3.0) => whole.or(double),
            Some(_) => double.or(whole),
            None if text(element, "$type").contains("Integer") => whole.or(double),
            None => double.filter(|&double| double != 0.0).or(whole).or(double),
        };
        let lacking = || fault(self.span(id), format!("the element `{id}` has no number"));
        value.map(Some).ok_or_else(lacking)
    }

    fn formulas(&mut self, object: &Value, key: &str) -> Result<Vec<Formula>, Diagnostic> {
        self.list(object, key)?.iter().map(|item| self.formula(item)).collect()
    }

    fn formula(&mut self, item: &Value) -> Result<Formula, Diagnostic> {
        let name = first_text(item, ["FieldId", "Name"]);
        let refuse = |reader: &Self, what: &str| fault(reader.span(name), format!("`{name}` {what}"));
        let source = field(item, "PointExpression").as_str().ok_or_else(|| refuse(self, "has no `PointExpression`"))?;
        let setting = field(item, "CumulativeSetting");
        let sum = match setting.as_f64() {
            None if setting.is_null() => None,
            Some(0.0) => None,
            Some(1.0) => Some(Sum::OfRows),
            Some(2.0) => Some(Sum::OverTime(1.0)),
            Some(3.0) => Some(Sum::OverTime(60.0)),
            Some(4.0) => Some(Sum::OverTime(3600.0)),
            _ => return Err(refuse(self, "needs a `CumulativeSetting` from 0 to 4")),
        };
        let literal = self.literals.get_mut(&format!("={source}")).and_then(Vec::pop).unwrap_or(0..0);
        let expr = self.set.expr(self.file, literal, source)?;
        Ok(Formula { name: name.into(), expr, unit: text(item, "Units").into(), sum })
    }
}
