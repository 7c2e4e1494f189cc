//! DYMOLA parts and functions for a model in another language.

use cutset_flat::FlatModel;
use cutset_source::Diagnostic;

use super::catalog::Sort;
use super::{FrontEnd, flatten};
use crate::part::{Call, Guest, Part, PartOrder, Value};

impl Guest for FrontEnd {
    fn instantiate(&mut self, model: &mut FlatModel, order: &PartOrder) -> Result<Option<Part>, Diagnostic> {
        order.check_depth(model)?;
        let class = self.library_class(order.beside, order.class, order.origin.span, model)?;
        class.map(|class| flatten::part(self, class, order, model)).transpose()
    }

    fn call(&mut self, model: &mut FlatModel, call: &Call) -> Result<Option<Vec<Value>>, Diagnostic> {
        let function = self.catalog.find_in_libraries(call.beside, Sort::Function, call.function, model)?;
        function.map(|function| Ok(vec![Value::Scalar(flatten::call(self, function, call, model)?)])).transpose()
    }
}
