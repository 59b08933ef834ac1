//! What a check reports.

use std::hash::{BuildHasher, Hash};
use std::str::FromStr;
use std::sync::Arc;

use foldhash::quality::FixedState;

use super::judge::{Confidence, Judgement};
use crate::relation::TagValue;
use crate::syntax::{Edit, Operation, OperationKind, Span, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Code {
    WrongTag,
    WrongShape,
    MissingProperty,
    ForeignProperty,
    UnknownTag,
    UnknownValue,
    MissingTag,
    UnusualFormat,
    UnusualSize,
    MissingCommonProperty,
    PlaceholderMismatch,
    UnusualSyntax,
    UnknownReference,
    DuplicateId,
    Schema,
    StaleSchema,
    Syntax,
    Config,
    UnusedConfig,
    Limit,
}

impl Code {
    pub const ALL: [Self; 20] = [
        Self::WrongTag,
        Self::WrongShape,
        Self::MissingProperty,
        Self::ForeignProperty,
        Self::UnknownTag,
        Self::UnknownValue,
        Self::MissingTag,
        Self::UnusualFormat,
        Self::UnusualSize,
        Self::MissingCommonProperty,
        Self::PlaceholderMismatch,
        Self::UnusualSyntax,
        Self::UnknownReference,
        Self::DuplicateId,
        Self::Schema,
        Self::StaleSchema,
        Self::Syntax,
        Self::Config,
        Self::UnusedConfig,
        Self::Limit,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::WrongTag => "wrong-tag",
            Self::WrongShape => "wrong-shape",
            Self::MissingProperty => "missing-property",
            Self::ForeignProperty => "foreign-property",
            Self::UnknownTag => "unknown-tag",
            Self::UnknownValue => "unknown-value",
            Self::MissingTag => "missing-tag",
            Self::UnusualFormat => "unusual-format",
            Self::UnusualSize => "unusual-size",
            Self::MissingCommonProperty => "missing-common-property",
            Self::PlaceholderMismatch => "placeholder-mismatch",
            Self::UnusualSyntax => "unusual-syntax",
            Self::UnknownReference => "unknown-reference",
            Self::DuplicateId => "duplicate-id",
            Self::Schema => "schema",
            Self::StaleSchema => "stale-schema",
            Self::Syntax => "syntax",
            Self::Config => "config",
            Self::UnusedConfig => "unused-config",
            Self::Limit => "limit",
        }
    }

    /// Such findings have no bearing on a schema that is generated.
    pub fn is_of_convention(self) -> bool {
        (Self::UnusualFormat..=Self::DuplicateId).contains(&self)
    }

    pub fn is_of_ids(self) -> bool {
        matches!(self, Self::UnknownReference | Self::DuplicateId)
    }

    /// Whether it says only that a name is unlike the others, which one that names an id may be.
    pub fn calls_name_odd(self) -> bool {
        use Code::*;
        matches!(self, UnknownValue | UnusualFormat | UnknownTag | ForeignProperty)
    }

    pub fn summary(self) -> &'static str {
        match self {
            Self::WrongTag => "The object breaks its own variant and fits another",
            Self::WrongShape => "A value's shape is not the one that the other objects have",
            Self::MissingProperty => "A property that the other objects have is absent",
            Self::ForeignProperty => {
                "A property is misspelt, or belongs to another variant or level"
            }
            Self::UnknownTag => "The tag's value is a near miss of a common one",
            Self::UnknownValue => "A value is a near miss of a common one, or new in a closed set",
            Self::MissingTag => "The tag is absent where nearly all objects have it",
            Self::UnusualFormat => "A string or a number breaks a pattern that the others keep to",
            Self::UnusualSize => "A value is null or empty, or an array has an unusual length",
            Self::MissingCommonProperty => {
                "A property that other variants, complete objects or parallel files have is absent"
            }
            Self::PlaceholderMismatch => "A text has other placeholders than its translations",
            Self::UnusualSyntax => "A trailing comma or a comment stands among strict files",
            Self::UnknownReference => "A value names no id or file, where the others do",
            Self::DuplicateId => "An id is defined twice, or a list has an element twice",
            Self::Schema => "The document breaks its schema, or the schema cannot be used",
            Self::StaleSchema => "The data has variants or properties that the schema lacks",
            Self::Syntax => "The text is not JSON or YAML",
            Self::Config => "tagwise.toml has a mistake",
            Self::UnusedConfig => "An entry of tagwise.toml has no effect",
            Self::Limit => "A file is unreadable or passes a limit",
        }
    }
}

impl FromStr for Code {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = || Self::ALL.map(Self::name).join(", ");
        (Self::ALL.into_iter().find(|code| code.name() == name))
            .ok_or_else(|| format!("unknown diagnostic code {name:?}; expected one of {}", known()))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Hint,
    Information,
    Warning,
    Error,
}

impl Severity {
    pub const ALL: [Self; 4] = [Self::Error, Self::Warning, Self::Information, Self::Hint];

    pub fn name(self) -> &'static str {
        match self {
            Self::Hint => "hint",
            Self::Information => "information",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub code: Code,
    pub severity: Severity,
    pub span: Span,
    /// An RFC 6901 pointer within the document or record.
    pub pointer: String,
    pub message: String,
    /// The likeliest first.
    pub fixes: Vec<Fix>,
    /// Whether the first fix is the one repair, and makes up no value and drops none. Only such a
    /// fix is ever made without being picked.
    pub has_clear_fix: bool,
    /// The learned rule that is broken, if it is one.
    pub broken_rule: Option<Box<BrokenRule>>,
    /// Whether it is mere information because the same stands in the committed files.
    pub is_settled: bool,
}

impl Finding {
    /// A finding about a stretch of text, and no value in particular.
    pub fn new(code: Code, severity: Severity, span: Span, message: String) -> Self {
        Self {
            code,
            severity,
            span,
            pointer: String::new(),
            message,
            fixes: Vec::new(),
            has_clear_fix: false,
            broken_rule: None,
            is_settled: false,
        }
    }

    /// A finding about a stretch of text, if the judge makes one of it.
    pub(super) fn judged(
        code: Code,
        span: Span,
        message: String,
        anomaly: AnomalyKey,
        judgement: Judgement,
    ) -> Option<Self> {
        let broken_rule = BrokenRule {
            tag: None,
            value: None,
            property: None,
            example: None,
            object: span.clone(),
            anomaly,
            judgement,
            other_side: None,
            other_end: None,
        };
        let finding = Self::new(code, Severity::Warning, span, message);
        Self { broken_rule: Some(Box::new(broken_rule)), ..finding }.rejudged(|same| same)
    }

    /// The finding with more that is known of it, if it still is one.
    pub fn rejudged(mut self, amend: impl FnOnce(Judgement) -> Judgement) -> Option<Self> {
        let Some(broken_rule) = &mut self.broken_rule else { return Some(self) };
        broken_rule.judgement = amend(broken_rule.judgement);
        if broken_rule.judgement.confidence()? == Confidence::Thin {
            (self.severity, self.has_clear_fix) = (Severity::Information, false);
        }
        if let Some(first) = self.fixes.first_mut() {
            first.is_safe = self.has_clear_fix && broken_rule.judgement.is_safe();
        }
        Some(self)
    }

    /// The fix to make without asking, if there is one.
    pub fn clear_fix(&self, safety: Safety) -> Option<&Fix> {
        let fix = self.fixes.first().filter(|_| self.has_clear_fix)?;
        (fix.is_safe || safety == Safety::UnsafeToo).then_some(fix)
    }

    /// A finding about `value`, shown on `span`.
    pub fn on(value: Value, span: Span, code: Code, severity: Severity, message: String) -> Self {
        // What is wrong with an object is not the fault of the anchor that it has its tag from.
        let is_of_anchor = span.end < value.member_span().start
            && !value.is_copy()
            && value.children().any(|it| it.is_copy() && it.member_span() == span);
        let span = if is_of_anchor { value.head_span() } else { span };
        Self { pointer: value.pointer(), ..Self::new(code, severity, span, message) }
    }
}

/// Which rule an object breaks, in terms that outlast edits to its file.
#[derive(Clone, Debug, PartialEq)]
pub struct BrokenRule {
    /// The nearest tag at or above the object, and its value. A finding on an id has just the id.
    pub tag: Option<String>,
    pub value: Option<TagValue>,
    pub property: Option<String>,
    /// The place of which an example would show the right form.
    pub example: Option<PlaceKey>,
    /// The tagged object, or else the one that holds the property.
    pub object: Span,
    /// The same for all objects that are odd in the same way.
    pub anomaly: AnomalyKey,
    pub judgement: Judgement,
    /// The same finding as it reads if the tag is right, or if the other duplicate is at fault.
    pub other_side: Option<Box<Finding>>,
    pub other_end: Option<OtherEnd>,
}

/// The id or the file that a finding on ids should be read with.
#[derive(Clone, Debug, PartialEq)]
pub struct OtherEnd {
    pub label: String,
    /// The path within the workspace.
    pub file: Arc<str>,
    /// The column and the hash of the id, unless the file as a whole is meant.
    pub id: Option<(u64, u64)>,
    /// Where it is, if that is known without reading the file.
    pub span: Option<Span>,
}

/// A hash that is the same in every run, for the names of places and anomalies.
pub(super) fn hash(value: impl Hash) -> u64 {
    FixedState::default().hash_one(value)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AnomalyKey(pub u64);

#[derive(Clone, Debug, PartialEq)]
pub struct Fix {
    pub kind: OperationKind,
    pub title: String,
    /// In order, and apart from one another.
    pub edits: Vec<Edit>,
    /// Whether the evidence leaves no doubt that it gives what the author meant.
    pub is_safe: bool,
}

impl Fix {
    pub fn new(title: String, operation: Operation) -> Self {
        Self { kind: operation.kind(), title, edits: operation.edits(), is_safe: false }
    }
}

/// Which of the clear fixes are made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Safety {
    SafeOnly,
    UnsafeToo,
}

/// Names a variant, or the objects at some other place, across versions of the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PlaceKey(pub(super) u64);
