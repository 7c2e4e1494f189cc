//! Connection statements: the operators of Table 1 in the 1979 paper.

use cutset_flat::{InstanceId, Origin};
use cutset_source::{Diagnostic, Span, counted};

use super::cuts::{Link, Wanted};
use super::joints::{Clash, Cut, Joint, Shape};
use super::tree::UnitId;
use super::{Fallible, Flattener};
use crate::dymola::syntax::ast::{Chain, Name, Operand, Operator, Primary};

/// A value in a connection expression, with the text that it comes from.
struct Placed {
    link: Link,
    span: Span,
}

impl Link {
    /// The end by which it is entered, and the other end if it is a path.
    fn entered(self) -> (Cut, Option<Cut>) {
        match self {
            Link::Cut(cut) => (cut, None),
            Link::Path(first, second) => (first, Some(second)),
        }
    }

    fn reversed(self) -> Link {
        match self {
            Link::Path(first, second) => Link::Path(second, first),
            cut => cut,
        }
    }
}

impl Flattener<'_> {
    pub(super) fn connect(&mut self, unit: UnitId) -> Fallible {
        for connection in &self.class(unit).definition.connections {
            self.selector_matched = false;
            for chain in &connection.chains {
                self.chain(unit, chain, Wanted { selector: connection.selector, prefers_path: true })?;
                if let [(_, Operand { primary: Primary::Named(_) | Primary::Dot, span, .. })] = **chain {
                    return Err(Diagnostic::error(format!("`{}` is connected to nothing here", self.written(span)))
                        .at(span, "expected an operator such as `to` or `at` beside it"));
                }
            }
            if let Some(selector) = connection.selector.filter(|_| !self.selector_matched) {
                self.warn_of_idle_selector(selector, &connection.chains, unit);
            }
        }
        Ok(())
    }

    fn warn_of_idle_selector(&mut self, selector: Name, chains: &[Chain], unit: UnitId) {
        let is_bare_submodel = |(_, operand): &(_, Operand)| match &operand.primary {
            Primary::Named(reference) => {
                reference.names.len() == 1 && self.submodel(unit, reference.names[0]).is_some()
            }
            _ => false,
        };
        let name = self.text(selector.symbol);
        let warning = Diagnostic::warning(format!("no submodel in this statement has a cut or path `{name}`"))
            .at(selector.span, "their main ones are used");
        if chains.iter().flatten().any(is_bare_submodel) && !self.model.warnings.contains(&warning) {
            self.model.warnings.push(warning);
        }
    }

    /// A lone operand means what it would in the place of its chain.
    fn chain(&mut self, unit: UnitId, chain: &Chain, around: Wanted) -> Fallible<Placed> {
        let beside = |operator: Option<Operator>| match operator {
            Some(operator) => Wanted { prefers_path: operator != Operator::At, ..around },
            None => around,
        };
        let mut left = self.operand(unit, &chain[0].1, beside(chain.get(1).and_then(|next| next.0)))?;
        for pair in chain.windows(2) {
            let [(_, previous), (Some(operator), operand)] = pair else { continue };
            let right = self.operand(unit, operand, beside(Some(*operator)))?;
            let (span, origin) = (left.span.to(right.span), self.origin(unit, previous.span.to(operand.span)));
            left = Placed { link: self.operate(*operator, left, right, origin)?, span };
        }
        Ok(left)
    }

    fn operand(&mut self, unit: UnitId, operand: &Operand, wanted: Wanted) -> Fallible<Placed> {
        let wanted = Wanted { prefers_path: wanted.prefers_path || operand.reversed, ..wanted };
        let link = match &operand.primary {
            Primary::Dot if wanted.prefers_path => Link::Path(Cut::Nothing, Cut::Nothing),
            Primary::Dot => Link::Cut(Cut::Nothing),
            Primary::Named(reference) => self.link(unit, reference, wanted)?,
            Primary::Group(chains) => self.group(unit, chains, wanted)?,
        };
        match link {
            Link::Cut(_) if operand.reversed => {
                Err(Diagnostic::error("only a path can be reversed").at(operand.span, "this is a cut"))
            }
            link => Ok(Placed { link: if operand.reversed { link.reversed() } else { link }, span: operand.span }),
        }
    }

    /// Cuts make a hierarchical cut, and paths a path between two. A dot goes with either.
    fn group(&mut self, unit: UnitId, chains: &[Chain], wanted: Wanted) -> Fallible<Link> {
        let (mut firsts, mut seconds) = (Vec::new(), Vec::new());
        let (mut a_cut, mut a_path) = (None, None);
        for chain in chains {
            let Placed { link, span } = self.chain(unit, chain, wanted)?;
            let (first, second) = link.entered();
            match (&first, &second) {
                (Cut::Nothing, None | Some(Cut::Nothing)) => {}
                (_, None) => a_cut = Some(span),
                (_, Some(_)) => a_path = Some(span),
            }
            firsts.push(first);
            seconds.push(second.unwrap_or(Cut::Nothing));
        }
        match (a_cut, a_path) {
            (Some(cut), Some(path)) => Err(Diagnostic::error("these brackets hold both cuts and paths")
                .at(cut, "this is a cut")
                .at(path, "this is a path")),
            (_, Some(_)) => Ok(Link::Path(Cut::of(firsts), Cut::of(seconds))),
            (_, None) => Ok(Link::Cut(Cut::of(firsts))),
        }
    }

    fn operate(&mut self, operator: Operator, left: Placed, right: Placed, origin: Origin) -> Fallible<Link> {
        match operator {
            Operator::At => {
                let (first, second) = (self.cut_beside_at(left)?, self.cut_beside_at(right)?);
                self.at(&first, &second, origin)?;
                Ok(Link::Cut(second))
            }
            Operator::Par | Operator::Loop => {
                let ((a, b), (c, d)) = (self.path_ends(left)?, self.path_ends(right)?);
                let (c, d) = if operator == Operator::Par { (c, d) } else { (d, c) };
                self.at(&a, &c, origin)?;
                self.at(&b, &d, origin)?;
                Ok(Link::Path(a, b))
            }
            Operator::From => {
                Ok(self.in_series(Operator::To, left.link.reversed(), right.link.reversed(), origin)?.reversed())
            }
            Operator::To | Operator::Branch | Operator::Join => self.in_series(operator, left.link, right.link, origin),
        }
    }

    /// The result has the ends that are left. Where none is, it is the right-hand cut, so that the chain can go on.
    fn in_series(&mut self, operator: Operator, left: Link, right: Link, origin: Origin) -> Fallible<Link> {
        let ((exit, first), (entry, last)) = (left.reversed().entered(), right.entered());
        match operator {
            Operator::Branch => self.fan_out(&exit, &entry, origin)?,
            Operator::Join => self.fan_out(&entry, &exit, origin)?,
            _ => self.at(&exit, &entry, origin)?,
        }
        Ok(match (first, last) {
            (Some(first), Some(last)) => Link::Path(first, last),
            (first, last) => Link::Cut(first.or(last).unwrap_or(entry)),
        })
    }

    /// Connects `one` at each part of `many` that has its own depth of hierarchy.
    fn fan_out(&mut self, one: &Cut, many: &Cut, origin: Origin) -> Fallible {
        match many {
            Cut::Hierarchical(parts) if many.depth() > one.depth() => {
                parts.iter().try_for_each(|part| self.fan_out(one, part, origin))
            }
            _ => self.at(one, many, origin),
        }
    }

    fn cut_beside_at(&self, operand: Placed) -> Fallible<Cut> {
        match operand.link {
            Link::Cut(cut) => Ok(cut),
            Link::Path(..) => Err(self
                .wrong_sort(operand.span, "a cut or a node beside `at`", "a path")
                .help("connect a path with `to`, or name one of its cuts, as in `submodel:cut`")),
        }
    }

    fn path_ends(&self, operand: Placed) -> Fallible<(Cut, Cut)> {
        match operand.link {
            Link::Path(first, second) => Ok((first, second)),
            Link::Cut(_) => Err(self.wrong_sort(operand.span, "a path beside `par` and `loop`", "a cut")),
        }
    }

    pub(super) fn at(&mut self, a: &Cut, b: &Cut, origin: Origin) -> Fallible {
        let (a, b) = match self.joints.at(a, b, origin) {
            Ok(()) => return Ok(()),
            Err(Clash::Shapes(a, b)) => (a, b),
            Err(Clash::TooLarge) => return Err(self.too_large(origin.span)),
            Err(Clash::Endless) => {
                return Err(Diagnostic::error("a node is connected to a hierarchical cut that holds it")
                    .at(origin.span, "here"));
            }
        };
        let ((first, first_shape), (second, second_shape)) = (self.name_and_shape(&a), self.name_and_shape(&b));
        let mut error = Diagnostic::error(format!("the cuts `{first}` and `{second}` do not match"))
            .at(origin.span, "they are connected here");
        for (cut, remark) in [(&a, format!("`{first}` {first_shape}")), (&b, format!("`{second}` {second_shape}"))] {
            error = match cut {
                Cut::Joint(joint) => error.at(self.joints.joints[*joint].origin.span, remark),
                _ => error.note(remark),
            };
        }
        Err(match a.depth().min(b.depth()) == 0 && a.depth() != b.depth() {
            true => error.help("`branch` connects one cut to several, and `join` several to one"),
            false => error,
        })
    }

    fn name_and_shape(&mut self, cut: &Cut) -> (String, String) {
        let shape = match self.joints.opened(cut) {
            Cut::Hierarchical(parts) => format!("is hierarchical, with {}", counted(parts.len(), "part")),
            Cut::Joint(joint) => match self.joints.joints[joint].shape {
                Shape::Ports { across, through, .. } => format!("has {across} across and {through} through variables"),
                _ => "has no variables".into(),
            },
            Cut::Nothing => "has no variables".into(),
        };
        (self.cut_name(cut), shape)
    }

    pub(super) fn cut_name(&self, cut: &Cut) -> String {
        const SHOWN: usize = 4;
        match cut {
            Cut::Nothing => ".".into(),
            Cut::Joint(joint) => match self.joints.joints[*joint] {
                Joint { name, origin: Origin { instance: InstanceId::TOP, .. }, .. } => self.text(name).into(),
                Joint { name, origin, .. } => format!("{}:{}", self.model.path(origin.instance), self.text(name)),
            },
            Cut::Hierarchical(parts) => {
                let names: Vec<String> = parts.iter().take(SHOWN).map(|part| self.cut_name(part)).collect();
                format!("[{}{}]", names.join(" "), if parts.len() > SHOWN { " …" } else { "" })
            }
        }
    }
}
