//! REPORT and EXPORT objects to tables, and the files that they go to.

use cutset_source::Diagnostic;

use super::items::{Item, Items};
use super::measures::{Measure, Measures, ZoneResult};
use super::period::Period;
use crate::deck::{END_USES, Id};
use crate::expr::{Interval, Type};
use crate::files::{Files, identity};
use crate::messages::Messages;
use crate::report::{Cell, Column, Content, Days, Destination, Grid, Table};

const BALANCE: [(&str, ZoneResult); 9] = [
    ("Tair", ZoneResult::Air),
    ("Cond", ZoneResult::Conduction),
    ("InfS", ZoneResult::Infiltration),
    ("Slr", ZoneResult::Solar),
    ("IgnS", ZoneResult::Gains),
    ("Mass", ZoneResult::Mass),
    ("Izone", ZoneResult::Interzone),
    ("MechS", ZoneResult::Mechanical),
    ("BalS", ZoneResult::Balance),
];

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

fn file_of(table: &Item, items: &Items) -> Result<Id, Diagnostic> {
    let (member, class) =
        if table.is("EXPORT") { ("exExportfile", "EXPORTFILE") } else { ("rpReportfile", "REPORTFILE") };
    let primary = || items.of(class).find(|file| file.object.name.eq_ignore_ascii_case("Primary")).map(|file| file.id);
    table
        .parent(member)
        .or_else(primary)
        .ok_or_else(|| table.object.place.error(format!("{table} needs `{member}`, since \"Primary\" was deleted")))
}

pub fn tables(items: &Items, period: &Period, measures: &mut Measures, messages: &mut Messages) -> Vec<Table> {
    for (class, member) in [("REPORTCOL", "colReport"), ("EXPORTCOL", "colExport")] {
        let strays = items.of(class).filter(|column| column.parent(member).is_none());
        messages.extend(strays.filter_map(|column| column.needs(member, "or a table to stand in").err()));
    }
    let requests = items.all().filter(|item| item.is("REPORT") || item.is("EXPORT"));
    let requests = requests.map(|item| Request { item, items, is_export: item.is("EXPORT") });
    let mut tables: Vec<Table> =
        requests.filter_map(|request| messages.keep(request.table(period, measures))).flatten().collect();
    tables.sort_by_key(|table| matches!(table.content, Content::Log | Content::Input));
    tables
}

/// A REPORT or an EXPORT, whose members differ only in their prefix.
struct Request<'a> {
    item: &'a Item,
    items: &'a Items,
    is_export: bool,
}

impl Request<'_> {
    fn member(&self, rest: &str) -> String {
        format!("{}{rest}", if self.is_export { "ex" } else { "rp" })
    }

    fn text(&self, rest: &str) -> &str {
        self.item.text(&self.member(rest))
    }

    fn columns(&self) -> impl Iterator<Item = &Item> {
        let (class, member) = if self.is_export { ("EXPORTCOL", "colExport") } else { ("REPORTCOL", "colReport") };
        self.items.of(class).filter(move |column| column.parent(member) == Some(self.item.id))
    }

    /// `None` for a table of all zones or meters where there are none.
    fn table(&self, period: &Period, measures: &mut Measures) -> Result<Option<Table>, Diagnostic> {
        let kind = self.text("Type");
        let is_kind = |wanted: &str| (kind == wanted, format!("{} = {wanted}", self.member("Type")));
        for (member, (is_needed, what)) in [("Meter", is_kind("MTR")), ("Zone", is_kind("ZEB"))] {
            self.item.goes_with(&self.member(member), is_needed, &what)?;
        }
        match self.columns().next() {
            Some(column) if kind != "UDT" => {
                return Err(column.object.place.error(format!("only a UDT table has columns, and this one is {kind}")));
            }
            None if kind == "UDT" => return Err(self.item.object.place.error(format!("{} has no columns", self.item))),
            _ => {}
        }
        let content = match kind {
            "ERR" => Content::Warnings,
            "SUM" => Content::Sizes,
            "LOG" => Content::Log,
            "INP" => Content::Input,
            _ => {
                let mut grid = self.grid(period)?;
                match kind {
                    "UDT" => self.user_columns(&mut grid),
                    "MTR" => self.built_in(
                        &mut grid,
                        "Energy Use",
                        "Meter",
                        &["Tot"].into_iter().chain(END_USES).collect::<Vec<_>>(),
                        &mut |id, column| {
                            (
                                measures
                                    .number(Measure::Meter(id, if column == 0 { "Tot" } else { END_USES[column - 1] })),
                                false,
                            )
                        },
                    ),
                    _ => self.built_in(
                        &mut grid,
                        "Energy Balance",
                        "Zone",
                        &BALANCE.map(|(head, _)| head),
                        &mut |id, column| {
                            let result = BALANCE[column].1;
                            (measures.number(Measure::Zone(id, result, result.rule())), result.is_temperature())
                        },
                    ),
                }
                if grid.rows.is_empty() {
                    return Ok(None);
                }
                Content::Grid(grid)
            }
        };
        Ok(Some(Table { file: file_of(self.item, self.items)?, content }))
    }

    fn grid(&self, period: &Period) -> Result<Grid, Diagnostic> {
        let (item, frequency) = (self.item, self.text("Freq"));
        item.needs(&self.member("Freq"), &format!("for a table of type {}", self.text("Type")))?;
        let interval = Interval::named(frequency).unwrap_or(Interval::Subhour);
        let (first, last, when) =
            (self.member("DayBeg"), self.member("DayEnd"), format!("with the frequency {frequency}"));
        match interval {
            Interval::Phase => item.refuses(&first, &when).and(item.refuses(&last, &when))?,
            Interval::Month => {}
            _ => item.needs(&first, &when)?,
        }
        let first = item.day(&first).unwrap_or(period.main.start);
        let last = item.day(&last).unwrap_or(if interval > Interval::Month { first } else { period.main.end - 1 });
        Ok(Grid {
            is_export: self.is_export,
            title: Some(self.text("Title").to_string()).filter(|title| !title.is_empty()),
            subject: format!("User-defined {}", if self.is_export { "Export" } else { "Report" }),
            interval,
            adds_hours: frequency == "HOURANDSUB",
            days: Days { first, last },
            condition: item.live(&self.member("Cond")).cloned(),
            header: self.text("Header").into(),
            has_footer: self.text("Footer") == "YES",
            has_totals: false,
            columns: Vec::new(),
            rows: Vec::new(),
        })
    }

    fn user_columns(&self, grid: &mut Grid) {
        let mut row = Vec::new();
        for (column, value) in self.columns().filter_map(|column| Some((column, column.live("colVal")?))) {
            let side = column.text("colJust");
            grid.columns.push(Column {
                head: if column.is_given("colHead") { column.text("colHead") } else { &column.object.name }.into(),
                width: match column.fixed("colWid") as usize {
                    0 => 10,
                    width => width,
                },
                decimals: column.number("colDec").map(|decimals| decimals as usize),
                gap: column.fixed("colGap") as usize,
                is_left: if side.is_empty() { value.node.value_type == Type::Text } else { side.starts_with('L') },
                aligns_point: side.is_empty(),
            });
            row.push(Cell::Expression(value.clone()));
        }
        grid.rows.push(row);
    }

    /// `measure` gives the number of an object's result in a column, and whether a sum of objects averages it.
    fn built_in(
        &self,
        grid: &mut Grid,
        subject: &str,
        class: &str,
        heads: &[&str],
        measure: &mut dyn FnMut(Id, usize) -> (usize, bool),
    ) {
        let (member, all) = (self.member(class), self.items.of(class).map(|item| item.id).collect::<Vec<_>>());
        let name = |id: Id| self.items[id].object.name.to_string();
        let is_all = self.text(class).eq_ignore_ascii_case("ALL");
        let (about, groups) = match self.item.reference(&member) {
            Some(id) => (format!("{} \"{}\"", class.to_lowercase(), name(id)), vec![(name(id), vec![id])]),
            None if is_all => (format!("All {class}s"), all.iter().map(|&id| (name(id), vec![id])).collect()),
            None => (format!("Sum of {class}s"), vec![(format!("Sum of {class}s"), all)]),
        };
        (grid.subject, grid.has_totals) = (format!("{subject}, {about}"), !self.is_export);
        let shows_name = is_all || self.is_export;
        let times = Cell::times(grid.interval, self.is_export);
        grid.columns.extend(shows_name.then(|| Column { is_left: true, ..Column::new(class, 17, None) }));
        grid.columns.extend(times.iter().map(|(head, _)| Column::new(head, head.len().max(3), None)));
        let (width, decimals) = if self.is_export { (13, None) } else { (6, Some(3)) };
        grid.columns.extend(
            heads
                .iter()
                .map(|&head| Column::new(head, width, if head == "Tair" { decimals.and(Some(2)) } else { decimals })),
        );
        grid.columns[0].gap = 0;
        for (name, ids) in groups.into_iter().filter(|(_, ids)| !ids.is_empty()) {
            let results = (0..heads.len()).map(|column| {
                let (numbers, averages): (Vec<usize>, Vec<bool>) = ids.iter().map(|&id| measure(id, column)).unzip();
                Cell::Results {
                    numbers,
                    divisor: if averages[0] { ids.len() as f64 } else { self.item.fixed(&self.member("BtuSf")) },
                }
            });
            let label = shows_name.then(|| Cell::Text(name.as_str().into()));
            grid.rows
                .push(label.into_iter().chain(times.iter().map(|(_, cell)| cell.clone())).chain(results).collect());
        }
    }
}
