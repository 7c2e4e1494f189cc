//! The `at` operation, to which every connection comes down.

use cutset_flat::ids::{EntityRef, PrimaryMap, id};
use cutset_flat::{Connections, Origin, Port, PortId, Symbol};
use cutset_source::{Limit, Limits};

id!(pub JointId);

/// The value of a cut or a node.
#[derive(Clone, Debug)]
pub enum Cut {
    /// A dot.
    Nothing,
    Joint(JointId),
    /// Of two or more.
    Hierarchical(Vec<Cut>),
}

impl Cut {
    /// A hierarchical cut of one element is that element.
    pub fn of(elements: Vec<Cut>) -> Cut {
        <[Cut; 1]>::try_from(elements).map_or_else(Cut::Hierarchical, |[only]| only)
    }

    /// How many levels of hierarchy it has.
    pub fn depth(&self) -> usize {
        match self {
            Cut::Hierarchical(elements) => 1 + elements.iter().map(Cut::depth).max().unwrap_or(0),
            _ => 0,
        }
    }

    /// Its joints as written, in order.
    pub fn joints(&self, found: &mut Vec<JointId>) {
        match self {
            Cut::Nothing => {}
            Cut::Joint(joint) => found.push(*joint),
            Cut::Hierarchical(elements) => elements.iter().for_each(|element| element.joints(found)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Outside,
    /// Seen from its own model, where its through variables count with the opposite sign.
    Inside,
}

/// One list of cut variables seen from one side, or a node.
pub struct Joint {
    pub shape: Shape,
    /// With its origin, what messages call it.
    pub name: Symbol,
    pub origin: Origin,
    /// Whether a connection meets it.
    pub is_reached: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// Nothing with a shape has been connected to it yet.
    Open,
    /// It was open, and has been connected to another that was.
    Like(JointId),
    /// Consecutive ports: the across positions and then the through positions.
    Ports { first: PortId, across: u32, through: u32 },
    /// Consecutive joints. It was open, and has been connected to a hierarchical cut.
    Hierarchical { first: JointId, count: u32 },
}

pub enum Clash {
    Shapes(Cut, Cut),
    /// A node has been connected to a hierarchical cut that holds it.
    Endless,
    TooLarge,
}

#[derive(Default)]
pub struct Joints {
    limits: Limits,
    pub joints: PrimaryMap<JointId, Joint>,
    /// For each clause of each unit, from each side, once it has been asked for.
    of_clause: Vec<[Option<JointId>; 2]>,
    pub connections: Connections,
    /// How many pairs of cuts the operation at hand has come to.
    pairs: usize,
}

impl Joints {
    pub fn new(limits: Limits) -> Self {
        Joints { limits, ..Joints::default() }
    }

    pub fn reserve_clauses(&mut self, count: usize) -> u32 {
        let first = self.of_clause.len();
        self.of_clause.resize(first + count, [None; 2]);
        first as u32
    }

    pub fn of_clause(&mut self, clause: usize, side: Side) -> &mut Option<JointId> {
        &mut self.of_clause[clause][side as usize]
    }

    pub fn add(&mut self, shape: Shape, name: Symbol, origin: Origin) -> JointId {
        self.joints.push(Joint { shape, name, origin, is_reached: false })
    }

    pub fn ports(&mut self, across: &[Port], through: &[Port]) -> Shape {
        let ports = across.iter().chain(through).map(|&port| self.connections.port(port));
        Shape::Ports {
            first: ports.min().unwrap_or_default(),
            across: across.len() as u32,
            through: through.len() as u32,
        }
    }

    /// The joint that stands for all those that were connected while they were open.
    pub fn root(&mut self, joint: JointId) -> JointId {
        let mut root = joint;
        while let Shape::Like(next) = self.joints[root].shape {
            root = next;
        }
        let mut passed = joint;
        while let Shape::Like(next) = self.joints[passed].shape {
            self.joints[passed].shape = Shape::Like(root);
            passed = next;
        }
        root
    }

    /// The same cut, with a node that has become hierarchical shown as such.
    pub fn opened(&mut self, cut: &Cut) -> Cut {
        let Cut::Joint(joint) = *cut else { return cut.clone() };
        let root = self.root(joint);
        match self.joints[root].shape {
            Shape::Hierarchical { first, count } => {
                Cut::Hierarchical((0..count as usize).map(|k| Cut::Joint(JointId::new(first.index() + k))).collect())
            }
            _ => Cut::Joint(root),
        }
    }

    pub fn at(&mut self, a: &Cut, b: &Cut, origin: Origin) -> Result<(), Clash> {
        self.pairs = 0;
        self.at_depth(a, b, origin, 0)
    }

    fn at_depth(&mut self, a: &Cut, b: &Cut, origin: Origin, depth: usize) -> Result<(), Clash> {
        if depth / 2 > self.limits[Limit::Nesting] {
            return Err(Clash::Endless);
        }
        self.pairs += 1;
        if self.pairs > self.limits[Limit::Terms] {
            return Err(Clash::TooLarge);
        }
        let clash = || Clash::Shapes(a.clone(), b.clone());
        match (self.opened(a), self.opened(b)) {
            (Cut::Nothing, _) | (_, Cut::Nothing) => Ok(()),
            (Cut::Joint(x), Cut::Joint(y)) => self.join(x, y, origin).ok_or_else(clash),
            (Cut::Hierarchical(xs), Cut::Hierarchical(ys)) if xs.len() == ys.len() => {
                xs.iter().zip(&ys).try_for_each(|(x, y)| self.at_depth(x, y, origin, depth + 1))
            }
            (Cut::Joint(node), Cut::Hierarchical(elements)) | (Cut::Hierarchical(elements), Cut::Joint(node))
                if matches!(self.joints[node].shape, Shape::Open) =>
            {
                let (first, Joint { name, origin: declared, .. }) = (self.joints.next_key(), &self.joints[node]);
                let (name, declared) = (*name, *declared);
                for _ in &elements {
                    self.add(Shape::Open, name, declared);
                }
                self.joints[node].shape = Shape::Hierarchical { first, count: elements.len() as u32 };
                self.at_depth(a, b, origin, depth + 1)
            }
            _ => Err(clash()),
        }
    }

    /// `None` if their shapes differ.
    fn join(&mut self, a: JointId, b: JointId, origin: Origin) -> Option<()> {
        match (self.joints[a].shape, self.joints[b].shape) {
            (Shape::Open, Shape::Open) if a != b => self.joints[a].shape = Shape::Like(b),
            (Shape::Open, Shape::Ports { across, through, .. }) => {
                let junctions = vec![Port::Junction; (across + through) as usize];
                let (across, through) = junctions.split_at(across as usize);
                self.joints[a].shape = self.ports(across, through);
                return self.join(a, b, origin);
            }
            (Shape::Ports { .. }, Shape::Open) => return self.join(b, a, origin),
            (Shape::Ports { first, across, through }, Shape::Ports { first: other, across: n, through: m }) => {
                if (across, through) != (n, m) {
                    return None;
                }
                for position in 0..(across + through) as usize {
                    let [x, y] = [first, other].map(|port| PortId::new(port.index() + position));
                    self.connections.join(x, y, origin);
                }
            }
            _ => {}
        }
        (self.joints[a].is_reached, self.joints[b].is_reached) = (true, true);
        Some(())
    }
}
