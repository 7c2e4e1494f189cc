//! REPORTFILE and EXPORTFILE objects to the files that tables go to.

use cutset_source::Diagnostic;
use cutset_source::ledger::identity;

use super::items::{Item, Items};
use crate::deck::Id;
use crate::files::Files;
use crate::messages::Messages;
use crate::report::Destination;

pub fn destinations(items: &Items, files: &Files, messages: &mut Messages) -> Vec<Destination> {
    let mut destinations: Vec<Destination> = Vec::new();
    for (class, prefix, extension) in [("REPORTFILE", "rf", "rep"), ("EXPORTFILE", "xf", "csv")] {
        for item in items.of(class) {
            let member = format!("{prefix}FileName");
            if !item.object.name.eq_ignore_ascii_case("Primary")
                && messages.keep(item.needs(&member, "to write to")).is_none()
            {
                continue;
            }
            let path = files.output(Some(item.text(&member)).filter(|_| item.is_given(&member)), extension);
            let status = item.text(&format!("{prefix}FileStat"));
            let (appends, must_be_new, place) = (status == "APPEND", status == "NEW", item.at(&member));
            let is_used = |table: &Item| file_of(table, items).is_ok_and(|file| file == item.id);
            if !item.is_given(&member) && !items.of(&class.replace("FILE", "")).any(is_used) {
                continue;
            }
            if let Some(other) = destinations.iter().find(|other| identity(&other.path) == identity(&path)) {
                messages.add(
                    other.place.mark(place.error(format!("two files are both named {}", path.display())), "the other"),
                );
            }
            destinations.push(Destination { id: item.id, path, appends, must_be_new, place });
        }
    }
    destinations
}

pub fn file_of(table: &Item, items: &Items) -> Result<Id, Diagnostic> {
    let (member, class) =
        if table.is("EXPORT") { ("exExportfile", "EXPORTFILE") } else { ("rpReportfile", "REPORTFILE") };
    let primary = || items.of(class).find(|file| file.object.name.eq_ignore_ascii_case("Primary")).map(|file| file.id);
    table
        .parent(member)
        .or_else(primary)
        .ok_or_else(|| table.object.place.error(format!("{table} needs `{member}`, since \"Primary\" was deleted")))
}
