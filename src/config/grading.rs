//! What the configuration makes of a finding: its severity, and whether it is a suspect.

use std::collections::BTreeSet;

use super::{Config, Level, Parsed};
use crate::check::{Finding, Severity};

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

    /// The offsets, ascending, of the objects that `findings` warn about and no exception excuses.
    pub fn suspects(&self, file: &str, findings: &[Finding]) -> Vec<usize> {
        let of_rules = findings.iter().filter(|finding| !finding.code.is_of_convention());
        let standing =
            of_rules.filter(|finding| self.exceptions_for(file, finding, None).next().is_none());
        let firm = standing.filter(|finding| self.severity_of(finding) >= Some(Severity::Warning));
        let objects: BTreeSet<usize> =
            firm.filter_map(|finding| Some(finding.broken_rule.as_ref()?.object.start)).collect();
        objects.into_iter().collect()
    }
}
