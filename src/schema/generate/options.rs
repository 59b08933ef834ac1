//! The forms that a schema can be written in.

use clap::ValueEnum;
use serde::Deserialize;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub draft: Draft,
    pub style: Style,
    /// Tags and saturated strings become `enum`s, and unknown properties are forbidden.
    pub closed: bool,
    /// As `closed`, for what has stopped growing, and with the lengths and patterns that hold.
    pub tight: bool,
    /// The `enum`s of `closed` alone.
    pub enums: bool,
    pub no_required: bool,
}

impl Options {
    /// Whether all tags and small sets of strings are `enum`s, however few values show them.
    pub(super) fn has_enums(self) -> bool {
        self.closed || self.enums
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Draft {
    #[default]
    #[value(name = "7")]
    Seven,
    #[value(name = "2020-12")]
    December2020,
}

impl std::str::FromStr for Draft {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        ValueEnum::from_str(name, false).map_err(|_| "expected \"7\" or \"2020-12\"")
    }
}

impl Draft {
    pub fn uri(self) -> &'static str {
        match self {
            Self::Seven => "http://json-schema.org/draft-07/schema#",
            Self::December2020 => "https://json-schema.org/draft/2020-12/schema",
        }
    }

    /// The keyword that holds named subschemas.
    pub fn definitions(self) -> &'static str {
        match self {
            Self::Seven => "definitions",
            Self::December2020 => "$defs",
        }
    }

    /// The nearer of the two to the draft that a schema declares.
    pub fn of(schema: &serde_json::Value) -> Self {
        let is_recent = schema["$schema"].as_str().is_some_and(|uri| uri.contains("/draft/20"));
        if is_recent { Self::December2020 } else { Self::Seven }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Style {
    /// An allOf of if/then branches: the best completions and errors in editors
    #[default]
    IfThen,
    /// One nested if/then/else chain, as in the paper
    IfThenElse,
    /// A oneOf of named variants, for code generators; unknown tag values are invalid
    OneOf,
}
