//! The `[[exceptions]]`: what each excuses, and why one excuses nothing.

use std::collections::BTreeSet;
use std::path::Path;

use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::{Config, Parsed};
use crate::check::{Code, Finding, Severity};
use crate::files::Globs;
use crate::syntax::{Tree, excerpt};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Exception {
    code: Parsed<Code>,
    file: Option<ExceptedFiles>,
    tag: Option<String>,
    value: Option<Json>,
    property: Option<String>,
}

/// A path from the root, or a pattern. Brackets alone make none, since many paths have them.
#[derive(Debug, Deserialize)]
#[serde(from = "String")]
pub struct ExceptedFiles {
    written: String,
    pattern: Option<Globs>,
}

impl From<String> for ExceptedFiles {
    fn from(written: String) -> Self {
        let is_pattern =
            written.contains(['*', '?']) || (written.contains('{') && written.contains(','));
        Self {
            pattern: is_pattern.then(|| vec![written.clone()].try_into().ok()).flatten(),
            written,
        }
    }
}

impl ExceptedFiles {
    pub fn is_pattern(&self) -> bool {
        self.pattern.is_some()
    }

    pub fn matches(&self, file: &str) -> bool {
        self.written == file
            || self.written.replace('\\', "/") == file
            || self.pattern.as_ref().is_some_and(|it| it.matches(Path::new(file)))
    }
}

/// The keys of the exception that would excuse a finding, but for its file. Only a learned one has any.
pub fn exception_keys(finding: &Finding) -> Option<Json> {
    let broken_rule = finding.broken_rule.as_ref()?;
    Some(json!({
        "code": finding.code.name(),
        "tag": broken_rule.tag,
        "value": broken_rule.value.as_ref().map(|value| value.to_json()),
        "property": broken_rule.property,
    }))
}

impl Exception {
    fn excuses(&self, file: &str, finding: &Finding, tree: Option<&Tree>) -> bool {
        let Some(broken_rule) = &finding.broken_rule else { return false };
        let has_tag = || {
            self.tag.as_ref().is_none_or(|tag| Some(tag) == broken_rule.tag.as_ref())
                && (self.value.is_none()
                    || self.value == broken_rule.value.as_ref().map(|value| value.to_json()))
                && (self.property.is_none() || self.property == broken_rule.property)
        };
        // An omission that was recorded under the older code may be found under the newer.
        let is_omission = finding.code == Code::MissingCommonProperty;
        (self.code.0 == finding.code || (is_omission && self.code.0 == Code::MissingProperty))
            && self.file.as_ref().is_none_or(|files| files.matches(file))
            && (has_tag() || had_tag(self, finding, tree).is_some())
    }

    /// `files` are all that were checked, each with its findings. `None` if its file was not read.
    fn reason_for_disuse(
        &self,
        files: &[(String, &[Finding])],
        is_unread: &dyn Fn(&ExceptedFiles) -> bool,
    ) -> Option<String> {
        let own = Vec::from_iter(
            files.iter().filter(|it| self.file.as_ref().is_none_or(|files| files.matches(&it.0))),
        );
        let mut findings = own.iter().flat_map(|it| it.1).filter(|it| it.code == self.code.0);
        let code = self.code.0.name();
        Some(match (&self.file, findings.find_map(exception_keys)) {
            _ if self.code.0 >= Code::Schema => {
                format!("{code} takes no exceptions; use `exclude` or `[severity]`")
            }
            (Some(files), _) if is_unread(files) => return None,
            (Some(files), _) if own.is_empty() => {
                format!("no data file is {}; a path starts at this folder", excerpt(&files.written))
            }
            (_, Some(keys)) => {
                let shown = ["tag", "value", "property"]
                    .map(|key| (!keys[key].is_null()).then(|| format!("{key} = {}", keys[key])));
                let shown = Vec::from_iter(shown.into_iter().flatten()).join(", ");
                format!(
                    "the {code} there has {}",
                    if shown.is_empty() { "no tag, value or property" } else { &shown }
                )
            }
            _ => format!("there is no such {code}"),
        })
    }
}

impl Config {
    /// The indexes of the exceptions for a finding in the file at the relative path `file`. With the
    /// file's `tree`, one holds also if its tag is no longer taken for one.
    pub fn exceptions_for(
        &self,
        file: &str,
        finding: &Finding,
        tree: Option<&Tree>,
    ) -> impl Iterator<Item = usize> {
        (0..self.exceptions.len())
            .filter(move |&index| self.exceptions[index].get_ref().excuses(file, finding, tree))
    }

    pub fn has_unused_exceptions(&self, used: &BTreeSet<usize>) -> bool {
        (0..self.exceptions.len()).any(|index| !used.contains(&index))
    }

    /// A finding for each that is not `used`. `is_unread` says whether some files are YAML that was
    /// passed over.
    pub fn unused_exceptions(
        &self,
        used: &BTreeSet<usize>,
        files: &[(String, &[Finding])],
        is_unread: &dyn Fn(&ExceptedFiles) -> bool,
    ) -> Vec<Finding> {
        let unused = self.exceptions.iter().enumerate().filter(|(index, _)| !used.contains(index));
        let finding = |(_, entry): (usize, &serde_spanned::Spanned<Exception>)| {
            let message = format!(
                "this exception excuses nothing: {}",
                entry.get_ref().reason_for_disuse(files, is_unread)?
            );
            Some(Finding::new(Code::UnusedConfig, Severity::Information, entry.span(), message))
        };
        unused.filter_map(finding).collect()
    }
}

/// Whether the finding is on the exception's property, in an object that has its tag and value.
fn had_tag(exception: &Exception, finding: &Finding, tree: Option<&Tree>) -> Option<()> {
    let (tag, value) = exception.tag.as_ref().zip(exception.value.as_ref())?;
    let broken_rule = finding.broken_rule.as_ref().filter(|it| it.tag.as_ref() != Some(tag))?;
    let (recorded, own) = exception.property.as_ref().zip(broken_rule.property.as_ref())?;
    (recorded.rsplit('.').next() == own.rsplit('.').next()).then_some(())?;
    let mut around = tree?.value_at(finding.span.start + 1)?.ancestors();
    around.any(|object| object.get(tag).is_some_and(|own| own.to_json() == *value)).then_some(())
}
