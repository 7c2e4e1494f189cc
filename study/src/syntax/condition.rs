//! The integer expression of `#if` and `#elif`.

use cutset_source::{Diagnostic, Limits};

use super::macros::Macros;
use super::parser::Parser;
use super::token::{Kind, Place, Token};
use crate::expr::{Checker, Shared, Want};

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

pub fn holds(mut tokens: Vec<Token>, directive: Place, limits: Limits) -> Result<bool, Diagnostic> {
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
    let value = Checker::new(&mut Shared::new(limits)).constant(&condition, Want::Int);
    Ok(value.map_err(|refusal| refusal.or_at(directive))?.is_true())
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
