//! A table's numbers, which translation knows unless some are parameters that initialization finds.

use std::sync::Arc;

use cutset_flat::external::tables::{self, Axis, Cells, LookUp, Query, Recipe};
use cutset_flat::{ExprId, Routine};
use cutset_results::Matrix;

use crate::modelica::Result;
use crate::modelica::evaluate::external::Call;
use crate::modelica::evaluate::external::files::read_matrix;

pub struct Table {
    /// The table itself, or else one of the same size and kind with stand-ins for its numbers.
    pub shape: Arc<tables::Table>,
    /// Row by row, if only the run knows them.
    cells: Vec<ExprId>,
    columns: usize,
    /// One for each [`Query`], so that equal look-ups are one.
    routines: [Arc<dyn Routine>; 2],
}

impl Table {
    /// From the call's file or else its argument. `csv` is the position of the delimiter, if given.
    pub fn read(call: &mut Call, csv: usize, recipe: Recipe) -> Result<Self> {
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
        let Matrix { columns, ref values } = matrix;
        let shape = Arc::new(recipe.build(Cells { columns, values }).map_err(|complaint| call.error(complaint))?);
        let routines = [Query::Piece, Query::NextEvent].map(|query| match LookUp::new(query, shape.clone()) {
            look_up if cells.is_empty() => Arc::new(look_up) as _,
            look_up => Arc::new(look_up.built_in_run(recipe.clone(), columns, cells.len())) as _,
        });
        Ok(Table { shape, cells, columns, routines })
    }

    /// The outputs of a look-up, which are constant in `inputs` between jumps.
    pub fn apply(&self, call: &mut Call, query: Query, inputs: &[ExprId]) -> Vec<ExprId> {
        call.apply(self.routines[query as usize].clone(), &[inputs, &self.cells].concat())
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
}
