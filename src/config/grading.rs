//! What the configuration makes of a finding: its exceptions and its severities.

use std::collections::BTreeSet;

use super::{Config, Exception, Level, Parsed};
use crate::check::{Code, Finding, Severity};
use crate::syntax::Tree;

impl Config {
    /// The finding at its configured severity; `None` if its code is off.
    pub fn grade(&self, finding: Finding) -> Option<Finding> {
        let is_settled = finding.is_settled && !self.severity.contains_key(&Parsed(finding.code));
        Some(Finding { severity: self.severity_of(&finding)?, is_settled, ..finding })
    }

    fn severity_of(&self, finding: &Finding) -> Option<Severity> {
        let severity = match self.severity.get(&Parsed(finding.code)) {
            None if finding.is_settled => Severity::Information,
            None => finding.severity,
            Some(Level::Error) => Severity::Error,
            Some(Level::Warning) => Severity::Warning,
            Some(Level::Information) => Severity::Information,
            Some(Level::Hint) => Severity::Hint,
            Some(Level::Off) => return None,
        };
        // A finding with too little evidence stays information, whatever its code is raised to.
        let is_thin = finding.broken_rule.is_some() && finding.severity < Severity::Warning;
        Some(if is_thin { severity.min(finding.severity) } else { severity })
    }

    /// Whether a finding in the file at the relative path `file` is recorded as intended. With the
    /// file's `tree`, an exception holds also if its tag is no longer taken for one.
    pub fn excuses(&self, file: &str, finding: &Finding, tree: Option<&Tree>) -> bool {
        let Some(broken_rule) = &finding.broken_rule else { return false };
        let is_file = |known: &String| known == file || known.replace('\\', "/") == file;
        let has_tag = |exception: &Exception| {
            exception.tag.as_ref().is_none_or(|tag| Some(tag) == broken_rule.tag.as_ref())
                && (exception.value.is_none()
                    || exception.value == broken_rule.value.as_ref().map(|value| value.to_json()))
                && (exception.property.is_none() || exception.property == broken_rule.property)
        };
        // An omission that was recorded under the older code may be found under the newer.
        let is_omission = finding.code == Code::MissingCommonProperty;
        self.exceptions.iter().any(|exception| {
            (exception.code.0 == finding.code
                || (is_omission && exception.code.0 == Code::MissingProperty))
                && exception.file.as_ref().is_none_or(is_file)
                && (has_tag(exception) || had_tag(exception, finding, tree).is_some())
        })
    }

    /// The offsets, ascending, of the objects that `findings` warn about and no exception excuses.
    pub fn suspects(&self, file: &str, findings: &[Finding]) -> Vec<usize> {
        let of_rules = findings.iter().filter(|finding| !finding.code.is_of_convention());
        let standing = of_rules.filter(|finding| !self.excuses(file, finding, None));
        let firm = standing.filter(|finding| self.severity_of(finding) >= Some(Severity::Warning));
        let objects: BTreeSet<usize> =
            firm.filter_map(|finding| Some(finding.broken_rule.as_ref()?.object.start)).collect();
        objects.into_iter().collect()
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
