//! The report as one page: a table of all cases, and each failure with its funnels. Every case has its own span of time,
//! so these are static drawings and not the views of one figure.

use super::{Finding, Report};
use crate::escape_markup;

const STYLE: &str = include_str!("../../../page/suite.css");

impl Report {
    pub fn html(&self) -> String {
        let (title, summary) = (escape_markup(&self.package), self.summary());
        let failed: String = self.failures().enumerate().map(|(number, finding)| row(finding, Some(number))).collect();
        let sections: String = self.failures().enumerate().map(section).collect();
        let others = self.findings.iter().filter(|finding| !finding.verdict.is_failure());
        let others: String = others.map(|finding| row(finding, None)).collect();
        format!(
            r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Tests of {title}</title>
<style>{STYLE}</style>
</head>
<body>
<h1>Tests of {title}</h1>
<p>{summary}</p>
<div id="cases"><table>
{failed}{others}</table></div>
{sections}</body>
</html>
"#
        )
    }
}

/// `section` is the number of a failure's section.
fn row(finding: &Finding, section: Option<usize>) -> String {
    let Finding { verdict, seconds, .. } = finding;
    let [model, summary, warnings] =
        [&finding.model, &finding.summary, &finding.warnings].map(|text| escape_markup(text));
    let (class, name) = match section {
        Some(number) => ("failure", format!("<a href=\"#failure-{number}\">{model}</a>")),
        None => (verdict.key(), model),
    };
    let mark = verdict.mark();
    format!(
        "<tr class=\"{class}\"><th>{mark}</th><td>{name}</td><td>{seconds:.2}&nbsp;s</td><td>{summary} <small>{warnings}</small></td></tr>\n"
    )
}

fn section((number, finding): (usize, &Finding)) -> String {
    let [model, summary, details] =
        [&finding.model, &finding.summary, &finding.details].map(|text| escape_markup(text));
    let drawing = finding.drawing.as_deref().unwrap_or_default();
    format!(
        "<section id=\"failure-{number}\">\n<h2>{model}</h2>\n<p>{summary}</p>\n<pre>{details}</pre>\n{drawing}</section>\n"
    )
}
