//! The integer expression of `#if` and `#elif`.

use cutset_source::{Diagnostic, Limits};

use super::Expr;
use super::macros::Macros;
use super::parser::Parser;
use super::token::{Kind, Place, Token};

/// Whether a constant expression is true. The place is that of its directive.
pub type Judge = fn(&Expr, Place, Limits) -> Result<bool, Diagnostic>;

/// Replaces each `defined(NAME)`, which must happen before macros are expanded.
pub fn resolve_defined(mut rest: &[Token], macros: &Macros) -> Result<Vec<Token>, Diagnostic> {
    let mut resolved = Vec::new();
    while let [first, others @ ..] = rest {
        rest = others;
        if !first.is("defined") {
            resolved.push(first.clone());
            continue;
        }
        let name = match rest {
            [open, name, close, ..] if open.is("(") && close.is(")") => name.word(),
            _ => None,
        };
        let name = name.ok_or_else(|| first.place.error("`defined` takes a name in parentheses: defined(NAME)"))?;
        resolved.push(Token { kind: Kind::Int(macros.is_defined(&name).into()), ..first.clone() });
        rest = &rest[3..];
    }
    Ok(resolved)
}

pub fn holds(mut tokens: Vec<Token>, directive: Place, limits: Limits, judge: Judge) -> Result<bool, Diagnostic> {
    if tokens.is_empty() {
        return Err(directive.error("this directive needs a condition"));
    }
    let mut negated = false;
    for token in &mut tokens {
        if negated && token.kind == Kind::Float(32768.0) {
            token.kind = Kind::Int(i16::MIN);
        }
        negated = token.is("-");
        refuse_all_but_integers(token)?;
    }
    let mut parser = Parser::new(&tokens, limits);
    let condition = parser.expression()?;
    if parser.peek(0).is_some() {
        return Err(parser.unexpected("the end of the line"));
    }
    judge(&condition, directive, limits)
}

fn refuse_all_but_integers(token: &Token) -> Result<(), Diagnostic> {
    let fault = |message: &str| token.place.error(message);
    match &token.kind {
        Kind::Word(name) => Err(fault(&format!("`{name}` is not a macro, and an undefined name is not 0 in #if"))
            .help(format!("test for it with defined({name})"))),
        Kind::Float(_) | Kind::Text(_) | Kind::Symbol("'" | "@") => {
            Err(fault("#if takes only integers from -32768 to 32767"))
        }
        Kind::Symbol(symbol @ ("&&" | "||")) => {
            Err(fault(&format!("#if has no `{symbol}`")).help(format!("use `{}`", &symbol[1..])))
        }
        _ => Ok(()),
    }
}
