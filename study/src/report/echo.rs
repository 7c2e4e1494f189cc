//! The echo of the input, a piece for each run.

use std::vec::IntoIter;

use cutset_source::Sources;

use crate::syntax::{EchoLine, Place};

pub struct Echo(IntoIter<EchoLine>);

impl Echo {
    pub fn new(lines: Vec<EchoLine>) -> Self {
        Echo(lines.into_iter())
    }

    /// The lines up to that of a RUN, or else all that are left.
    pub fn take(&mut self, through: Option<Place>, sources: &Sources) -> String {
        let mut text = String::new();
        for EchoLine { span, margin } in &mut self.0 {
            let Some(file) = sources.file(span) else { continue };
            if let Some(margin) = margin {
                text.extend(
                    file.text()[file.bytes(span)]
                        .split('\n')
                        .map(|line| format!("{}\n", format!("{margin:<8}{line}").trim_end())),
                );
            }
            let run = through.map(Place::outermost).filter(|&run| run >= span && span.to(run) == span);
            if run.is_some() && margin != Some('0') {
                break;
            }
        }
        text
    }
}
