//! Findings for programs: JSON and GitHub workflow commands.

use serde_json::{Value, json};

use super::{Entry, explanation};
use crate::check::{Fix, Safety, Severity};
use crate::syntax::Edit;

pub fn json(entries: &[Entry], explains: bool) -> Value {
    let diagnostic = |entry: &Entry| {
        let [line, column, end_line, end_column] = entry.corners(&entry.finding.span);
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
            "fixes": Value::from_iter(finding.fixes.iter().map(|it| fix(entry, it))),
        });
        if let Some(explanation) = explains.then(|| explanation::json(finding)).flatten() {
            diagnostic["explanation"] = explanation;
        }
        diagnostic
    };
    json!({ "diagnostics": entries.iter().map(diagnostic).collect::<Value>() })
}

fn fix(entry: &Entry, fix: &Fix) -> Value {
    let edit = |edit: &Edit| {
        let [line, column, end_line, end_column] = entry.corners(&edit.span);
        json!({
            "line": line,
            "column": column,
            "end_line": end_line,
            "end_column": end_column,
            "text": edit.text,
        })
    };
    json!({ "title": fix.title, "safe": is_safe(entry, fix), "edits": Value::from_iter(fix.edits.iter().map(edit)) })
}

/// Whether `--fix` would make it.
pub(super) fn is_safe(entry: &Entry, fix: &Fix) -> bool {
    entry.finding.clear_fix(Safety::SafeOnly) == Some(fix)
}

pub fn github(entries: &[Entry]) -> String {
    let data = |text: &str| text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
    let command = |entry: &Entry| {
        let [line, column, end_line, end_column] = entry.corners(&entry.finding.span);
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
        let help = entry.help().map(|help| format!("\nhelp: {help}")).unwrap_or_default();
        let (code, message) = (finding.code.name(), data(&(finding.message.clone() + &help)));
        format!("::{level} {place},title=tagwise {code}::{message}\n")
    };
    entries.iter().map(command).collect()
}

/// GitHub and SARIF name errors and warnings as we do, and each has one word for the rest.
pub(super) fn level(severity: Severity) -> Option<&'static str> {
    (severity >= Severity::Warning).then(|| severity.name())
}
