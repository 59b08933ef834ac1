//! Findings for programs: JSON, GitHub workflow commands and SARIF 2.1.0.

use serde_json::{Value, json};

use super::Entry;
use crate::check::{Code, Severity};
use crate::syntax::percent_encoded;

pub fn json(entries: &[Entry]) -> Value {
    let diagnostic = |entry: &Entry| {
        let ((line, column), (end_line, end_column)) = (entry.start(), entry.end());
        let finding = entry.finding;
        json!({
            "file": entry.file,
            "line": line,
            "column": column,
            "end_line": end_line,
            "end_column": end_column,
            "pointer": finding.pointer,
            "code": finding.code.name(),
            "severity": finding.severity.name(),
            "message": finding.message,
        })
    };
    json!({ "diagnostics": entries.iter().map(diagnostic).collect::<Value>() })
}

pub fn github(entries: &[Entry]) -> String {
    let data = |text: &str| text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
    let command = |entry: &Entry| {
        let ((line, column), (end_line, end_column)) = (entry.start(), entry.end());
        let finding = entry.finding;
        let level = level(finding.severity).unwrap_or("error");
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

pub fn sarif(entries: &[Entry]) -> Value {
    let rule =
        |code: Code| json!({ "id": code.name(), "shortDescription": { "text": code.summary() } });
    let driver = json!({
        "name": "tagwise",
        "version": env!("CARGO_PKG_VERSION"),
        "rules": Code::ALL.map(rule),
    });
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": driver },
            "columnKind": "unicodeCodePoints",
            "results": entries.iter().map(sarif_result).collect::<Value>(),
        }],
    })
}

fn sarif_result(entry: &Entry) -> Value {
    let ((line, column), (end_line, end_column)) = (entry.start(), entry.end());
    // In a SARIF message, single braces are placeholders and brackets are links.
    let text = entry.finding.message.replace('{', "{{").replace('}', "}}");
    let text = text.replace('[', "\\[").replace(']', "\\]");
    json!({
        "ruleId": entry.finding.code.name(),
        "level": level(entry.finding.severity).unwrap_or("note"),
        "message": { "text": text },
        "locations": [{ "physicalLocation": {
            "artifactLocation": { "uri": percent_encoded(&entry.file) },
            "region": {
                "startLine": line,
                "startColumn": column,
                "endLine": end_line,
                "endColumn": end_column,
            },
        } }],
    })
}

/// The two formats name errors and warnings as we do, and each has one word for the rest.
fn level(severity: Severity) -> Option<&'static str> {
    (severity >= Severity::Warning).then(|| severity.name())
}
