//! From text to an expression tree.

use std::ops::Range;

use cutset_results::Unit;
use cutset_source::{Diagnostic, Limit, SourceFile, Span, warning};
use pest::Parser;
use pest::iterators::Pair;

use super::{Expr, Form, Name, Operator};
use crate::duration::TimeUnit;

#[derive(pest_derive::Parser)]
#[grammar = "syntax/willow.pest"]
struct Grammar;

/// Parses the formula that fills these bytes of a file.
pub(crate) fn parse(
    file: &SourceFile,
    bytes: Range<usize>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Expr, Diagnostic> {
    let text = &file.text()[bytes.clone()];
    let mut builder = Builder { file, offset: bytes.start, warnings };
    builder.check_nesting(text)?;
    let mut pairs = Grammar::parse(Rule::formula, text).map_err(|error| builder.syntax_error(&error, text))?;
    match pairs.next().filter(|pair| pair.as_rule() == Rule::logic) {
        Some(pair) => builder.expr(pair),
        None => {
            let span = file.span(bytes);
            builder.warnings.push(warning(span, "an empty formula is always true"));
            builder.node(Form::Name(Name { text: "true".into(), bracketed: false, span }), span)
        }
    }
}

struct Builder<'a> {
    file: &'a SourceFile,
    offset: usize,
    warnings: &'a mut Vec<Diagnostic>,
}

impl Builder<'_> {
    fn span(&self, pair: &Pair<Rule>) -> Span {
        let start = self.offset + pair.as_span().start();
        self.file.span(start..start + pair.as_str().trim_end().len())
    }

    /// Closing brackets within names and texts are not counted, so the depth found is never less than the parser's.
    fn check_nesting(&self, text: &str) -> Result<(), Diagnostic> {
        let (mut depth, mut rest) = (0_usize, text);
        while let Some(c) = rest.chars().next() {
            let mut length = c.len_utf8();
            match c {
                '(' | '{' => depth += 1,
                ')' | '}' => depth = depth.saturating_sub(1),
                '[' | '"' | '\'' | '“' | '”' | '„' | '‘' | '’' => {
                    let token = Grammar::parse(if c == '[' { Rule::bracketed } else { Rule::text }, rest);
                    let Ok(token) = token else { return Ok(()) };
                    length = token.as_str().len();
                }
                _ => {}
            }
            let at = self.offset + text.len() - rest.len();
            self.file.limits.check_at(
                Limit::Nesting,
                depth,
                "brackets inside one another",
                self.file.span(at..at + 1),
            )?;
            rest = &rest[length..];
        }
        Ok(())
    }

    fn syntax_error(&self, error: &pest::error::Error<Rule>, text: &str) -> Diagnostic {
        let mut diagnostic = Diagnostic::syntax(error, self.file, self.offset, |rule| match rule {
            Rule::close => Some("`)`"),
            Rule::close_array => Some("`}`"),
            Rule::comma => Some("`,`"),
            Rule::EOI => Some("the end of the formula"),
            Rule::plus => Some("an operator"),
            Rule::name | Rule::bracketed => Some("a name"),
            Rule::logic | Rule::negation | Rule::set | Rule::comparison | Rule::sum => Some("a value"),
            Rule::product | Rule::power | Rule::unary | Rule::path | Rule::number => Some("a value"),
            _ => None,
        });
        // The formula may be a string within a file, which goes on after it.
        if error.location == pest::error::InputLocation::Pos(text.len()) {
            diagnostic.message = "syntax error: the formula ends too soon".into();
        }
        diagnostic
    }

    fn expr(&mut self, mut pair: Pair<Rule>) -> Result<Expr, Diagnostic> {
        // A level without an operator is passed through without recursing.
        while !matches!(pair.as_rule(), Rule::call | Rule::array)
            && let mut inner = pair.clone().into_inner()
            && let (Some(only), None) = (inner.next(), inner.next())
        {
            pair = only;
        }
        let (span, text) = (self.span(&pair), pair.as_str());
        match pair.as_rule() {
            Rule::number => self.node(Form::Number(text.parse().unwrap_or(f64::NAN)), span),
            Rule::text => self.node(Form::Text(inside(text).to_string()), span),
            Rule::bracketed => self.node(Form::Name(self.name(&pair)), span),
            Rule::array => self.list(pair).and_then(|items| self.node(Form::Array(items), span)),
            Rule::group => Ok(self.list(pair)?.remove(0)),
            Rule::call => {
                let name = self.name(&pair.clone().into_inner().next().expect("a call begins with a name"));
                let has_arguments = text.trim_end().ends_with(')');
                let form = if has_arguments { Form::Call(name, self.list(pair)?) } else { Form::Name(name) };
                self.node(form, span)
            }
            Rule::negation | Rule::unary => self.prefixed(pair),
            _ => self.chain(pair),
        }
    }

    fn node(&self, form: Form, span: Span) -> Result<Expr, Diagnostic> {
        let height = 1 + form.operands().iter().map(|operand| operand.height).max().unwrap_or(0);
        let checked = self.file.limits.check_at(Limit::Depth, height, "operations in a chain", span);
        checked.map_err(|error| error.help("or use an aggregate, such as SUM({a, b, c})"))?;
        Ok(Expr { form, span, height })
    }

    fn list(&mut self, pair: Pair<Rule>) -> Result<Vec<Expr>, Diagnostic> {
        pair.into_inner().filter(|item| item.as_rule() == Rule::logic).map(|item| self.expr(item)).collect()
    }

    fn name(&self, pair: &Pair<Rule>) -> Name {
        let bracketed = pair.as_rule() == Rule::bracketed;
        let text = if bracketed { inside(pair.as_str()).trim() } else { pair.as_str() };
        Name { text: text.to_string(), bracketed, span: self.span(pair) }
    }

    fn prefixed(&mut self, pair: Pair<Rule>) -> Result<Expr, Diagnostic> {
        let whole = self.span(&pair);
        let mut parts = pair.into_inner().rev();
        let operand = self.expr(parts.next().expect("prefixes precede an operand"))?;
        parts.try_fold(operand, |operand, prefix| match prefix.as_rule() {
            Rule::positive => Ok(operand),
            Rule::negative => self.node(Form::Negative(operand.into()), self.span(&prefix).to(whole)),
            _ => self.node(Form::Not(operand.into()), self.span(&prefix).to(whole)),
        })
    }

    /// An operand, then operators, dots or a unit tag, grouped to the left.
    fn chain(&mut self, pair: Pair<Rule>) -> Result<Expr, Diagnostic> {
        let mut parts = pair.into_inner();
        let mut before = parts.next().expect("a chain begins with an operand");
        let start = self.span(&before);
        let mut left = self.expr(before.clone())?;
        while let Some(link) = parts.next() {
            let last =
                if link.as_rule() == Rule::tag { link.clone() } else { parts.next().expect("an operand follows") };
            let span = start.to(self.span(&last));
            let form = match link.as_rule() {
                Rule::tag => Form::Tagged(left.into(), self.tag(&before, &link)?),
                Rule::dot => Form::Member(left.into(), self.name(&last)),
                rule => Form::Infix(operator(rule), Box::new([left, self.expr(last)?])),
            };
            if (before.as_rule(), link.as_rule()) == (Rule::or, Rule::and) {
                self.warnings.push(
                    Diagnostic::warning("AND and OR group from the left: `a | b & c` means `(a | b) & c`")
                        .at(self.span(&link), "this takes the whole OR before it")
                        .help("add brackets to say what is meant"),
                );
            }
            (left, before) = (self.node(form, span)?, link);
        }
        Ok(left)
    }

    /// Any word may touch a number. Elsewhere a word that is no unit is more likely a slip.
    fn tag(&mut self, value: &Pair<Rule>, tag: &Pair<Rule>) -> Result<String, Diagnostic> {
        let (word, span) = (tag.as_str(), self.span(tag));
        if TimeUnit::named(word).is_none() && Unit::parse(word).is_none() && !matches!(word, "$" | "€") {
            if value.as_rule() != Rule::number || value.as_span().end() != tag.as_span().start() {
                return Err(Diagnostic::error(format!("syntax error: unexpected `{word}`"))
                    .at(span, "expected an operator or a unit"));
            }
            let warning = Diagnostic::warning(format!("`{word}` is taken as a unit tag, and has no effect"));
            self.warnings.push(warning.at(span, "").help("to multiply, write `*`"));
        }
        Ok(word.to_string())
    }
}

/// Without the first and the last character.
fn inside(text: &str) -> &str {
    let mut chars = text.chars();
    chars.next();
    chars.next_back();
    chars.as_str()
}

fn operator(rule: Rule) -> Operator {
    match rule {
        Rule::and => Operator::And,
        Rule::or => Operator::Or,
        Rule::element_of => Operator::ElementOf,
        Rule::intersection => Operator::Intersection,
        Rule::union => Operator::Union,
        Rule::at_most => Operator::AtMost,
        Rule::at_least => Operator::AtLeast,
        Rule::unequal => Operator::Unequal,
        Rule::less => Operator::Less,
        Rule::greater => Operator::Greater,
        Rule::equal => Operator::Equal,
        Rule::is => Operator::Is,
        Rule::plus => Operator::Plus,
        Rule::minus => Operator::Minus,
        Rule::times => Operator::Times,
        Rule::over => Operator::Over,
        Rule::raised => Operator::Raised,
        other => unreachable!("{other:?} does not stand between operands"),
    }
}
