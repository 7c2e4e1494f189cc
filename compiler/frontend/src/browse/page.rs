//! What is said about a type, whatever its language, and its layout as text.

use std::fmt;

use cutset_source::{TextTable, shortened_to};

/// A default may be a whole table, which would push its description off the screen.
const LONGEST_VALUE: usize = 48;

/// A type's line in a list.
#[derive(Default)]
pub struct Entry {
    pub name: String,
    pub kind: String,
    pub description: String,
    /// The folder of a library on the search path.
    pub folder: String,
    /// It holds types and has no instances.
    pub is_library: bool,
}

impl Entry {
    pub fn matches(&self, words: &str) -> bool {
        let text = format!("{} {}", self.name, self.description).to_lowercase();
        words.to_lowercase().split_whitespace().all(|word| text.contains(word))
    }
}

pub fn table<'a>(entries: impl Iterator<Item = &'a Entry>) -> TextTable {
    let mut table = TextTable::new(&["name", "kind", "in", "description"]);
    for Entry { name, kind, folder, description, .. } in entries {
        table.row([name, kind, folder, description].map(|cell| one_line(cell)));
    }
    table
}

/// In the order of a page's tables.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Section {
    Literal,
    Parameter,
    Input,
    Output,
    Cut,
    Path,
    Connector,
    /// Also a parameter that is final.
    Constant,
    External,
    #[default]
    Variable,
    Part,
}

impl Section {
    /// The headings of the names and of the values.
    fn headings(self) -> [&'static str; 2] {
        match self {
            Section::Literal => ["literal", "ordinal"],
            Section::Parameter => ["parameter", "default"],
            Section::Input => ["input", "default"],
            Section::Output => ["output", "value"],
            Section::Cut => ["cut", "holds"],
            Section::Path => ["path", "joins"],
            Section::Connector => ["connector", "holds"],
            Section::Constant => ["constant", "value"],
            Section::External => ["external", "value"],
            Section::Variable => ["variable", "value"],
            Section::Part => ["part", "value"],
        }
    }
}

#[derive(Default)]
pub struct Row {
    pub section: Section,
    pub name: String,
    pub type_name: String,
    pub value: String,
    pub unit: String,
    /// Under which it exists.
    pub condition: String,
    pub description: String,
}

pub struct Page {
    entry: Entry,
    pub place: String,
    /// Lines under the description, such as what a class extends.
    pub remarks: Vec<String>,
    pub rows: Vec<Row>,
    pub equations: Vec<String>,
    pub members: Vec<Entry>,
}

impl Page {
    pub fn new(entry: Entry) -> Page {
        let (place, remarks, rows, equations, members) = Default::default();
        Page { entry, place, remarks, rows, equations, members }
    }
}

impl fmt::Display for Page {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Entry { name, kind, description, .. } = &self.entry;
        writeln!(out, "{kind} {name}")?;
        for line in [description].into_iter().chain(&self.remarks).chain([&self.place]) {
            if !line.is_empty() {
                writeln!(out, "  {}", one_line(line))?;
            }
        }
        let mut rows: Vec<&Row> = self.rows.iter().collect();
        rows.sort_by_key(|row| row.section);
        for rows in rows.chunk_by(|a, b| a.section == b.section) {
            let [names, values] = rows[0].section.headings();
            let mut table = TextTable::new(&[names, "type", values, "unit", "only if", "description"]);
            for Row { name, type_name, value, unit, condition, description, .. } in rows {
                let [value, condition] = [value, condition].map(|text| brief(text));
                table.row([name, type_name, &value, unit, &condition, description].map(|cell| one_line(cell)));
            }
            write!(out, "\n{table}")?;
        }
        if !self.equations.is_empty() {
            writeln!(out, "\nequations\n{}", self.equations.join("\n"))?;
        }
        if !self.members.is_empty() {
            write!(out, "\n{}", table(self.members.iter()))?;
        }
        Ok(())
    }
}

/// Of a long expression, dotted names keep their last two parts, and then its beginning is kept.
fn brief(expression: &str) -> String {
    if expression.len() <= LONGEST_VALUE {
        return expression.into();
    }
    let ending = |piece: &str| match piece.rmatch_indices('.').nth(1) {
        Some((dot, _)) if piece.starts_with(char::is_alphabetic) => format!("…{}", &piece[dot + 1..]),
        _ => piece.to_string(),
    };
    let pieces = expression.split_inclusive(|c: char| !c.is_alphanumeric() && c != '.' && c != '_');
    shortened_to(pieces.map(ending).collect(), LONGEST_VALUE)
}

/// Control characters go too, so that a library's text cannot command the terminal.
pub fn one_line(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}
