//! The list of a sequence's tags.

use cutset_source::Sources;
use serde_json::json;

use super::assumed::assuming_values;
use super::sheet::{ListFormat, Sheet};
use super::{Made, with_class};
use crate::modelica::Result;
use crate::modelica::describe::tags::{Tag, dotted, tags_under};
use crate::request::Request;

/// Every tag of a sequence, with the instance or the connection that bears it.
pub fn tags(request: &Request, sources: &Sources, format: ListFormat) -> Result<Made<String>> {
    with_class(request, sources, |front, class| {
        let (tags, warning) = assuming_values(front, "tags are listed", |front| {
            let top = front.top_instance(class)?;
            tags_under(front, top)
        })?;
        front.model.warnings.extend(warning);
        let name = class.definition.name;
        let row = |tag: Tag| vec![dotted(name, &tag.path), tag.language, tag.text];
        let rows = tags.into_iter().map(row).collect();
        let sheet = Sheet { headings: &["Instance", "Language", "Text"], rows };
        let entry = |row: &Vec<String>| json!({"instance": row[0], "language": row[1], "text": row[2]});
        Ok(sheet.render(format, &format!("Tags of {name}"), || sheet.rows.iter().map(entry).collect()))
    })
}
