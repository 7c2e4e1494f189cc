//! Syntax trees back to text.

use crate::modelica::syntax::ast::*;

/// The styles differ in their spaces only.
#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Cdl,
    Json,
    Cxf,
}

/// A name in an expression that is no loop index.
pub struct Mention<'m, 'a> {
    pub reference: &'a Reference<'a>,
    /// As it would be printed.
    pub text: &'m str,
    pub is_call: bool,
    /// A loop index is in scope, on which its subscripts may depend.
    pub in_loop: bool,
}

/// Gives the text to print for a name, if that is not the name itself.
pub type Substitute<'s, 'a> = &'s mut dyn FnMut(Mention<'_, 'a>) -> Option<String>;

pub struct Printer<'s, 'a> {
    style: Style,
    indices: Vec<&'a str>,
    substitute: Option<Substitute<'s, 'a>>,
}

pub fn text<'a>(expr: &'a Expr<'a>, style: Style) -> String {
    Printer::new(style).expression(expr)
}

/// The shortest text that reads back as the number, with an exponent only where JavaScript would write one.
pub fn number(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size if size < 1e-6 => format!("{value:e}"),
        size if size >= 1e21 => format!("{:e}", value.clamp(f64::MIN, f64::MAX)).replace('e', "e+"),
        _ => value.to_string(),
    }
}

pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

/// The items between two brackets, or nothing if there are none.
pub fn bracketed(open: &str, items: &[String], separator: &str, close: &str) -> String {
    if items.is_empty() { String::new() } else { format!("{open}{}{close}", items.join(separator)) }
}

impl<'s, 'a> Printer<'s, 'a> {
    pub fn new(style: Style) -> Self {
        Printer { style, indices: Vec::new(), substitute: None }
    }

    pub fn substituting(style: Style, substitute: Substitute<'s, 'a>) -> Self {
        Printer { substitute: Some(substitute), ..Printer::new(style) }
    }

    fn comma(&self) -> &'static str {
        if self.style == Style::Cdl { ", " } else { "," }
    }

    pub fn expression(&mut self, expr: &'a Expr<'a>) -> String {
        match &expr.kind {
            ExprKind::Integer(value) | ExprKind::Real(value) => number(*value),
            ExprKind::Boolean(truth) => truth.to_string(),
            ExprKind::String(raw) => format!("\"{raw}\""),
            ExprKind::Reference(reference) => self.mention(reference, false),
            ExprKind::Call(call) => self.call(call),
            ExprKind::PartialCall(call) => format!("function {}", self.call(call)),
            ExprKind::Signed(sign, operand) => format!("{}{}", sign.symbol(), self.expression(operand)),
            ExprKind::Not(operand) => format!("not {}", self.expression(operand)),
            ExprKind::Chain(first, rest) => rest.iter().fold(self.expression(first), |text, (operator, operand)| {
                let (before, after) = self.spaces_around(*operator);
                text + before + operator.symbol() + after + &self.expression(operand)
            }),
            ExprKind::Range { start, step, stop } => {
                let bounds = [Some(*start), *step, Some(*stop)].into_iter().flatten();
                bounds.map(|bound| self.expression(bound)).collect::<Vec<_>>().join(":")
            }
            ExprKind::If(branches, otherwise) => {
                let mut text = String::new();
                for Branch { condition, body } in *branches {
                    text += &format!("if {} then {} else", self.expression(condition), self.expression(body));
                }
                format!("{text} {}", self.expression(otherwise))
            }
            ExprKind::Array(elements) => format!("{{{}}}", self.list(elements)),
            ExprKind::Comprehension(body, indices) => format!("{{{}}}", self.iterated(body, indices)),
            ExprKind::Matrix(rows) => {
                format!("[{}]", rows.iter().map(|row| self.list(row)).collect::<Vec<_>>().join(";"))
            }
            ExprKind::Parenthesized(inner) => format!("({})", self.expression(inner)),
            ExprKind::Tuple(parts) => {
                let parts = parts.iter().map(|part| part.as_ref().map(|it| self.expression(it)).unwrap_or_default());
                format!("({})", parts.collect::<Vec<_>>().join(","))
            }
            ExprKind::Subscripted(array, subscripts) => match array.kind {
                ExprKind::Parenthesized(_) => self.expression(array) + &self.subscripts(subscripts),
                _ => format!("({}){}", self.expression(array), self.subscripts(subscripts)),
            },
            ExprKind::Colon => ":".into(),
            ExprKind::End => "end".into(),
            ExprKind::Break => "break".into(),
        }
    }

    fn spaces_around(&self, operator: Operator) -> (&'static str, &'static str) {
        match operator {
            Operator::Add | Operator::Subtract if self.style == Style::Cdl => ("", ""),
            Operator::Multiply | Operator::Divide | Operator::Power => ("", ""),
            // Straight after a number, the dot of `.*` would be read as part of it.
            Operator::MultiplyEach | Operator::DivideEach | Operator::PowerEach if self.style == Style::Json => {
                ("", "")
            }
            Operator::Add | Operator::Subtract | Operator::AddEach | Operator::SubtractEach => (" ", ""),
            _ => (" ", " "),
        }
    }

    pub fn list(&mut self, items: &'a [Expr<'a>]) -> String {
        items.iter().map(|item| self.expression(item)).collect::<Vec<_>>().join(self.comma())
    }

    pub fn subscripts(&mut self, subscripts: &'a [Expr<'a>]) -> String {
        if subscripts.is_empty() { String::new() } else { format!("[{}]", self.list(subscripts)) }
    }

    /// Only names in its subscripts are substituted.
    pub fn reference(&mut self, reference: &'a Reference<'a>) -> String {
        let parts = reference.parts.iter().map(|part| part.name.to_string() + &self.subscripts(part.subscripts));
        format!("{}{}", if reference.global { "." } else { "" }, parts.collect::<Vec<_>>().join("."))
    }

    fn mention(&mut self, reference: &'a Reference<'a>, is_call: bool) -> String {
        let text = self.reference(reference);
        let (is_index, in_loop) = (self.indices.contains(&reference.parts[0].name), !self.indices.is_empty());
        let substitute = self.substitute.as_mut().filter(|_| !is_index);
        substitute
            .and_then(|substitute| substitute(Mention { reference, text: &text, is_call, in_loop }))
            .unwrap_or(text)
    }

    fn call(&mut self, call: &'a Call<'a>) -> String {
        format!("{}({})", self.mention(&call.function, true), self.call_arguments(call).join(self.comma()))
    }

    pub fn call_arguments(&mut self, call: &'a Call<'a>) -> Vec<String> {
        if let ([body], [_, ..]) = (call.positional, call.iterators) {
            return vec![self.iterated(body, call.iterators)];
        }
        let mut arguments: Vec<String> = call.positional.iter().map(|argument| self.expression(argument)).collect();
        arguments.extend(call.named.iter().map(|(name, value)| format!("{name}={}", self.expression(value))));
        arguments
    }

    fn iterated(&mut self, body: &'a Expr<'a>, indices: &'a [ForIndex<'a>]) -> String {
        let outer = self.indices.len();
        self.indices.extend(indices.iter().map(|index| index.name));
        let ranges = indices.iter().map(|index| match &index.range {
            Some(range) => format!("{} in {}", index.name, self.expression(range)),
            None => index.name.into(),
        });
        let ranges = ranges.collect::<Vec<_>>().join(if self.style == Style::Json { "," } else { ", " });
        let text = format!("{} for {ranges}", self.expression(body));
        self.indices.truncate(outer);
        text
    }

    /// `(a=1, b(c=2))`, or nothing.
    pub fn arguments(&mut self, arguments: &'a [Argument<'a>]) -> String {
        let printed = arguments.iter().map(|argument| match *argument {
            Argument::Modifier(modifier) => {
                let prefixes = flags(&[(modifier.each, "each "), (modifier.is_final, "final ")]);
                format!("{prefixes}{}{}", modifier.name, self.modification(&modifier.modification))
            }
            Argument::Redeclaration(element) => format!("redeclare {}", self.redeclared(element)),
            Argument::RemoveElement(name, _) => format!("break {name}"),
            Argument::RemoveConnection([a, b]) => {
                format!("break connect({}, {})", self.reference(a), self.reference(b))
            }
        });
        bracketed("(", &printed.collect::<Vec<_>>(), ", ", ")")
    }

    pub fn modification(&mut self, modification: &Modification<'a>) -> String {
        let value = modification.value.map(|value| format!("={}", self.expression(value)));
        self.arguments(modification.arguments) + &value.unwrap_or_default()
    }

    /// What follows `redeclare`.
    pub fn redeclared(&mut self, element: &'a Element<'a>) -> String {
        let ElementPrefixes { each, is_final, replaceable, .. } = element.prefixes;
        let prefixes = flags(&[(each, "each "), (is_final, "final "), (replaceable, "replaceable ")]);
        match element.kind {
            ElementKind::Components(Components { class, declarations: [declaration, ..], .. }) => {
                let (dimensions, modification) = (self.subscripts(declaration.dimensions), &declaration.modification);
                format!("{prefixes}{class} {}{dimensions}{}", declaration.name, self.modification(modification))
            }
            ElementKind::Class(ClassDefinition {
                name, kind, body: ClassBody::Short { base, arguments, .. }, ..
            }) => {
                format!("{prefixes}{} {name} = {base}{}", kind.keyword(), self.arguments(arguments))
            }
            _ => prefixes,
        }
    }
}

/// The words whose conditions hold, joined as they are.
pub fn flags(words: &[(bool, &str)]) -> String {
    words.iter().filter(|(holds, _)| *holds).map(|(_, word)| *word).collect()
}
