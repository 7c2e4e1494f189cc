//! Bounds, far above real use, that keep any text from exhausting time, memory or stack.

/// Of brackets, conditionals, model definitions, cuts within cuts and calls within functions.
pub const DEEPEST_NESTING: usize = 200;

/// Submodels, variables and statements of one model, with those of everything in it.
pub const LARGEST_MODEL: u64 = 30_000_000;

/// Cuts within one hierarchical cut.
pub const LARGEST_CUT: usize = 1_000_000;

/// Calls of functions that one written call may unfold into.
pub const MOST_INLINED_CALLS: usize = 100_000;

pub const HIGHEST_DERIVATIVE: u32 = 12;
