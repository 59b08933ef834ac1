//! Findings as SARIF 2.1.0, with what GitHub's code scanning needs and within what it takes.

use std::cmp::Reverse;

use serde_json::{Value, json};

use super::Entry;
use super::machine::{is_safe, level};
use crate::check::{Code, Fix};
use crate::syntax::{Span, counted, percent_encoded};

/// Code scanning refuses a run that has more.
const MAX_RESULTS: usize = 25_000;
/// Of a longer list it keeps only the most severe.
const MAX_SHOWN: usize = 5000;

/// The log, and a remark if it has no room for every finding.
pub fn sarif(entries: &[Entry]) -> (Value, Option<String>) {
    let mut kept = Vec::from_iter(0..entries.len());
    kept.sort_by_key(|&index| Reverse(entries[index].finding.severity));
    kept.truncate(MAX_RESULTS);
    kept.sort_unstable();
    let remark = (kept.len() < entries.len()).then(|| {
        let rest = counted(entries.len() - kept.len(), "finding");
        format!("code scanning takes {MAX_RESULTS} results; left out the least severe {rest}")
    });
    let remark = remark.or((kept.len() > MAX_SHOWN).then(|| {
        format!("GitHub keeps only the most severe {MAX_SHOWN} of these {} results", kept.len())
    }));
    let driver = json!({
        "name": "tagwise",
        "version": env!("CARGO_PKG_VERSION"),
        "rules": Value::from_iter(Code::ALL.map(rule)),
    });
    let mut run = json!({
        "tool": { "driver": driver },
        "columnKind": "unicodeCodePoints",
        "results": Value::from_iter(kept.into_iter().map(|index| result(&entries[index]))),
    });
    if let Some(text) = &remark {
        let notices = json!([{ "level": "warning", "message": { "text": text } }]);
        run["invocations"] =
            json!([{ "executionSuccessful": true, "toolExecutionNotifications": notices }]);
    }
    let mut log =
        json!({ "$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0" });
    log["runs"] = vec![run].into();
    (log, remark)
}

fn result(entry: &Entry) -> Value {
    let file = json!({ "uri": percent_encoded(&entry.file) });
    let region = |span: &Span| {
        let [line, column, end_line, end_column] = entry.corners(span);
        json!({ "startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column })
    };
    let fix = |fix: &Fix| {
        let replacements = fix.edits.iter().map(|edit| {
            json!({ "deletedRegion": region(&edit.span), "insertedContent": { "text": edit.text } })
        });
        json!({
            "description": message(&fix.title),
            "artifactChanges": [{ "artifactLocation": file, "replacements": Value::from_iter(replacements) }],
            "properties": { "safe": is_safe(entry, fix) },
        })
    };
    let mut result = json!({
        "ruleId": entry.finding.code.name(),
        "level": level(entry.finding.severity).unwrap_or("note"),
        "message": message(&entry.finding.message),
        "locations": [{ "physicalLocation": { "artifactLocation": file, "region": region(&entry.finding.span) } }],
    });
    if !entry.finding.fixes.is_empty() {
        result["fixes"] = entry.finding.fixes.iter().map(fix).collect();
    }
    result
}

/// In a SARIF message, single braces are placeholders and brackets are links.
fn message(text: &str) -> Value {
    let text = text.replace('{', "{{").replace('}', "}}");
    json!({ "text": text.replace('[', "\\[").replace(']', "\\]") })
}

fn rule(code: Code) -> Value {
    let (description, remedy) = explanation(code);
    let help = format!("{description}\n\n{remedy}");
    json!({
        "id": code.name(),
        "shortDescription": { "text": code.summary() },
        "fullDescription": { "text": description },
        "help": { "text": help.replace('`', ""), "markdown": help },
    })
}

/// What a code means, and what to do about it.
fn explanation(code: Code) -> (&'static str, String) {
    let or_excuse = |advice: &str| {
        format!(
            "{advice} If it is intended, run `tagwise accept FILE:LINE`, and commit `tagwise.toml`."
        )
    };
    match code {
        Code::WrongTag => (
            "The other objects with this tag value have other properties, and this object has just \
             those of another variant.",
            or_excuse("Change the tag to the variant that the message names."),
        ),
        Code::WrongShape => (
            "The other objects at this place, or of this variant, have another kind of value here, \
             such as a number and not a string, or a list and not a single item.",
            or_excuse("Give the value the shape that the message names."),
        ),
        Code::UnusualFormat => (
            "The other values at this place keep to a pattern, such as a prefix, a way of writing \
             dates, or a letter case, and this one does not.",
            or_excuse("Write the value like the example in the message."),
        ),
        Code::UnusualSize => (
            "The other values at this place are never null or empty, or are arrays of one length.",
            or_excuse("Fill in the value."),
        ),
        Code::MissingCommonProperty => (
            "All other variants have this property, or all objects that do not inherit it, or the \
             same file in the other languages.",
            or_excuse("Add the property."),
        ),
        Code::PlaceholderMismatch => (
            "The same text in the other languages has other placeholders, so a program may not \
             fill this one in.",
            or_excuse("Use the placeholders that the message names."),
        ),
        Code::UnusualSyntax => (
            "The other files have no trailing commas, or no comments, so the program that reads \
             them may refuse this one.",
            or_excuse("Remove it."),
        ),
        Code::UnknownReference => (
            "The other values at this place are ids that are defined in the workspace, or the names \
             of its files. This one is not, or its id or file has been removed.",
            or_excuse("Correct the value, or define what it names."),
        ),
        Code::DuplicateId => (
            "The other ids at this place are distinct, or the other lists have no element twice.",
            or_excuse("Give one of the two another id, or remove it."),
        ),
        Code::MissingProperty => (
            "Nearly all other objects at this place, or of this variant, have a property that this \
             one lacks.",
            or_excuse("Add the property."),
        ),
        Code::ForeignProperty => (
            "The other objects at this place do not have this key. It is close to a common key, is \
             one level off, or belongs to other variants.",
            or_excuse("Rename, move or remove the property."),
        ),
        Code::UnknownTag => (
            "No other object has this tag value, and it differs from a common one only slightly.",
            or_excuse("Correct the value to the one that the message names."),
        ),
        Code::UnknownValue => (
            "This string differs from a common one only slightly, or is new at a place whose \
             values are otherwise a small, fixed set.",
            or_excuse("Use one of the values that the message names."),
        ),
        Code::MissingTag => (
            "Nearly all other objects at this place have a tag that says which variant they are, \
             and this one has none.",
            or_excuse("Add the tag."),
        ),
        Code::Schema => (
            "The document does not follow the JSON Schema that it is linked to, or that schema is \
             missing or invalid.",
            "Correct the document. If the document is right, run `tagwise update`.".to_owned(),
        ),
        Code::StaleSchema => (
            "The documents that are linked to this schema have variants or properties that it does \
             not describe, and so does not check.",
            "Run `tagwise update`, which keeps hand edits.".to_owned(),
        ),
        Code::Syntax => (
            "The text is not JSON or YAML as tagwise reads it, or repeats a key. What cannot be read is not \
             checked.",
            "Mend the text. If it is broken on purpose, add the file to `exclude` in `tagwise.toml`."
                .to_owned(),
        ),
        Code::Config => (
            "tagwise.toml is not valid TOML, or has a key or a value that tagwise does not know.",
            "Correct the line that the message names.".to_owned(),
        ),
        Code::UnusedConfig => (
            "An exception or a collection in tagwise.toml matches nothing, or a tag or a reference \
             that it declares cannot be taken.",
            "Correct the entry for the reason that the message gives, or remove it.".to_owned(),
        ),
        Code::Limit => (
            "A file was checked only in part or not at all, because it cannot be read, is too large \
             or has too many findings.",
            "Remove the cause that the message names, or add the file to `exclude` in `tagwise.toml`."
                .to_owned(),
        ),
    }
}
