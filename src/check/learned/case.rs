//! A judged object, for the diagnostics to word their messages from.

use super::Rules;
use super::judge::Trial;
use crate::check::{Breach, Code, Finding, Severity};
use crate::model::{UnionId, Variant};
use crate::syntax::{Span, Value, excerpt};

pub struct Case<'a> {
    pub rules: &'a Rules,
    pub id: UnionId,
    pub trial: Trial<'a, Value<'a>>,
    pub tag: Value<'a>,
    pub severity: Severity,
}

impl Case<'_> {
    /// The tag and its value as they are written: `"type": "Point"`.
    pub fn premise(&self) -> String {
        format!("{}: {}", excerpt(&self.trial.union.tag), self.trial.variant.value)
    }

    /// A finding about `value` that an object of `example` would show the right form for.
    pub fn finding(
        &self,
        code: Code,
        (value, span): (Value, Span),
        property: Option<String>,
        example: &Variant,
        message: String,
    ) -> Finding {
        let breach = Breach {
            tag: self.trial.union.tag.clone(),
            value: Some(self.trial.variant.value.clone()),
            property,
            example: Some(self.rules.key(self.id, Some(&example.value))),
            object: self.trial.object.span(),
        };
        Finding { breach: Some(breach), ..Finding::on(value, span, code, self.severity, message) }
    }
}
