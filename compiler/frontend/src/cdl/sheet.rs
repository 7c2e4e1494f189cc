//! A table of texts in the formats that lists are offered in.

use cutset_results::{csv_text, escape_markup};
use cutset_source::TextTable;
use serde_json::Value;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ListFormat {
    Text,
    Csv,
    Json,
    Html,
}

pub struct Sheet {
    pub headings: &'static [&'static str],
    pub rows: Vec<Vec<String>>,
}

impl Sheet {
    /// JSON has a structure of its own, which the caller gives.
    pub fn render(&self, format: ListFormat, title: &str, json: impl FnOnce() -> Value) -> String {
        match format {
            ListFormat::Text => {
                let on_one_line = |cell: &String| match cell.is_empty() {
                    true => "-".to_string(),
                    false => cell.split_whitespace().collect::<Vec<_>>().join(" "),
                };
                let mut table = TextTable::new(self.headings);
                self.rows.iter().for_each(|row| table.row(row.iter().map(on_one_line)));
                table.to_string()
            }
            ListFormat::Csv => {
                let line =
                    |row: &Vec<String>| row.iter().map(|cell| csv_text(cell)).collect::<Vec<_>>().join(",") + "\n";
                self.headings.join(",") + "\n" + &self.rows.iter().map(line).collect::<String>()
            }
            ListFormat::Json => format!("{:#}\n", json()),
            ListFormat::Html => {
                let rows = self.rows.iter().map(|row| row.iter().map(|cell| escape_markup(cell)).collect());
                page(title, &format!("<h1>{}</h1>\n{}", escape_markup(title), html_table(self.headings, rows)))
            }
        }
    }
}

/// The cells are HTML already.
pub fn html_table(headings: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let rows: String = rows.map(|row| format!("<tr><td>{}</td></tr>\n", row.join("</td><td>"))).collect();
    format!("<table>\n<tr><th>{}</th></tr>\n{rows}</table>\n", headings.join("</th><th>"))
}

/// A whole document. Its policy forbids scripts and every request, whatever the body holds.
pub fn page(title: &str, body: &str) -> String {
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n\
         <title>{}</title>\n<style>\n{}</style>\n</head>\n<body>\n{body}</body>\n</html>\n",
        escape_markup(title),
        include_str!("page.css")
    )
}
