//! Whether a model has the right equations, whatever its index: a variable and its derivatives count as one unknown.

use cutset_flat::ids::EntityRef;
use cutset_flat::{FlatModel, Role, VarId};

use super::incidence::Incidence;
use super::system::{System, Unknowns};
use crate::graph::{Deficiency, Matching, Rows};

/// Appends the optional defaults that are needed to `incidence`. Says what is wrong if it is still not balanced.
pub fn balance(
    model: &FlatModel,
    system: &System,
    incidence: &mut Incidence,
    unknown: &Unknowns,
) -> Option<Deficiency> {
    let optional = Incidence::new(model, system.optional.iter().copied());
    let lumped = |row: &[u32]| -> Vec<u32> {
        let unknowns = row.iter().map(|&column| undifferentiated(model, VarId::new(column as usize)));
        unknowns.filter(|&var| unknown.has(var)).map(|var| var.index() as u32).collect()
    };
    let graph: Rows = incidence.solvable.iter().chain(optional.solvable.iter()).map(lumped).collect();
    let (required, columns) = (incidence.len(), model.variables.len());
    let mut matching = Matching::default();
    matching.resize(graph.len(), columns);
    let open_rows = matching.maximize(&graph, 0..required, |_| true);
    matching.maximize(&graph, required..graph.len(), |_| true);
    for row in (required..graph.len()).filter(|&row| matching.column_of(row).is_some()) {
        incidence.copy_row(&optional, row - required);
    }

    let bases = unknown.iter().filter(|&var| undifferentiated(model, var) == var).map(VarId::index);
    let bases: Vec<usize> = bases.collect();
    if open_rows.is_empty() && bases.iter().all(|&column| matching.row_of(column).is_some()) {
        return None;
    }
    let graph: Rows = incidence.solvable.iter().map(lumped).collect();
    let mut matching = Matching::default();
    matching.resize(graph.len(), columns);
    let open_rows = matching.maximize(&graph, 0..graph.len(), |_| true);
    let open_columns = bases.into_iter().filter(|&column| matching.row_of(column).is_none()).collect();
    Some(Deficiency::new(&graph, columns, &matching, open_rows, open_columns))
}

/// `x`, for `x` or any derivative of it.
pub fn undifferentiated(model: &FlatModel, mut var: VarId) -> VarId {
    while let Role::Derivative(of) = model[var].role {
        var = of;
    }
    var
}
