//! How much a property looks like a tag before its siblings are looked at.

use crate::discover::classify::is_datum;
use crate::relation::{Literal, Summary, is_conventional_tag, last_word};
use crate::syntax::Kind;

/// Names that label or measure one thing, where a tag would sort things into kinds.
const LABELS: &[&str] = &[
    "id",
    "uid",
    "uuid",
    "key",
    "name",
    "title",
    "label",
    "text",
    "description",
    "comment",
    "display",
    "message",
    "value",
    "default",
    "version",
    "index",
    "count",
    "size",
    "width",
    "height",
    "length",
    "color",
    "colour",
    "date",
    "time",
    "year",
    "unit",
    "path",
    "file",
    "url",
    "uri",
    "ref",
    "parent",
    "number",
];

/// Names under which a few numbers or codes tell the editions of a format apart.
const EDITIONS: [&str; 4] = ["version", "ver", "v", "revision"];
const MAX_EDITIONS: usize = 8;

/// More distinct numbers than this, under a name that is not a tag's, measure something.
const MAX_CODES: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Prior {
    /// Its values are prose, versions, colours or measurements.
    Implausible,
    /// Its values are flags or numbers.
    Code,
    /// Its values are web addresses.
    Address,
    /// Its values are words, under the name of a label.
    Label,
    /// Its values are words.
    Plausible,
    /// It is named as tags are.
    Conventional,
}

impl Prior {
    /// `values` are the common ones, with their counts.
    pub fn of(summary: &Summary, key: &str, values: &[(Literal, u64)]) -> Self {
        let share = |test: &dyn Fn(Kind, &str) -> bool| {
            let passing =
                values.iter().filter(|(value, _)| test(value.kind, summary.text(value.text)));
            passing.map(|entry| entry.1).sum::<u64>() as f64
                / values.iter().map(|entry| entry.1).sum::<u64>() as f64
        };
        let words = share(&|kind, text| kind == Kind::String && is_word(text));
        let codes =
            share(&|kind, text| kind != Kind::String || text.bytes().all(|b| b.is_ascii_digit()));
        let has_addresses = share(&|_, text| text.contains("://")) > 0.5;
        let is_label = LABELS.iter().any(|label| last_word(key).eq_ignore_ascii_case(label));
        // A version of three parts is that of a program or a package, and not of a format.
        let is_edition = EDITIONS.iter().any(|name| last_word(key).eq_ignore_ascii_case(name))
            && share(&|_, text| text.matches('.').count() > 1) < 0.5;
        // Of the short names, `op` also stands for many things that are numbers.
        let is_numeric_op = words < 0.5 && last_word(key).eq_ignore_ascii_case("op");
        if is_conventional_tag(key) && !is_numeric_op {
            Self::Conventional
        } else if is_datum(key) || (words < 0.5 && values.len() > MAX_CODES) {
            Self::Implausible
        } else if has_addresses {
            if words >= 0.8 { Self::Address } else { Self::Implausible }
        } else if words >= 0.8 && !is_label {
            Self::Plausible
        } else if words >= 0.8 || (is_edition && values.len() <= MAX_EDITIONS) {
            Self::Label
        } else if words + codes >= 0.8 && !is_label {
            Self::Code
        } else {
            Self::Implausible
        }
    }

    /// The bits that a candidate must save, beyond what the number of trials could give by chance.
    pub fn needed_bits(self) -> f64 {
        match self {
            Self::Conventional => 6.0,
            Self::Plausible => 10.0,
            Self::Label | Self::Address | Self::Code | Self::Implausible => 20.0,
        }
    }

    /// How well a candidate must tell objects apart. A tag's values are there to do that; a city's
    /// name does it only by the way.
    pub fn needed_separation(self) -> f64 {
        match self {
            Self::Conventional => 0.0,
            Self::Plausible => 0.7,
            Self::Label | Self::Address => 0.75,
            Self::Code | Self::Implausible => 0.9,
        }
    }

    /// With this many siblings whose values go one to one with its own, a candidate is the name of
    /// a thing that is copied about, such as a user or a repository.
    pub fn twins_of_an_identifier(self) -> usize {
        match self {
            Self::Conventional => usize::MAX,
            Self::Plausible => 4,
            Self::Label | Self::Address | Self::Code | Self::Implausible => 2,
        }
    }

    /// What a saved bit is worth when candidates compete.
    pub fn weight(self) -> f64 {
        match self {
            Self::Conventional => 4.0,
            Self::Plausible => 1.0,
            Self::Label | Self::Address | Self::Code | Self::Implausible => 0.5,
        }
    }
}

/// An identifier, perhaps qualified (`core:dash`, `push.sent`), a few words or a URI.
fn is_word(text: &str) -> bool {
    let is_part = |c: char| c.is_alphanumeric() || "_-.:/#@+ ".contains(c);
    let letters = text.chars().filter(|c| c.is_alphabetic()).count();
    text.starts_with(|c: char| c.is_alphabetic() || "_@".contains(c))
        && text.chars().all(is_part)
        && letters > text.chars().filter(char::is_ascii_digit).count() / 2
}
