//! Modifiers. What modifies a component is a list of layers, outermost first, of which the first to say a thing wins.
//! A layer points into the syntax tree, so passing one down to a member copies no text and evaluates nothing.

use cutset_source::Span;
use smallvec::SmallVec;

use super::{Classes, Scope};
use crate::modelica::syntax::ast::{Argument, Element, ElementKind, Expr, ExprKind, Modification};

#[derive(Clone, Copy)]
pub struct Layer<'a> {
    /// What is left of a dotted name: the rest applies to that member of the component.
    pub path: &'a [&'a str],
    pub arguments: &'a [Argument<'a>],
    pub binding: Option<Binding<'a>>,
    pub redeclaration: Option<&'a Element<'a>>,
    pub scope: Scope<'a>,
    /// The part of the value that is meant, where it was given for a whole array or record.
    pub picks: Option<&'a Pick<'a>>,
    /// How many of the picks are into the array just passed: those that `each` undoes.
    pub fresh_picks: u8,
    /// `each` stands before the dotted name that `path` is left of.
    pub each_on_path: bool,
    pub is_final: bool,
    pub span: Span,
}

pub type Layers<'a> = SmallVec<[Layer<'a>; 3]>;

#[derive(Clone, Copy)]
pub enum Binding<'a> {
    Written(&'a Expr<'a>),
    /// An argument from a model in another language, by its position among those kept.
    Foreign(usize),
}

#[derive(Clone, Copy)]
pub struct Pick<'a> {
    pub step: Step<'a>,
    pub earlier: Option<&'a Pick<'a>>,
    /// An `each` further in covers its array too, so the value need not have a dimension for it.
    pub is_optional: bool,
}

impl<'a> Pick<'a> {
    pub fn new(step: Step<'a>, earlier: Option<&'a Pick<'a>>) -> Self {
        Pick { step, earlier, is_optional: false }
    }
}

#[derive(Clone, Copy)]
pub enum Step<'a> {
    Element { index: u32, size: u32 },
    Field(&'a str),
}

impl<'a> Layer<'a> {
    pub fn of_arguments(arguments: &'a [Argument<'a>], scope: Scope<'a>, span: Span) -> Self {
        let (binding, redeclaration, picks, each_on_path, is_final) = (None, None, None, false, false);
        Layer {
            path: &[],
            arguments,
            binding,
            redeclaration,
            scope,
            picks,
            fresh_picks: 0,
            each_on_path,
            is_final,
            span,
        }
    }

    pub fn of_modification(modification: &Modification<'a>, scope: Scope<'a>, span: Span) -> Self {
        let binding = modification.value.map(Binding::Written);
        Layer { binding, ..Layer::of_arguments(modification.arguments, scope, span) }
    }

    /// For a component, its modifiers come along. A class keeps its own.
    pub fn of_redeclaration(element: &'a Element<'a>, modification: &Modification<'a>, scope: Scope<'a>) -> Self {
        let layer = Layer::of_modification(modification, scope, element.span);
        Layer { redeclaration: Some(element), is_final: element.prefixes.is_final, ..layer }
    }

    /// The modifiers of an element's `constrainedby`, which outlast any later redeclaration.
    pub fn of_constraint(element: &Element<'a>, scope: Scope<'a>) -> Option<Self> {
        element.constraint.map(|it| Layer::of_arguments(it.arguments, scope, it.class.span))
    }

    /// Whether it gives the component itself a value, or takes its value away.
    pub fn binds(&self) -> bool {
        self.path.is_empty() && self.binding.is_some()
    }

    /// The layer that gives a component its value.
    pub fn value_among(layers: &[Layer<'a>]) -> Option<Layer<'a>> {
        let is_break =
            |layer: &Layer| matches!(layer.binding, Some(Binding::Written(Expr { kind: ExprKind::Break, .. })));
        layers.iter().find(|layer| layer.binds()).filter(|layer| !is_break(layer)).copied()
    }

    /// The members that it modifies, with the places that name them.
    pub fn names(&self) -> impl Iterator<Item = (&'a str, Span)> + use<'a> {
        let arguments = if self.path.is_empty() { self.arguments } else { &[] };
        self.path.first().map(|&name| (name, self.span)).into_iter().chain(arguments.iter().filter_map(target))
    }
}

fn target<'a>(argument: &Argument<'a>) -> Option<(&'a str, Span)> {
    match argument {
        Argument::Modifier(modifier) => Some((modifier.name.parts[0], modifier.name.span)),
        Argument::Redeclaration(element) => match element.kind {
            ElementKind::Components(clause) => Some((clause.declarations[0].name, clause.declarations[0].span)),
            ElementKind::Class(class) => Some((class.name, class.span)),
            _ => None,
        },
        Argument::RemoveElement(..) | Argument::RemoveConnection(_) => None,
    }
}

impl<'a> Classes<'a> {
    /// Adds what a layer says about one member.
    pub fn narrow(&self, layer: &Layer<'a>, name: &'a str, out: &mut Layers<'a>) {
        if let [first, path @ ..] = layer.path {
            if *first == name {
                out.push(Layer { path, fresh_picks: 0, ..*layer });
            }
            return;
        }
        if layer.binding.is_some() {
            let picks = Some(self.arena.keep(Pick::new(Step::Field(name), layer.picks)));
            out.push(Layer { arguments: &[], redeclaration: None, picks, fresh_picks: 0, ..*layer });
        }
        self.narrow_arguments(layer, name, out);
    }

    pub fn narrow_arguments(&self, layer: &Layer<'a>, name: &str, out: &mut Layers<'a>) {
        for argument in layer.arguments.iter().filter(|argument| target(argument).is_some_and(|it| it.0 == name)) {
            let (each, inner) = match *argument {
                Argument::Modifier(modifier) => {
                    let inner = Layer::of_modification(&modifier.modification, layer.scope, modifier.name.span);
                    (modifier.each, Layer { path: &modifier.name.parts[1..], is_final: modifier.is_final, ..inner })
                }
                Argument::Redeclaration(element) => {
                    let modification = match element.kind {
                        ElementKind::Components(clause) => clause.declarations[0].modification,
                        _ => Modification::default(),
                    };
                    (element.prefixes.each, Layer::of_redeclaration(element, &modification, layer.scope))
                }
                _ => continue,
            };
            let undone = if each { layer.fresh_picks } else { 0 };
            let picks = (0..undone).fold(layer.picks, |picks, _| picks.and_then(|pick| pick.earlier));
            let covered =
                |pick: Pick<'a>| Some(Pick { is_optional: matches!(pick.step, Step::Element { .. }), ..pick });
            let picks = if each { self.rebuilt_picks(picks, covered) } else { picks };
            let each_on_path = each && !inner.path.is_empty();
            out.push(Layer { picks, each_on_path, is_final: inner.is_final || layer.is_final, ..inner });
            if let Argument::Redeclaration(element @ Element { kind: ElementKind::Components(_), .. }) = *argument {
                out.extend(Layer::of_constraint(element, layer.scope).map(|it| Layer { picks, ..it }));
            }
        }
    }

    /// The same picks, with each changed or left out.
    pub fn rebuilt_picks(
        &self,
        picks: Option<&'a Pick<'a>>,
        change: impl Fn(Pick<'a>) -> Option<Pick<'a>>,
    ) -> Option<&'a Pick<'a>> {
        let latest_first = std::iter::successors(picks, |pick| pick.earlier).copied();
        let kept: SmallVec<[Pick; 4]> = latest_first.filter_map(change).collect();
        kept.into_iter().rev().fold(None, |earlier, pick| Some(self.arena.keep(Pick { earlier, ..pick })))
    }

    /// The layers of one element of an array of components.
    pub fn split(&self, layers: &'a [Layer<'a>], indices: &[usize], sizes: &[usize]) -> &'a [Layer<'a>] {
        if indices.is_empty() || layers.is_empty() {
            return layers;
        }
        self.arena.bump.alloc_slice_fill_iter(layers.iter().map(|layer| {
            let picks = indices.iter().zip(sizes).fold(layer.picks, |earlier, (&index, &size)| {
                let step = Step::Element { index: index as u32, size: size as u32 };
                Some(self.arena.keep(Pick { step, earlier, is_optional: layer.each_on_path && !layer.path.is_empty() }))
            });
            Layer { picks, fresh_picks: indices.len() as u8, ..*layer }
        }))
    }
}
