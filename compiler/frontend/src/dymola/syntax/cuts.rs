//! Cuts, nodes, paths and connection statements.

use cutset_flat::{Symbol, Symbols};
use cutset_source::Diagnostic;
use rustc_hash::FxHashMap;

use super::ast::*;
use super::{Draft, Pair, Parser, Rule, only, part};

/// A `cut` or `node` statement as a list. In `cut A B`, only the whole model tells whether `B` is another cut without
/// variables, or a submodel or cut that `A` stands for.
pub struct CutStatement {
    is_main: bool,
    is_node: bool,
    items: Vec<CutForm>,
}

impl Parser<'_> {
    pub(super) fn cuts(&mut self, statement: Pair) {
        let mut list = CutStatement { is_main: false, is_node: statement.as_rule() == Rule::nodes, items: Vec::new() };
        let mut owner = Symbol::default();
        for pair in statement.into_inner() {
            list.is_main |= pair.as_rule() == Rule::main;
            if let Some(form) = self.cut_form(pair, owner, list.is_node) {
                owner = plain_name(&form).map_or(owner, |name| name.symbol);
                list.items.push(form);
            }
        }
        self.current.cuts.push(list);
    }

    pub(super) fn paths(&mut self, statement: Pair) {
        let (mut is_main, mut name) = (false, Name::default());
        for pair in statement.into_inner() {
            let form = match pair.as_rule() {
                Rule::reference => PathForm::Named(self.reference(&pair)),
                Rule::path_clause => {
                    let mut ends = pair.into_inner().filter_map(|end| self.cut_form(end, name.symbol, false));
                    let mut end = || ends.next().expect("a path has two ends");
                    PathForm::Between(end(), end())
                }
                Rule::name => {
                    name = self.name(&pair);
                    continue;
                }
                rule => {
                    is_main |= rule == Rule::main;
                    continue;
                }
            };
            self.current.definition.paths.push(PathDeclaration { name, is_main: std::mem::take(&mut is_main), form });
        }
    }

    /// `None` for keywords and punctuation.
    fn cut_form(&mut self, pair: Pair, owner: Symbol, is_node: bool) -> Option<CutForm> {
        Some(match pair.as_rule() {
            Rule::dot => CutForm::Dot,
            Rule::name | Rule::reference => CutForm::Named(self.reference(&pair)),
            Rule::hierarchical_cut => CutForm::Hierarchical(
                pair.into_inner().filter_map(|element| self.cut_form(element, owner, is_node)).collect(),
            ),
            Rule::variable_cut => {
                let (span, variables) = (self.span(&pair), Some(self.cut_variables(pair)));
                self.current.definition.add_clause(Clause { owner, is_node, variables, span })
            }
            _ => return None,
        })
    }

    fn cut_variables(&mut self, clause: Pair) -> CutVariables {
        let mut lists = CutVariables::default();
        let (mut is_through, mut negated) = (false, false);
        for pair in clause.into_inner() {
            let list = if is_through { &mut lists.through } else { &mut lists.across };
            match pair.as_rule() {
                Rule::name => list.push(Some(CutVariable { name: self.name(&pair), negated })),
                Rule::dot => list.push(None),
                Rule::slash => is_through = true,
                _ => {}
            }
            negated = pair.as_rule() == Rule::minus;
        }
        lists
    }

    pub(super) fn connection(&mut self, statement: Pair) {
        let selector = only(statement.clone(), Rule::selector).next().map(|pair| self.name(&part(&pair, Rule::name)));
        let chains = self.chains(statement);
        self.current.definition.connections.push(Connection { selector, chains });
    }

    fn chains(&mut self, list: Pair) -> Box<[Chain]> {
        only(list, Rule::chain).map(|chain| self.chain(chain)).collect()
    }

    fn chain(&mut self, chain: Pair) -> Chain {
        let pairs = chain.into_inner();
        let mut operands = Vec::with_capacity(pairs.len().div_ceil(2));
        let mut operator = None;
        for pair in pairs {
            match pair.as_rule() {
                Rule::operand => operands.push((operator, self.operand(pair))),
                _ => operator = Some(operator_named(pair.as_str())),
            }
        }
        operands.into()
    }

    fn operand(&mut self, pair: Pair) -> Operand {
        let mut operand = Operand { reversed: false, primary: Primary::Dot, span: self.word_span(&pair) };
        for inner in pair.into_inner() {
            match inner.as_rule() {
                Rule::reversed => operand.reversed ^= true,
                Rule::reference => operand.primary = Primary::Named(self.reference(&inner)),
                Rule::group => operand.primary = Primary::Group(self.chains(inner)),
                _ => {}
            }
        }
        operand
    }
}

fn operator_named(word: &str) -> Operator {
    match word {
        "at" => Operator::At,
        "to" => Operator::To,
        "from" => Operator::From,
        "loop" => Operator::Loop,
        "branch" => Operator::Branch,
        "join" => Operator::Join,
        _ => Operator::Par,
    }
}

fn plain_name(form: &CutForm) -> Option<Name> {
    match form {
        CutForm::Named(Reference { names, span, .. }) if names.len() == 1 => {
            Some(Name { symbol: names[0], span: *span })
        }
        _ => None,
    }
}

impl Definition {
    fn add_clause(&mut self, clause: Clause) -> CutForm {
        self.clauses.push(clause);
        CutForm::Clause(self.clauses.len() - 1)
    }
}

impl Draft {
    /// Pairs each cut and node with its value. A plain name is a value if something else declares it.
    pub(super) fn finish(self, symbols: &Symbols) -> Result<Definition, Diagnostic> {
        let Draft { mut definition, cuts } = self;
        let mut mentions: FxHashMap<Symbol, usize> = FxHashMap::default();
        if cuts.iter().any(|statement| !statement.is_node) {
            let in_cuts = cuts.iter().flat_map(|statement| &statement.items).filter_map(plain_name);
            for name in in_cuts.chain(definition.submodels.iter().map(|submodel| submodel.name)) {
                *mentions.entry(name.symbol).or_default() += 1;
            }
        }
        for CutStatement { mut is_main, is_node, mut items } in cuts {
            items.reverse();
            while let Some(item) = items.pop() {
                let Some(name) = plain_name(&item) else {
                    let last = definition.cuts.last().map(|cut| cut.name).unwrap_or_default();
                    return Err(Diagnostic::error(format!("syntax error: `{}` has two values", &symbols[last.symbol]))
                        .at(last.span, "expected a name after the first")
                        .help("a hierarchical cut holds its parts in `[ ]`"));
                };
                let has_value = match items.last().map(plain_name) {
                    None => false,
                    Some(None) => true,
                    Some(Some(next)) => {
                        let next_has_value = items.iter().nth_back(1).is_some_and(|after| plain_name(after).is_none());
                        !is_node && !next_has_value && next.symbol != name.symbol && mentions[&next.symbol] > 1
                    }
                };
                let form = items.pop_if(|_| has_value).unwrap_or_else(|| {
                    definition.add_clause(Clause { owner: name.symbol, is_node, variables: None, span: name.span })
                });
                definition.cuts.push(CutDeclaration { name, is_main: std::mem::take(&mut is_main), is_node, form });
            }
        }
        Ok(definition)
    }
}
