//! Builds the trees of classes, elements and modifications.

use super::ast::*;
use super::builder::{Builder, Built, Children, Pair};
use super::excerpt::Rule;

impl<'a> Builder<'a, '_> {
    pub fn stored_definition(&self, pair: Pair) -> Built<StoredDefinition<'a>> {
        let mut children = Children::of(pair);
        let within = children.accept(Rule::within).map(|within| {
            let bare = Name { global: false, parts: &[], span: self.span(&within) };
            Children::of(within).next().map_or(bare, |name| self.name(name))
        });
        let classes = self.list(children, |element| match Children::of(element.clone()).accept(Rule::elided) {
            Some(elided) => self.elided(&elided),
            None => Err(self.error(&element, "expected a class, such as `model M … end M;`")),
        })?;
        Ok(StoredDefinition { within, classes })
    }

    /// Also builds a redeclaration.
    pub fn element(&self, pair: Pair) -> Built<Element<'a>> {
        let span = self.span(&pair);
        let mut children = Children::of(pair);
        let mut prefixes = ElementPrefixes::default();
        while let Some(word) = children.accept(Rule::element_word).or_else(|| children.accept(Rule::EACH)) {
            *match self.word(&word) {
                "redeclare" => &mut prefixes.redeclare,
                "each" => &mut prefixes.each,
                "final" => &mut prefixes.is_final,
                "inner" => &mut prefixes.inner,
                "outer" => &mut prefixes.outer,
                _ => &mut prefixes.replaceable,
            } = true;
        }
        let body = children.expect_next();
        let kind = match body.as_rule() {
            Rule::elided => ElementKind::Outline(self.elided(&body)?),
            Rule::import => ElementKind::Import(self.arena.alloc(self.import(body))),
            Rule::extends => ElementKind::Extends(self.arena.alloc(self.extends(body)?)),
            Rule::class_definition => ElementKind::Class(self.arena.alloc(self.class(body)?)),
            _ => ElementKind::Components(self.arena.alloc(self.components(body)?)),
        };
        let constraint = match children.accept(Rule::constraint).map(Children::of) {
            Some(mut parts) => Some(&*self.arena.alloc(Constraint {
                class: self.name(parts.expect_next()),
                arguments: self.arguments(parts.next())?,
                description: self.description(&mut children),
            })),
            None => None,
        };
        let span = if let ElementKind::Outline(class) = kind { class.file.span(class.bytes.clone()) } else { span };
        Ok(Element { prefixes, kind, constraint, span })
    }

    fn import(&self, pair: Pair) -> Import<'a> {
        let mut children = Children::of(pair);
        let alias = children.accept(Rule::identifier);
        let name = self.name(children.expect_next());
        let kind = match (alias, children.accept(Rule::import_list)) {
            (Some(alias), _) => ImportKind::Renamed(self.word(&alias)),
            (_, Some(list)) => ImportKind::List(self.words(Children::of(list))),
            _ if children.has(Rule::import_all) => ImportKind::All,
            _ => ImportKind::Single,
        };
        Import { name, kind, description: self.description(&mut children) }
    }

    fn extends(&self, pair: Pair) -> Built<Extends<'a>> {
        let mut children = Children::of(pair);
        children.next();
        Ok(Extends {
            base: self.name(children.expect_next()),
            arguments: self.arguments(children.accept(Rule::class_modification))?,
            annotation: self.annotation(&mut children),
        })
    }

    fn class(&self, pair: Pair) -> Built<ClassDefinition<'a>> {
        use ClassKind::*;
        let mut children = Children::of(pair);
        let (mut prefixes, mut kind) = (ClassPrefixes::default(), None);
        while let Some(word) = children.accept(Rule::class_word) {
            match self.word(&word) {
                "encapsulated" => prefixes.encapsulated = true,
                "partial" => prefixes.partial = true,
                "expandable" => prefixes.expandable = true,
                "pure" => prefixes.pure = true,
                "impure" => prefixes.impure = true,
                "operator" => prefixes.operator = true,
                _ if kind.is_some() => return Err(self.error(&word, "a keyword cannot be the name of a class")),
                keyword => {
                    let kinds = [Class, Model, Record, Block, Connector, Type, Package, Function];
                    kind = kinds.into_iter().find(|kind| kind.keyword() == keyword);
                }
            }
        }
        let specifier = children.expect_next();
        let kind = match kind {
            Some(kind) => kind,
            None if std::mem::take(&mut prefixes.operator) => Operator,
            None => return Err(self.error(&specifier, "expected a kind of class, such as `model`")),
        };
        let is_long = specifier.as_rule() == Rule::long_class;
        let mut children = Children::of(specifier);
        let extends_inherited = children.has(Rule::EXTENDS);
        let name = children.expect_next();
        let (body, description) = if is_long {
            let arguments = self.arguments(children.accept(Rule::class_modification))?;
            let description = self.description(&mut children);
            let composition = self.composition(children.expect_next(), extends_inherited.then_some(arguments))?;
            (ClassBody::Long(composition), description)
        } else {
            (self.short_class(children.expect_next())?, self.description(&mut children))
        };
        Ok(ClassDefinition { name: self.word(&name), kind, prefixes, description, body, span: self.span(&name) })
    }

    fn short_class(&self, pair: Pair) -> Built<ClassBody<'a>> {
        let rule = pair.as_rule();
        let mut children = Children::of(pair);
        Ok(match rule {
            Rule::enumeration if children.has(Rule::COLON) => ClassBody::Enumeration(None),
            Rule::enumeration => ClassBody::Enumeration(Some(self.list(children, |literal| {
                let mut parts = Children::of(literal);
                Ok(Literal { name: self.word(&parts.expect_next()), description: self.description(&mut parts) })
            })?)),
            Rule::derivative_of => {
                ClassBody::Derivative { function: self.name(children.expect_next()), inputs: self.words(children) }
            }
            _ => ClassBody::Short {
                causality: match (children.has(Rule::INPUT), children.has(Rule::OUTPUT)) {
                    (true, _) => Causality::Input,
                    (_, true) => Causality::Output,
                    _ => Causality::Unstated,
                },
                base: self.name(children.expect_next()),
                dimensions: self.subscripts(&mut children)?,
                arguments: self.arguments(children.next())?,
            },
        })
    }

    fn composition(&self, pair: Pair, extends_inherited: Option<&'a [Argument<'a>]>) -> Built<Composition<'a>> {
        let (mut sections, mut annotations, mut external) = (Vec::new(), Vec::new(), None);
        let mut visibility = Visibility::Unstated;
        let mut children = Children::of(pair);
        loop {
            annotations.extend(std::iter::from_fn(|| self.annotation(&mut children)));
            let Some(child) = children.next() else { break };
            match child.as_rule() {
                Rule::PUBLIC => visibility = Visibility::Public,
                Rule::PROTECTED => visibility = Visibility::Protected,
                Rule::external => external = Some(&*self.arena.alloc(self.external(child)?)),
                _ => sections.push(self.section(child, visibility, &mut annotations)?),
            }
        }
        let sections = self.arena.alloc_slice_copy(&sections);
        Ok(Composition {
            extends_inherited,
            sections,
            external,
            annotations: self.arena.alloc_slice_copy(&annotations),
        })
    }

    fn section(&self, pair: Pair, visibility: Visibility, annotations: &mut Vec<Annotation<'a>>) -> Built<Section<'a>> {
        let rule = pair.as_rule();
        let mut children = Children::of(pair);
        let initial = children.has(Rule::INITIAL);
        let keyword = children.accept(Rule::EQUATION).or_else(|| children.accept(Rule::ALGORITHM));
        let span = keyword.map(|keyword| self.span(&keyword)).unwrap_or_default();
        let items = std::iter::from_fn(|| {
            annotations.extend(std::iter::from_fn(|| self.annotation(&mut children)));
            children.next()
        });
        Ok(match rule {
            Rule::elements => Section::Elements { visibility, elements: self.list(items, |item| self.element(item))? },
            Rule::equation_section => {
                Section::Equations { initial, equations: self.list(items, |item| self.equation(item))?, span }
            }
            _ => Section::Algorithm { initial, statements: self.list(items, |item| self.statement(item))?, span },
        })
    }

    fn external(&self, pair: Pair) -> Built<External<'a>> {
        let mut children = Children::of(pair);
        let span = self.span(&children.expect_next());
        let language = children.accept(Rule::string).map(|language| self.string(&language));
        let call = match children.accept(Rule::external_call).map(Children::of) {
            Some(mut parts) => Some(ExternalCall {
                result: parts.accept(Rule::reference).map(|result| self.reference(result)).transpose()?,
                name: self.word(&parts.expect_next()),
                arguments: self.list(Children::of(parts.expect_next()), |argument| match argument.as_rule() {
                    Rule::expression => self.expression(argument),
                    _ => Err(self.error(&argument, "an external call takes plain arguments only")),
                })?,
            }),
            None => None,
        };
        Ok(External { language, call, annotation: self.annotation(&mut children), span })
    }

    fn components(&self, pair: Pair) -> Built<Components<'a>> {
        let mut children = Children::of(pair);
        let mut prefixes = TypePrefixes::default();
        while let Some(word) = children.accept(Rule::type_word) {
            match self.word(&word) {
                "flow" => prefixes.coupling = Coupling::Flow,
                "stream" => prefixes.coupling = Coupling::Stream,
                "constant" => prefixes.variability = Variability::Constant,
                "parameter" => prefixes.variability = Variability::Parameter,
                "discrete" => prefixes.variability = Variability::Discrete,
                "input" => prefixes.causality = Causality::Input,
                _ => prefixes.causality = Causality::Output,
            }
        }
        Ok(Components {
            prefixes,
            class: self.name(children.expect_next()),
            dimensions: self.subscripts(&mut children)?,
            declarations: self.list(children, |declaration| self.declaration(declaration))?,
        })
    }

    fn declaration(&self, pair: Pair) -> Built<Declaration<'a>> {
        let mut children = Children::of(pair);
        let name = children.expect_next();
        Ok(Declaration {
            name: self.word(&name),
            dimensions: self.subscripts(&mut children)?,
            modification: self.modification(&mut children)?,
            condition: children.accept(Rule::expression).map(|pair| self.boxed_expression(pair)).transpose()?,
            description: self.description(&mut children),
            span: self.span(&name),
        })
    }

    fn modification(&self, outer: &mut Children) -> Built<Modification<'a>> {
        let Some(mut children) = outer.accept(Rule::modification).map(Children::of) else {
            return Ok(Modification::default());
        };
        Ok(Modification {
            arguments: self.arguments(children.accept(Rule::class_modification))?,
            value: children.next().map(|value| self.boxed_expression(value)).transpose()?,
        })
    }

    pub fn modifier(&self, pair: Pair) -> Built<&'a Modifier<'a>> {
        let mut children = Children::of(pair);
        Ok(self.arena.alloc(Modifier {
            each: children.has(Rule::EACH),
            is_final: children.has(Rule::FINAL),
            name: self.name(children.expect_next()),
            modification: self.modification(&mut children)?,
            text: self.text(&mut children),
        }))
    }

    pub fn arguments(&self, class_modification: Option<Pair>) -> Built<&'a [Argument<'a>]> {
        let Some(pair) = class_modification else { return Ok(&[]) };
        self.list(Children::of(pair), |argument| match argument.as_rule() {
            Rule::modifier => Ok(Argument::Modifier(self.modifier(argument)?)),
            Rule::redeclaration => Ok(Argument::Redeclaration(self.arena.alloc(self.element(argument)?))),
            _ => {
                let mut children = Children::of(argument);
                children.next();
                Ok(match children.expect_next() {
                    name if name.as_rule() == Rule::identifier => {
                        Argument::RemoveElement(self.word(&name), self.span(&name))
                    }
                    connect => Argument::RemoveConnection(self.connected(connect)?),
                })
            }
        })
    }
}
