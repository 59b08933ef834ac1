//! A convention, and a value that breaks it, in the user's terms.

use super::look::{CHARACTERS, Ending, FLAWED, Look, MAGNITUDE_BASE, SOUND};
use super::place::{Aspect, Bar, Convention, OddLook, Place};
use super::repair::repaired;
use crate::check::fixes::{QUOTE, replace};
use crate::check::{Code, Fix};
use crate::relation::{View, views};
use crate::syntax::{Kind, Value, alternatives, counted, excerpt, printable, quote};

impl Place {
    /// The conventions that tell something of the values, each with its count.
    pub fn in_words(&self) -> Vec<String> {
        let has_mask =
            self.convention(Aspect::View(View::Mask)).is_some_and(Convention::is_telling);
        let is_implied = |it: &Convention| {
            has_mask && matches!(it.aspect, Aspect::View(View::Length | View::Case))
        };
        let telling = self.conventions.iter().filter(|it| it.is_telling() && !is_implied(it));
        let in_words = |it: &Convention| {
            format!("{} ({} of {} {})", it.rule(), it.following(), it.total(), self.noun(it.aspect))
        };
        telling.map(in_words).collect()
    }

    /// What an aspect was counted in.
    fn noun(&self, aspect: Aspect) -> &'static str {
        let total = |aspect| self.convention(aspect).map(Convention::total);
        let has_empty = |kind| {
            self.convention(Aspect::Empty(kind)).is_none_or(|it| it.following() < it.total())
        };
        match aspect {
            Aspect::Null => "values",
            Aspect::Ambiguity => "strings in YAML",
            Aspect::Empty(Kind::Array) => "arrays",
            Aspect::Empty(_) => "strings",
            Aspect::View(View::ArrayLength) if has_empty(Kind::Array) => "non-empty arrays",
            Aspect::View(View::ArrayLength) => "arrays",
            Aspect::View(View::Sign | View::Magnitude) if total(aspect) == total(Aspect::Null) => {
                "numbers"
            }
            Aspect::View(View::Sign | View::Magnitude) => "numbers other than 0",
            Aspect::View(View::Case) if total(aspect) != self.strings().map(|it| it.count) => {
                "strings with letters"
            }
            _ if has_empty(Kind::String) => "non-empty strings",
            _ => "strings",
        }
    }
}

impl Convention {
    /// Whether it says more than goes without saying.
    fn is_telling(&self) -> bool {
        let all = |test: fn(&str) -> bool| self.usual().iter().all(|bar| test(&bar.example));
        match self.aspect {
            Aspect::View(View::Mask) => {
                self.usual().len() == 1 && all(|text| text.contains(|c: char| !c.is_alphabetic()))
            }
            Aspect::View(View::Length | View::ArrayLength | View::Case) => self.usual().len() == 1,
            Aspect::View(View::Sign | View::Prefix | View::Suffix) => true,
            _ => false,
        }
    }

    /// What the usual values do, as the rest of a sentence about one.
    fn rule(&self) -> String {
        let either = |name: &dyn Fn(&Bar) -> String| alternatives(self.usual().iter().map(name));
        let mut sizes = Vec::from_iter(self.usual().iter().map(|bar| bar.result));
        sizes.sort_unstable();
        let (least, most) = (sizes[0], sizes[sizes.len() - 1]);
        let size = |noun| {
            let others = sizes[..sizes.len() - 1].iter().map(u16::to_string);
            format!("has {}", alternatives(others.chain([counted(most, noun)])))
        };
        match self.aspect {
            Aspect::Null => "is not null".to_owned(),
            Aspect::Empty(_) => "is not empty".to_owned(),
            Aspect::Character(_) => String::new(),
            Aspect::Ending => format!("ends in {}", ending(&self.usual()[0].example)),
            Aspect::View(View::ArrayLength) => size("element"),
            Aspect::View(View::Length) => size("character"),
            Aspect::View(View::Sign) => format!("is {}", sign(least)),
            Aspect::View(View::Magnitude) if least < MAGNITUDE_BASE => {
                format!("is less than {} in size", power(most + 1))
            }
            Aspect::View(View::Magnitude) => {
                format!("is between {} and {} in size", power(least), power(most + 1))
            }
            Aspect::View(View::Mask) => {
                format!("is written like {}", either(&|bar| excerpt(&bar.example)))
            }
            Aspect::View(View::Prefix) => {
                format!("starts with {}", either(&|bar| start(&bar.example)))
            }
            Aspect::View(View::Suffix) => format!("ends in {}", either(&|bar| end(&bar.example))),
            Aspect::View(View::Case) => format!("is {}", either(&|bar| case(&bar.example))),
            Aspect::Ambiguity => "is a string to every reader".to_owned(),
            Aspect::View(View::OuterSpace) => "has no white space at its ends".to_owned(),
            Aspect::View(View::Brackets) => "has no unmatched bracket".to_owned(),
        }
    }
}

impl OddLook<'_> {
    pub fn code(&self) -> Code {
        match self.aspect {
            Aspect::Null | Aspect::Empty(_) | Aspect::View(View::ArrayLength) => Code::UnusualSize,
            _ => Code::UnusualFormat,
        }
    }

    /// The convention with its count and an example, and how `value` differs.
    pub fn in_words(&self, value: Value) -> String {
        let convention = self.place.convention(self.aspect);
        let rule = match self.aspect {
            Aspect::Character(class) => {
                let name = CHARACTERS[usize::from(class)].1;
                if self.result == FLAWED {
                    format!("has no {name}")
                } else {
                    format!("has {}", one(name))
                }
            }
            _ => convention.map(Convention::rule).unwrap_or_default(),
        };
        let following = self.evidence.following;
        let total = convention.map_or(following + self.evidence.alike, Convention::total);
        let example = self.example(value).map(|it| format!(", such as {it}")).unwrap_or_default();
        let noun = self.place.noun(self.aspect);
        format!("{rule} ({following} of {total} {noun}{example}), but this {}", self.fault(value))
    }

    fn example(&self, value: Value) -> Option<String> {
        let example = match self.aspect {
            Aspect::View(View::Mask) | Aspect::Null | Aspect::Ambiguity => return None,
            Aspect::Character(class) => {
                let usual = self.place.conventions.iter().flat_map(Convention::usual);
                let conforms = |bar: &&Bar| {
                    let has = Look::of_string(&bar.example).characters >> class & 1 == 1;
                    !bar.example.contains('…') && has != (self.result == FLAWED)
                };
                let strings = usual.filter(|bar| !bar.example.is_empty());
                &self.place.strings().into_iter().chain(strings).find(conforms)?.example
            }
            _ => &self.place.convention(self.aspect)?.usual()[0].example,
        };
        match value.kind()? {
            Kind::String => Some(excerpt(example)),
            _ if example.is_empty() || example.contains('\n') => None,
            _ => Some(printable(example).into_owned()),
        }
    }

    fn fault(&self, value: Value) -> String {
        let text = value.as_str().unwrap_or_default();
        match self.aspect {
            Aspect::Null | Aspect::Empty(_) => "one is".to_owned(),
            Aspect::Ambiguity => {
                let other =
                    value.as_ambiguous_bool().map_or("a number".to_owned(), |it| it.to_string());
                format!("bare {text} is {other} in YAML 1.1")
            }
            Aspect::Character(_) if self.result == SOUND => "one has none".to_owned(),
            Aspect::Character(_) | Aspect::View(View::Brackets) => "one does".to_owned(),
            Aspect::View(View::ArrayLength) => format!("one has {}", value.children().count()),
            Aspect::View(View::Length) => format!("one has {}", text.chars().count()),
            Aspect::View(View::Sign) => format!("one is {}", sign(self.result)),
            Aspect::View(View::Magnitude) => format!("is {}", printable(value.text())),
            Aspect::View(View::Mask) => format!("is {}", excerpt(&text)),
            Aspect::View(View::Prefix) if views::prefix(&text).is_empty() => "one does not".into(),
            Aspect::View(View::Suffix) if views::suffix(&text).is_empty() => "one does not".into(),
            Aspect::View(View::Prefix) => format!("one starts with {}", start(&text)),
            Aspect::View(View::Suffix) => format!("one ends in {}", end(&text)),
            Aspect::Ending => format!("one ends in {}", ending(&text)),
            Aspect::View(View::Case) => format!("one is {}", case(&text)),
            Aspect::View(View::OuterSpace) => match views::outer_space(&text) {
                "leading" => "one starts with some".to_owned(),
                "trailing" => "one ends in some".to_owned(),
                _ => "one has some at both".to_owned(),
            },
        }
    }

    pub fn fix(&self, value: Value) -> Option<Fix> {
        if self.aspect == Aspect::Ambiguity {
            return Some(Fix { title: QUOTE.to_owned(), ..replace(value, value.text()) });
        }
        let mended = repaired(self.place.convention(self.aspect)?, &value.as_str()?)?;
        let title = match self.aspect {
            Aspect::View(View::OuterSpace) => "Trim the white space".to_owned(),
            _ => format!("Change to {}", excerpt(&mended)),
        };
        Some(Fix { title, ..replace(value, quote(&mended)) })
    }
}

fn one(noun: &str) -> String {
    format!("{} {noun}", if noun.starts_with(['a', 'e', 'u']) { "an" } else { "a" })
}

fn sign(result: u16) -> &'static str {
    if result == FLAWED { "negative" } else { "positive" }
}

fn power(magnitude: u16) -> String {
    match usize::from(magnitude - MAGNITUDE_BASE) {
        zeros @ ..10 => format!("1{}", "0".repeat(zeros)),
        zeros => format!("1e{zeros}"),
    }
}

fn start(text: &str) -> String {
    excerpt(views::prefix(text))
}

fn end(text: &str) -> String {
    excerpt(views::suffix(text))
}

fn ending(text: &str) -> &'static str {
    match Ending::of(text) {
        Some(Ending::Word) => "a word",
        Some(Ending::Capitals) => "capital letters",
        Some(Ending::Digit) => "a digit",
        Some(Ending::SentenceMark) => "a full stop or the like",
        Some(Ending::OtherMark) | None => "a symbol",
    }
}

fn case(text: &str) -> String {
    match views::case(text) {
        "capitalized" => "capitalized".to_owned(),
        case => format!("in {case} case"),
    }
}
