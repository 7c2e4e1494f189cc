//! Model text to runnable model, for cutset.
