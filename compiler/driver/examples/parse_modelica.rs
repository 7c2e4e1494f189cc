//! Parses Modelica files in full, annotations included: `parse_modelica FILE…`.

use std::path::Path;
use std::process::ExitCode;

use cutset_compiler::modelica::syntax::Arena;
use cutset_source::{Diagnostic, Sources};

fn parse(path: &Path, sources: &Sources) -> Result<(), Diagnostic> {
    let arena = Arena::default();
    arena.file(sources.read(path)?)?.classes.iter().try_for_each(|class| arena.parse_fully(class))
}

fn main() -> ExitCode {
    let (mut parsed, mut failed) = (0, 0);
    for path in std::env::args_os().skip(1) {
        let sources = Sources::default();
        match parse(Path::new(&path), &sources) {
            Ok(()) => parsed += 1,
            Err(error) => {
                eprint!("{}", error.render(&sources, false));
                failed += 1;
            }
        }
    }
    println!("{parsed} files parse, {failed} do not");
    if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
