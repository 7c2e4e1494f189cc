//! A look-up in a table, as a routine.

use std::sync::{Arc, Mutex, PoisonError};

use cutset_source::Diagnostic;
use serde::{Deserialize, Serialize};

use super::{Axis, Built, Cells, Extrapolation, Recipe, Table};
use crate::expr::{Breakpoints, Nodes, Routine, Tangent};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Query {
    /// The origin along each axis, and then the coefficients.
    Piece,
    NextEvent,
}

#[derive(Serialize, Deserialize)]
pub struct LookUp {
    query: Query,
    #[serde(with = "crate::shared")]
    table: Arc<Table>,
    late: Option<Late>,
}

/// For a table whose numbers only initialization finds. They follow the other inputs.
#[derive(Serialize, Deserialize)]
struct Late {
    recipe: Recipe,
    columns: usize,
    cell_count: usize,
    /// The table is built again only when its numbers differ from these.
    #[serde(skip)]
    latest: Mutex<Option<BuiltFrom>>,
}

/// Numbers, and the table that they make.
type BuiltFrom = (Vec<f64>, Built<Arc<Table>>);

impl LookUp {
    pub fn new(query: Query, table: Arc<Table>) -> Self {
        LookUp { query, table, late: None }
    }

    /// The table so far only stands in for the one that the recipe will make.
    pub fn built_in_run(self, recipe: Recipe, columns: usize, cell_count: usize) -> Self {
        LookUp { late: Some(Late { recipe, columns, cell_count, latest: Mutex::default() }), ..self }
    }

    fn answer(&self, table: &Table, inputs: &[f64], outputs: &mut [f64]) {
        match table {
            Table::Curves(curves) => curves.look_up(inputs[0], inputs[1], outputs),
            Table::Surface(surface) => surface.look_up(inputs, outputs),
            Table::Timetable(timetable) if self.query == Query::Piece => timetable.look_up(inputs, outputs),
            Table::Timetable(timetable) => outputs[0] = timetable.next_event(inputs[0], inputs[1], inputs[2]),
        }
    }
}

impl Late {
    fn table(&self, inputs: &[f64]) -> Built<Arc<Table>> {
        let values = &inputs[inputs.len() - self.cell_count..];
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        latest.take_if(|(known, _)| known != values);
        let build = || (values.to_vec(), self.recipe.build(Cells { columns: self.columns, values }).map(Arc::new));
        latest.get_or_insert_with(build).1.clone()
    }
}

#[typetag::serde]
impl Routine for LookUp {
    fn name(&self) -> &str {
        match (self.query, &*self.table) {
            (Query::NextEvent, _) => "nextTimeEvent",
            (_, Table::Timetable(_)) => "timeTable",
            _ => "table",
        }
    }

    fn output_count(&self) -> usize {
        let axes = self.table.axes();
        if self.query == Query::Piece {
            axes.len() + axes.iter().map(|axis| axis.terms()).product::<usize>()
        } else {
            1
        }
    }

    fn call(&self, inputs: &[f64], outputs: &mut [f64]) {
        let Some(late) = &self.late else { return self.answer(&self.table, inputs, outputs) };
        match late.table(inputs) {
            Ok(table) => self.answer(&table, &inputs[..inputs.len() - late.cell_count], outputs),
            Err(_) => outputs.fill(f64::NAN),
        }
    }

    fn tangent(&self, moves: &[bool]) -> Tangent {
        self.late.as_ref().map_or(Tangent::Zero, |late| Tangent::NumericalFrom(moves.len() - late.cell_count))
    }

    fn breakpoints(&self, input_count: usize) -> Vec<Breakpoints> {
        // For each axis: its input, the one that shifts it, and the row and column of its first node.
        let places: &[(usize, Option<usize>, [usize; 2])] = match &*self.table {
            _ if self.query == Query::NextEvent || self.table.has_event_at_every_node() => &[],
            Table::Curves(_) => &[(1, None, [0, 0])],
            Table::Surface(_) => &[(0, None, [1, 0]), (1, None, [0, 1])],
            Table::Timetable(_) => &[(4, Some(2), [0, 0])],
        };
        let along = |(axis, &(input, shift, [row, column])): (&Axis, &(usize, Option<usize>, [usize; 2]))| {
            let nodes = self.late.as_ref().map_or(Nodes::Numbers(axis.bends.clone()), |late| {
                let first = input_count - late.cell_count + row * late.columns + column;
                Nodes::Inputs(
                    (first..).step_by(if column == 0 { late.columns } else { 1 }).take(axis.nodes.len()).collect(),
                )
            });
            Breakpoints { input, shift, nodes, is_periodic: axis.extrapolation == Extrapolation::Periodic }
        };
        self.table.axes().iter().zip(places).map(along).collect()
    }

    fn explain(&self, inputs: &[f64]) -> Option<Diagnostic> {
        self.late.as_ref()?.table(inputs).err().map(Diagnostic::error)
    }
}
