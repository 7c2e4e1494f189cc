//! The one way to load, translate and run a model, which the command, the library and decks all take.

pub mod calculation;
pub mod sweep;

pub use cutset_backend::{Designer, Engine, Translation, codegen, report, structure, translate};
pub use cutset_flat as flat;
pub use cutset_frontend::{Request, browse, cdl, guest, library, load, load_with_metadata, modelica, part};
pub use cutset_runtime as run;
