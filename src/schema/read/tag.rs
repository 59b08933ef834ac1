//! Where a value keeps the tag that selects its branch, and how a schema tests it.

use serde_json::{Value as Json, json};

use super::dialect::Dialect;
use super::keyword::{asserts_only, list, listed, positions, required};
use crate::syntax::{Kind, Value, excerpt};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tag<K> {
    Key(K),
    /// A key of the object that is under the first key.
    InMember(K, K),
    /// The first element of an array.
    First,
}

/// An `if` that tests one tag and no more.
#[derive(Clone, Copy)]
pub struct TagTest<'s> {
    pub tag: Tag<&'s str>,
    /// Empty where the test is for the tag's absence.
    pub values: &'s [Json],
}

impl Tag<String> {
    pub fn borrowed(&self) -> Tag<&str> {
        match self {
            Self::Key(key) => Tag::Key(key),
            Self::InMember(holder, key) => Tag::InMember(holder, key),
            Self::First => Tag::First,
        }
    }
}

impl Tag<&str> {
    pub fn owned(self) -> Tag<String> {
        match self {
            Self::Key(key) => Tag::Key(key.to_owned()),
            Self::InMember(holder, key) => Tag::InMember(holder.to_owned(), key.to_owned()),
            Self::First => Tag::First,
        }
    }

    /// The kind of the values that have such a tag.
    pub fn container(self) -> Kind {
        if self == Self::First { Kind::Array } else { Kind::Object }
    }

    /// The way from a value to its tag, as a union of the model writes it.
    pub fn path(self) -> String {
        match self {
            Self::Key(key) => key.to_owned(),
            Self::InMember(holder, key) => format!("{holder}.{key}"),
            Self::First => "[0]".to_owned(),
        }
    }

    pub fn of<'a>(self, value: Value<'a>) -> Option<Value<'a>> {
        match self {
            Self::Key(key) => value.get(key),
            Self::InMember(holder, key) => value.get(holder)?.get(key),
            Self::First => value.children().next().filter(|_| value.kind() == Some(Kind::Array)),
        }
    }

    /// The tag with one of its values, for a message.
    pub fn with_value(self, literal: &str) -> String {
        match self {
            Self::Key(_) | Self::InMember(..) => format!("{}: {literal}", excerpt(&self.path())),
            Self::First => format!("[{literal}, …]"),
        }
    }

    /// The test that the tag, in a value of the right kind, fits `constraint`.
    pub fn test(self, constraint: Json, dialect: Dialect) -> Json {
        let has = |key: &str, inner| json!({ "properties": { key: inner }, "required": [key] });
        match self {
            Self::Key(key) => has(key, constraint),
            Self::InMember(holder, key) => has(holder, has(key, constraint)),
            Self::First => json!({ dialect.tuple().0: [constraint] }),
        }
    }

    /// As [`Tag::test`], failing for every value that has no such tag.
    pub fn strict_test(self, constraint: Json, dialect: Dialect) -> Json {
        let mut test = json!({ "type": self.container().name() });
        for (keyword, value) in self.test(constraint, dialect).as_object().into_iter().flatten() {
            test[keyword] = value.clone();
        }
        match self {
            Self::Key(_) => {}
            Self::InMember(holder, _) => test["properties"][holder]["type"] = "object".into(),
            Self::First => test["minItems"] = 1.into(),
        }
        test
    }
}

impl<'s> TagTest<'s> {
    pub fn of(condition: &'s Json) -> Option<Self> {
        if let (true, [key]) =
            (asserts_only(condition, &["not", "type"]), list(&condition["not"], "required"))
            && asserts_only(&condition["not"], &["required"])
        {
            return Some(Self { tag: Tag::Key(key.as_str()?), values: &[] });
        }
        let (tag, constraint) = match (only_property(condition), positions(condition)) {
            (Some((key, inner)), _) if !listed(inner).is_empty() => (Tag::Key(key), inner),
            (Some((holder, inner)), _) => {
                only_property(inner).map(|(key, inner)| (Tag::InMember(holder, key), inner))?
            }
            (None, [first])
                if asserts_only(condition, &["items", "prefixItems", "type", "minItems"])
                    && condition["minItems"].as_u64().is_none_or(|least| least <= 1) =>
            {
                (Tag::First, first)
            }
            _ => return None,
        };
        Some(Self { tag, values: listed(constraint) }).filter(|test| !test.values.is_empty())
    }
}

/// The key and its subschema, if `condition` is about one property alone.
fn only_property(condition: &Json) -> Option<(&str, &Json)> {
    let properties = condition["properties"].as_object().filter(|all| all.len() == 1)?;
    let (key, inner) = properties.iter().next()?;
    let is_simple = asserts_only(condition, &["properties", "required", "type"])
        && required(condition).all(|other| other == key);
    is_simple.then_some((key, inner))
}
