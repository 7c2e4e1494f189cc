//! The wording of syntax errors.

use cutset_source::{Diagnostic, SourceFile, closest};
use pest::error::ErrorVariant;

use super::Rule;
use super::split::Statement;

const KEYWORDS: [&str; 23] = [
    "model",
    "end",
    "submodel",
    "parameter",
    "constant",
    "local",
    "terminal",
    "input",
    "output",
    "default",
    "external",
    "internal",
    "main",
    "cut",
    "node",
    "path",
    "connect",
    "initial",
    "function",
    "experiment",
    "nominal",
    "minimum",
    "maximum",
];

pub fn syntax_error(error: &pest::error::Error<Rule>, file: &SourceFile, statement: &Statement) -> Diagnostic {
    let expected = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.as_slice(),
        ErrorVariant::CustomError { .. } => &[],
    };
    let telling = |rule| describe(rule).filter(|_| !expected.iter().any(|&other| makes_needless(other, rule)));
    let mut message = Diagnostic::syntax(error, file, statement.words.start, telling);
    let words = &file.text()[statement.words.clone()];
    let stopped = message.labels.first().map_or(0, |label| file.bytes(label.span).start);
    if stopped >= statement.words.end {
        // The place after the last word says more than the end of a comment that follows it.
        message.labels[0].span = file.span(statement.words.end..statement.words.end);
        if let Some(at) = statement.unclosed {
            message = message.at(file.span(at..at + 1), "this bracket is still open");
        }
        let stops_short = statement.unclosed.is_some() || words.ends_with(['+', '-', '*', '/', '=', ',']);
        if stops_short && !file.text()[statement.end..].starts_with(';') {
            message = message.help("to continue a statement on the next line, end this one with `->`");
        }
    }
    let rest = &file.text()[stopped..];
    if rest.starts_with("if ") {
        message = message.help("inside another expression, a conditional needs brackets");
    } else if rest.starts_with('=') && expected.contains(&Rule::then) {
        message = message.help("equality is tested with `==`");
    }
    let mut split = words.split_whitespace();
    match (split.next(), split.next()) {
        (Some(first), _) if ["//", "#", "--", "/*", "%"].iter().any(|mark| first.starts_with(mark)) => {
            message.help("a comment is written in braces: { like this }")
        }
        (Some(first), second)
            if second.is_none_or(|word| word.starts_with(|c: char| c.is_alphabetic() || c == '(')) =>
        {
            match misspelt_keyword(first) {
                Some(keyword) => message.help(format!("did you mean `{keyword}`?")),
                None => message,
            }
        }
        _ => message,
    }
}

pub fn misspelt_keyword(word: &str) -> Option<&'static str> {
    if KEYWORDS.contains(&word) { None } else { closest(word, KEYWORDS) }
}

/// Whether to name `other` as well would repeat `rule`, or lead to a reading that is hardly meant.
fn makes_needless(rule: Rule, other: Rule) -> bool {
    let starts_operand = matches!(other, Rule::reference | Rule::open | Rule::open_square);
    match rule {
        Rule::infix => starts_operand || matches!(other, Rule::expression | Rule::number | Rule::prefix),
        Rule::expression | Rule::number => starts_operand || other == Rule::dotted_name,
        Rule::operand | Rule::chain => starts_operand || other == Rule::equals,
        _ => false,
    }
}

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::EOI => "the end of the statement",
        Rule::statement => "a declaration or an equation",
        Rule::name | Rule::dotted_name | Rule::reference | Rule::instance | Rule::variable | Rule::assignment => {
            "a name"
        }
        Rule::expression | Rule::equation | Rule::number | Rule::prefix => "an expression",
        Rule::infix => "an operator",
        Rule::connection_operator => "an operator such as `to`",
        Rule::chain | Rule::operand => "a submodel, a cut, a node or a path",
        Rule::equals => "`=`",
        Rule::open => "`(`",
        Rule::close => "`)`",
        Rule::open_square => "`[`",
        Rule::close_square => "`]`",
        Rule::close_brace => "`}`",
        Rule::open_angle => "`<`",
        Rule::close_angle => "`>`",
        Rule::slash => "`/`",
        Rule::minus => "`-`",
        Rule::dot => "`.`",
        Rule::then => "`then`",
        Rule::else_word => "`else`",
        Rule::cut => "`cut`",
        Rule::path => "`path`",
        _ => return None,
    })
}
