//! Findings for programs: JSON, GitHub workflow commands and SARIF 2.1.0.

use serde_json::{Value, json};

use super::Entry;
use crate::check::{Code, Severity};

pub fn json(entries: &[Entry]) -> Value {
    let diagnostic = |entry: &Entry| {
        let ((line, column), (end_line, end_column), finding) =
            (entry.start(), entry.end(), entry.finding);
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
        let ((line, column), (end_line, end_column), finding) =
            (entry.start(), entry.end(), entry.finding);
        let level =
            if finding.severity >= Severity::Warning { finding.severity.name() } else { "notice" };
        let file = data(&entry.file).replace(':', "%3A").replace(',', "%2C");
        // GitHub takes columns only within one line.
        let columns = if line == end_line {
            format!(",col={column},endColumn={end_column}")
        } else {
            String::new()
        };
        let title = finding.code.name();
        format!(
            "::{level} file={file},line={line},endLine={end_line}{columns},title=tagwise {title}::{}\n",
            data(&finding.message)
        )
    };
    entries.iter().map(command).collect()
}

pub fn sarif(entries: &[Entry]) -> Value {
    let rule =
        |code: Code| json!({ "id": code.name(), "shortDescription": { "text": code.summary() } });
    let result = |entry: &Entry| {
        let ((line, column), (end_line, end_column), finding) =
            (entry.start(), entry.end(), entry.finding);
        let encode = |part: &str| {
            url::form_urlencoded::byte_serialize(part.as_bytes())
                .collect::<String>()
                .replace('+', "%20")
        };
        json!({
            "ruleId": finding.code.name(),
            "level": if finding.severity >= Severity::Warning { finding.severity.name() } else { "note" },
            // In a SARIF message, single braces are placeholders and brackets are links.
            "message": { "text": finding.message.replace('{', "{{").replace('}', "}}").replace('[', "\\[").replace(']', "\\]") },
            "locations": [{ "physicalLocation": {
                "artifactLocation": { "uri": entry.file.split('/').map(encode).collect::<Vec<_>>().join("/") },
                "region": { "startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column },
            } }],
        })
    };
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "tagwise", "version": env!("CARGO_PKG_VERSION"), "rules": Code::ALL.map(rule) } },
            "columnKind": "unicodeCodePoints",
            "results": entries.iter().map(result).collect::<Value>(),
        }],
    })
}
