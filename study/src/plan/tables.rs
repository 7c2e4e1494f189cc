//! REPORT and EXPORT objects to tables.

use cutset_source::Diagnostic;

use super::destinations::file_of;
use super::items::{Item, Items};
use super::measures::{Measure, Measures, ZoneResult};
use super::period::Period;
use crate::deck::{END_USES, Id};
use crate::expr::{Interval, Type};
use crate::messages::Messages;
use crate::report::{Cell, Column, Content, Days, Grid, Table};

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

/// A table with a row for each zone or meter.
struct BuiltIn {
    subject: &'static str,
    class: &'static str,
    /// The head and the measure of each column, for one object.
    columns: fn(Id) -> Vec<(&'static str, Measure)>,
}

const ENERGY_USE: BuiltIn = BuiltIn {
    subject: "Energy Use",
    class: "Meter",
    columns: |id| ["Tot"].into_iter().chain(END_USES).map(|head| (head, Measure::Meter(id, head))).collect(),
};

const ENERGY_BALANCE: BuiltIn = BuiltIn {
    subject: "Energy Balance",
    class: "Zone",
    columns: |id| BALANCE.map(|(head, result)| (head, Measure::Zone(id, result, result.rule()))).into(),
};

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
                    "MTR" => self.built_in(&mut grid, &ENERGY_USE, measures),
                    _ => self.built_in(&mut grid, &ENERGY_BALANCE, measures),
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

    fn built_in(&self, grid: &mut Grid, &BuiltIn { subject, class, columns }: &BuiltIn, measures: &mut Measures) {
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
        let heads = columns(Id::TOP);
        for (head, measure) in &heads {
            grid.columns.push(Column::new(
                head,
                width,
                if is_temperature(measure) { decimals.and(Some(2)) } else { decimals },
            ));
        }
        grid.columns[0].gap = 0;
        for (name, ids) in groups.into_iter().filter(|(_, ids)| !ids.is_empty()) {
            let results = heads.iter().enumerate().map(|(column, (_, measure))| Cell::Results {
                numbers: ids.iter().map(|&id| measures.number(columns(id).swap_remove(column).1)).collect(),
                // Temperatures are averaged over the objects, and energies are summed.
                divisor: if is_temperature(measure) {
                    ids.len() as f64
                } else {
                    self.item.fixed(&self.member("BtuSf"))
                },
            });
            let label = shows_name.then(|| Cell::Text(name.as_str().into()));
            grid.rows
                .push(label.into_iter().chain(times.iter().map(|(_, cell)| cell.clone())).chain(results).collect());
        }
    }
}

fn is_temperature(measure: &Measure) -> bool {
    matches!(measure, Measure::Zone(_, result, _) if result.is_temperature())
}
