//! Findings for programs: JSON and GitHub workflow commands.

use serde_json::{Value, json};

use super::{Entry, explanation};
use crate::check::Severity;

pub fn json(entries: &[Entry], explains: bool) -> Value {
    let diagnostic = |entry: &Entry| {
        let ((line, column), (end_line, end_column)) = (entry.start(), entry.end());
        let finding = entry.finding;
        let mut diagnostic = json!({
            "file": entry.file,
            "line": line,
            "column": column,
            "end_line": end_line,
            "end_column": end_column,
            "pointer": finding.pointer,
            "code": finding.code.name(),
            "severity": finding.severity.name(),
            "message": finding.message,
        });
        if let Some(explanation) = explains.then(|| explanation::json(finding)).flatten() {
            diagnostic["explanation"] = explanation;
        }
        diagnostic
    };
    json!({ "diagnostics": entries.iter().map(diagnostic).collect::<Value>() })
}

pub fn github(entries: &[Entry]) -> String {
    let data = |text: &str| text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
    let command = |entry: &Entry| {
        let ((line, column), (end_line, end_column)) = (entry.start(), entry.end());
        let finding = entry.finding;
        let level = level(finding.severity).unwrap_or("notice");
        let file = data(&entry.file).replace(':', "%3A").replace(',', "%2C");
        // GitHub takes columns only within one line.
        let columns = if line == end_line {
            format!(",col={column},endColumn={end_column}")
        } else {
            String::new()
        };
        let place = format!("file={file},line={line},endLine={end_line}{columns}");
        let (code, message) = (finding.code.name(), data(&finding.message));
        format!("::{level} {place},title=tagwise {code}::{message}\n")
    };
    entries.iter().map(command).collect()
}

/// GitHub and SARIF name errors and warnings as we do, and each has one word for the rest.
pub(super) fn level(severity: Severity) -> Option<&'static str> {
    (severity >= Severity::Warning).then(|| severity.name())
}
