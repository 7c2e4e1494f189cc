//! Which decimal mark a table uses.

use std::str::FromStr;

use cutset_source::Diagnostic;
use cutset_source::choice::DECIMAL;

use super::layout::is_comment;
use super::{Field, File, Records, cell, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

impl FromStr for DecimalMark {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "point" | "." => Ok(DecimalMark::Point),
            "comma" | "," => Ok(DecimalMark::Comma),
            _ => Err("expected `point` or `comma`".into()),
        }
    }
}

impl DecimalMark {
    pub fn help() -> String {
        format!("give {DECIMAL} comma or {DECIMAL} point")
    }

    /// The mark of the first cell that is a number with only one of them. `stated` counts only if there is no such
    /// cell, so that it cannot spoil another table of the same command. The error is a cell that is left in doubt.
    pub fn of<'a>(body: &Records<'a>, stated: Option<DecimalMark>) -> Result<DecimalMark, Field<'a>> {
        // Semicolons come from the countries in which 1.234 is above a thousand.
        let point_may_group = body.separator() == b';' || (body.separator() != b',' && stated.is_some());
        let (mut body, mut row, mut doubtful) = (body.clone(), Vec::new(), None);
        while body.read(&mut row) {
            for field in row.iter().filter(|field| field.text.contains(['.', ',']) && !is_comment(&row)) {
                match [DecimalMark::Point, DecimalMark::Comma].map(|mark| cell::value(&field.text, mark)) {
                    [Some(_), None] => return Ok(DecimalMark::Point),
                    [None, Some(_)] => return Ok(DecimalMark::Comma),
                    [Some(_), Some(_)] if point_may_group || field.text.contains(',') => {
                        doubtful.get_or_insert_with(|| field.clone());
                    }
                    _ => {}
                }
            }
        }
        doubtful.map_or(Ok(DecimalMark::Point), |field| stated.ok_or(field))
    }

    /// What to say of the error of [`DecimalMark::of`].
    pub fn doubt(field: &Field) -> String {
        let mark = if field.text.contains(',') { "comma" } else { "point" };
        format!("the {mark} in {} may be a decimal mark or may group thousands", quoted(&field.text))
    }

    /// The number that a cell holds, if it is one and has no unit.
    pub fn number(self, text: &str) -> Option<f64> {
        if let cell::Cell::Number(value) = cell::read(text, self) { Some(value) } else { None }
    }

    pub(super) fn in_file(file: File, body: &Records, stated: Option<Self>) -> Result<Self, Diagnostic> {
        Self::of(body, stated).map_err(|field| file.error(field.at, Self::doubt(&field)).help(Self::help()))
    }
}
