//! A table's numbers, which translation knows unless some are parameters that initialization finds.

use std::sync::{Arc, Mutex, PoisonError};

use cutset_flat::{Breakpoints, ExprId, Node, Nodes, Routine, Tangent};
use cutset_results::Matrix;

use super::axis::{Axis, Extrapolation};
use crate::modelica::Result;
use crate::modelica::external::Call;
use crate::modelica::external::computation::Computation;
use crate::modelica::external::files::read_matrix;

/// A table, or what is wrong with its numbers.
pub type Built<T> = std::result::Result<T, String>;
type Build<T> = dyn Fn(&Matrix) -> Built<T> + Send + Sync;
type LookUp<T> = fn(&T, &[f64], &mut [f64]);

pub struct Table<T> {
    /// The table itself, or else one of the same size and kind with stand-ins for its numbers.
    pub shape: Arc<T>,
    /// Row by row, if only the run knows them.
    cells: Vec<ExprId>,
    columns: usize,
    build: Arc<Build<T>>,
}

impl<T: Send + Sync + 'static> Table<T> {
    /// From the call's file or else its argument. `csv` is the position of the delimiter, if given.
    pub fn read(
        call: &mut Call,
        csv: usize,
        build: impl Fn(&Matrix) -> Built<T> + Send + Sync + 'static,
    ) -> Result<Self> {
        // The first interface has the table's name before the file's.
        let first = usize::from(call.name().ends_with("_init"));
        let (file, name) = (call.text(first)?, call.text(1 - first)?);
        let is_given = |text: &str| !text.trim().is_empty() && text != "NoName";
        let mut cells = Vec::new();
        let matrix = if is_given(&file) {
            let has_options = call.argument_count() > csv + 1;
            let (delimiter, header_lines) =
                if has_options { (call.text(csv)?, call.constant(csv + 1)?) } else { (",".into(), 0.0) };
            let path = call.resource(&file)?;
            read_matrix(call, &path, &name, &delimiter, header_lines as usize)?
        } else if is_given(&name) {
            let complaint = format!("the table {name} needs a fileName: tables in C code (usertab) are not supported");
            return Err(call.error(complaint));
        } else {
            let columns = call.dims(2)?.get(1).copied().unwrap_or(0);
            if columns > 0 && call.awaits_initialization(2)? {
                cells = call.numbers(2)?;
                Matrix { columns, values: (0..cells.len()).map(|at| (at / columns + at % columns) as f64).collect() }
            } else {
                Matrix { columns, values: call.constants(2)? }
            }
        };
        if matrix.values.is_empty() || matrix.columns < 2 {
            return Err(call.error("a table needs at least one row of two columns"));
        }
        let shape = Arc::new(build(&matrix).map_err(|complaint| call.error(complaint))?);
        Ok(Table { shape, cells, columns: matrix.columns, build: Arc::new(build) })
    }

    /// The ends of one of the shape's axes, whose first node is in the given row and column of the table. An axis runs
    /// down the first column or along the first row.
    pub fn ends(&self, call: &mut Call, axis: &Axis, [row, column]: [usize; 2]) -> [ExprId; 2] {
        if self.cells.is_empty() {
            return <[f64; 2]>::from(axis.ends()).map(|end| call.model().exprs.number(end));
        }
        let last = if column == 0 { self.cells.len() - self.columns } else { self.columns - 1 };
        [self.cells[row * self.columns + column], self.cells[last]]
    }

    /// Tells the run where the look-up that gave `piece` bends. `input` and `shift` are positions among its inputs, and the
    /// axis is placed as for [`Table::ends`].
    pub fn declare_breakpoints(
        &self,
        call: &mut Call,
        piece: ExprId,
        (input, shift): (usize, Option<usize>),
        axis: &Axis,
        [row, column]: [usize; 2],
    ) {
        let exprs = &mut call.model().exprs;
        let Node::Output(look_up, _) = exprs[piece] else { return };
        let Node::Call(routine, _) = exprs[look_up] else { return };
        let first = exprs.operands(look_up).len().saturating_sub(self.cells.len()) + row * self.columns + column;
        let stride = if column == 0 { self.columns } else { 1 };
        let nodes = match self.cells.is_empty() {
            true => Nodes::Numbers(axis.bends.clone()),
            false => Nodes::Inputs((0..axis.nodes.len()).map(|node| first + node * stride).collect()),
        };
        let is_periodic = axis.extrapolation == Extrapolation::Periodic;
        exprs.breakpoints.entry(routine).or_default().push(Breakpoints { input, shift, nodes, is_periodic });
    }

    /// The outputs of a look-up, which must be constant in `inputs` between jumps.
    pub fn apply(
        &self,
        call: &mut Call,
        name: &str,
        inputs: &[ExprId],
        outputs: usize,
        look_up: LookUp<T>,
    ) -> Vec<ExprId> {
        if self.cells.is_empty() {
            let table = self.shape.clone();
            return call.apply(Computation::stepwise(name, outputs, move |it, out| look_up(&table, it, out)), inputs);
        }
        let (name, build, latest) = (name.into(), self.build.clone(), Mutex::default());
        let routine = Late { name, inputs: inputs.len(), outputs, columns: self.columns, build, look_up, latest };
        call.apply(Arc::new(routine), &[inputs, &self.cells].concat())
    }
}

/// A look-up whose inputs are followed by the table's numbers.
struct Late<T> {
    name: String,
    inputs: usize,
    outputs: usize,
    columns: usize,
    build: Arc<Build<T>>,
    look_up: LookUp<T>,
    /// The table is built again only when its numbers differ from these.
    latest: Mutex<Option<(Matrix, Built<Arc<T>>)>>,
}

impl<T> Late<T> {
    fn table(&self, cells: &[f64]) -> Built<Arc<T>> {
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        latest.take_if(|(matrix, _)| matrix.values != cells);
        let (_, table) = latest.get_or_insert_with(|| {
            let matrix = Matrix { columns: self.columns, values: cells.to_vec() };
            let table = (self.build)(&matrix).map(Arc::new);
            (matrix, table)
        });
        table.clone()
    }
}

impl<T: Send + Sync + 'static> Routine for Late<T> {
    fn name(&self) -> &str {
        &self.name
    }

    fn output_count(&self) -> usize {
        self.outputs
    }

    fn call(&self, inputs: &[f64], outputs: &mut [f64]) {
        let (inputs, cells) = inputs.split_at(self.inputs);
        match self.table(cells) {
            Ok(table) => (self.look_up)(&table, inputs, outputs),
            Err(_) => outputs.fill(f64::NAN),
        }
    }

    fn tangent(&self) -> Tangent {
        Tangent::NumericalFrom(self.inputs)
    }

    fn explain(&self, inputs: &[f64]) -> Option<String> {
        self.table(&inputs[self.inputs..]).err()
    }
}
