//! Rules from the files of `--learn-from`, which new work cannot outvote.
//!
//! A collection's own rules come from all of its files, so enough copies of a new mistake would
//! outvote the reference files there. Each checked file is therefore judged by these rules too.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::check::{Finding, Rules, Severity};
use crate::discover::{Learner, Settings};
use crate::files::{FilePath, History, Summarized};
use crate::relation::{Aliases, Summary};

pub struct Reference {
    /// The summaries of the files that are only learned from.
    pub parts: Vec<Arc<Summary>>,
    /// The other members, which teach what they were when they were committed.
    pub checked: Vec<FilePath>,
    pub history: Option<Arc<History>>,
}

impl Reference {
    pub(super) fn learn(mut self, settings: &Settings) -> Rules {
        // Several new files may each be taken for the same deleted one.
        let mut seen = HashSet::default();
        let committed = self.checked.iter().filter_map(|path| {
            let source = self.history.as_ref()?.versions(path)?.into_iter().next()?;
            let summarized = Summarized::of(&source, &[], settings.detail(), Aliases::CountedOnce);
            Some(Arc::new(summarized.ok().filter(|_| seen.insert(source.text))?.summary))
        });
        self.parts.extend(committed);
        let mut rules = Rules::new(Learner::once().learn(self.parts, settings));
        rules.is_reference = true;
        rules
    }
}

/// For each object, the findings of whichever rules have more warnings about it.
pub(super) fn stricter(own: Vec<Finding>, by_reference: Vec<Finding>) -> Vec<Finding> {
    let object = |finding: &Finding| {
        finding.broken_rule.as_ref().map(|broken_rule| broken_rule.object.start)
    };
    let mut lead: HashMap<Option<usize>, i64> = HashMap::default();
    for (findings, sign) in [(&own, -1), (&by_reference, 1)] {
        for finding in
            findings.iter().filter(|it| it.severity >= Severity::Warning && !it.is_settled)
        {
            *lead.entry(object(finding)).or_default() += sign;
        }
    }
    let is_outvoted = |finding: &Finding| lead.get(&object(finding)).is_some_and(|&lead| lead > 0);
    let kept = own.into_iter().filter(|finding| !is_outvoted(finding));
    kept.chain(by_reference.into_iter().filter(is_outvoted)).collect()
}
