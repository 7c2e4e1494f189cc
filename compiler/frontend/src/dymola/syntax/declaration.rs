//! Submodels, variables, functions and equations.

use cutset_flat::Symbol;
use cutset_source::{Diagnostic, Span, fault};

use super::ast::*;
use super::{Pair, Parser, Rule, only, part};

impl<'a> Parser<'a> {
    pub(super) fn submodels(&mut self, statement: Pair) -> Result<(), Diagnostic> {
        let mut common_type = None;
        for pair in statement.into_inner() {
            match pair.as_rule() {
                Rule::dotted_name => common_type = Some(self.name(&pair)),
                Rule::instance => self.submodel(pair, common_type)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn submodel(&mut self, instance: Pair, common_type: Option<Name>) -> Result<(), Diagnostic> {
        let word = part(&instance, Rule::dotted_name);
        let written = self.name(&word);
        let name = match word.as_str().rsplit_once('.') {
            None => written,
            Some((_, last)) if common_type.is_none() => Name { symbol: self.symbols.intern(last), ..written },
            Some(_) => {
                return Err(Diagnostic::error("syntax error: a submodel's name cannot hold a dot")
                    .at(written.span, "expected a plain name"));
            }
        };
        let description = self.description_after(self.span(&instance));
        let arguments = only(instance, Rule::arguments).next().map(|list| self.parameter_list(list)).transpose()?;
        let (of, arguments) = (TypeOf::Named(common_type.unwrap_or(written)), arguments.unwrap_or_default());
        self.current.definition.submodels.push(Submodel { name, of, arguments, description });
        Ok(())
    }

    pub(super) fn variables(&mut self, statement: Pair) -> Result<(), Diagnostic> {
        let kind = match part(&statement, Rule::variable_kind).as_str() {
            "parameter" => Kind::Parameter,
            "constant" => Kind::Constant,
            "local" => Kind::Local,
            "terminal" => Kind::Terminal,
            "input" => Kind::Input,
            "output" => Kind::Output,
            "external" => Kind::External,
            _ => Kind::Internal,
        };
        // A comment describes the names before it on its line, back to the last comment.
        let mut undescribed = self.current.definition.variables.len();
        for variable in only(statement, Rule::variable) {
            let (name, span) = (self.name(&part(&variable, Rule::name)), self.span(&variable));
            let value = only(variable, Rule::expression).next().map(|value| self.expression(value)).transpose()?;
            self.check_declaration(name, kind, value.as_ref())?;
            let comment = self.comment_after(span).map(|comment| self.unit_and_description(comment));
            let ends_line = self.text_after(span).starts_with("->");
            let variables = &mut self.current.definition.variables;
            variables.push(Declaration { name, kind, value, unit: Symbol::default(), description: Symbol::default() });
            if let Some(comment) = comment {
                variables[undescribed..].iter_mut().for_each(|each| (each.unit, each.description) = comment);
            }
            if comment.is_some() || ends_line {
                undescribed = variables.len();
            }
        }
        Ok(())
    }

    fn check_declaration(&self, name: Name, kind: Kind, value: Option<&Expression>) -> Result<(), Diagnostic> {
        let text = &self.symbols[name.symbol];
        match (kind, value) {
            _ if ["parameter", "constant", "local", "terminal"].contains(&text) => {
                Err(Diagnostic::error(format!("syntax error: unexpected `{text}`"))
                    .at(name.span, "expected a new line or `;` before it"))
            }
            (Kind::Constant, None) => Err(Diagnostic::error(format!("the constant `{text}` has no value"))
                .at(name.span, "expected `=` and a value after it")),
            (Kind::External | Kind::Internal, Some(value)) => {
                Err(fault(value.span, "`internal` and `external` take no values")
                    .help(format!("in the model that offers it, write `parameter {text} = …` and `internal {text}`")))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn assignments(&mut self, statement: Pair) -> Result<(), Diagnostic> {
        let kind = only(statement.clone(), Rule::attribute_kind).next().map(|word| match word.as_str() {
            "default" => AttributeKind::Default,
            "nominal" => AttributeKind::Nominal,
            "minimum" => AttributeKind::Minimum,
            _ => AttributeKind::Maximum,
        });
        for assignment in only(statement, Rule::assignment) {
            let target = self.reference(&part(&assignment, Rule::reference));
            let value = self.expression(part(&assignment, Rule::expression))?;
            match kind {
                Some(kind) => self.current.definition.attributes.push(Attribute { kind, target, value }),
                None => self.current.definition.experiment.push((target, value)),
            }
        }
        Ok(())
    }

    pub(super) fn function(&mut self, statement: Pair) -> Result<(), Diagnostic> {
        let body = self.expression(part(&statement, Rule::expression))?;
        let mut parameters: Vec<Name> = only(statement, Rule::name).map(|word| self.name(&word)).collect();
        let name = parameters.remove(0);
        self.current.definition.functions.push(Function { name, parameters, body });
        Ok(())
    }

    pub(super) fn equation(&mut self, statement: Pair, is_initial: bool, span: Span) -> Result<(), Diagnostic> {
        let mut sides = Vec::new();
        if statement.as_rule() == Rule::equation {
            for side in only(statement, Rule::expression) {
                sides.push(self.expression(side)?);
            }
        } else {
            for result in only(statement.clone(), Rule::reference) {
                let result = self.reference(&result);
                sides.push(Expression { span: result.span, code: Box::new([Op::Name(Box::new(result))]) });
            }
            let (function, list) = (part(&statement, Rule::dotted_name), part(&statement, Rule::arguments));
            let (call_span, mut code) = (self.word_span(&function).to(self.span(&list)), Vec::new());
            self.call(&function, list, &mut code)?;
            sides.push(Expression { code: code.into(), span: call_span });
        }
        let right = sides.pop().expect("an equation has two sides");
        self.current.definition.equations.push(Equation { left: sides.into(), right, is_initial, span });
        Ok(())
    }

    fn text_after(&self, span: Span) -> &'a str {
        self.file.text()[self.file.bytes(span).end..].trim_start_matches([' ', '\t', ',', '\u{A0}'])
    }

    /// The comment that comes next on the same line.
    fn comment_after(&self, span: Span) -> Option<&'a str> {
        let rest = self.text_after(span);
        let inside = rest.strip_prefix("->").unwrap_or(rest).trim_start_matches([' ', '\t']).strip_prefix('{')?;
        let mut depth = 1;
        let end = inside.find(|c| {
            depth += i32::from(c == '{') - i32::from(c == '}');
            depth == 0
        })?;
        Some(inside[..end].trim())
    }

    pub(super) fn description_after(&mut self, span: Span) -> Symbol {
        self.comment_after(span).map_or(Symbol::default(), |comment| self.description(comment))
    }

    fn unit_and_description(&mut self, comment: &str) -> (Symbol, Symbol) {
        let (unit, rest) = comment.strip_prefix('[').and_then(|rest| rest.split_once(']')).unwrap_or(("", comment));
        (self.symbols.intern(unit.trim()), self.description(rest))
    }

    fn description(&mut self, comment: &str) -> Symbol {
        self.symbols.intern(&comment.split_whitespace().collect::<Vec<_>>().join(" "))
    }
}
