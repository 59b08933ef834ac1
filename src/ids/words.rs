//! References and their targets, as messages and `rules` word them.

use serde_json::{Value as Json, json};

use super::column::{Column, Scope};
use super::files::Base;
use super::place::Way;
use super::reference::{Reason, Reference, Refusal};
use super::target::{Home, Target};
use crate::syntax::{alternatives, excerpt, printable};

impl Column {
    /// What its values are called: `"spell_id"`, `a key of "stock"` or `{{…}} in "text"`.
    pub fn in_words(&self) -> String {
        let property = self.place.properties().next().map(excerpt);
        let holder = || property.clone().unwrap_or_else(|| "the root".to_owned());
        match (self.brackets, &self.place.way) {
            (Some(brackets), _) => format!("{} in {}", brackets.around("…"), holder()),
            (_, Way::Property(_) | Way::Root) => holder(),
            (_, Way::Position(position)) => format!("index {position} of {}", holder()),
            (_, Way::Elements) => format!("an element of {}", holder()),
            (_, Way::MapValues) => format!("a value of {}", holder()),
            (_, Way::MapKeys) => format!("a key of {}", holder()),
        }
    }

    /// Such as `values of "spell_id"`.
    pub fn in_plural(&self) -> String {
        let holder = self.place.properties().next().map_or_else(|| "the root".to_owned(), excerpt);
        match (self.brackets, &self.place.way) {
            (Some(brackets), _) => format!("{} in {holder}", brackets.around("…")),
            (_, Way::Position(position)) => format!("values at index {position} of {holder}"),
            (_, Way::Elements) => format!("elements of {holder}"),
            (_, Way::MapKeys) => format!("keys of {holder}"),
            _ => format!("values of {holder}"),
        }
    }

    /// One of the ids that it defines: `an "id"`, or `a key`.
    pub fn as_one(&self) -> String {
        match &self.place.way {
            Way::Property(key) => {
                let is_vowel = key.starts_with(['a', 'e', 'i', 'o', 'A', 'E', 'I', 'O']);
                format!("{} {}", if is_vowel { "an" } else { "a" }, excerpt(key))
            }
            Way::MapKeys => "a key".to_owned(),
            _ => "an entry".to_owned(),
        }
    }
}

impl Target {
    /// Such as `an "id" of spells`, or `a file images/*.svg`.
    pub fn in_words(&self) -> String {
        let (column, scope) = match &self.home {
            Home::Column(column, scope) => (column, scope),
            Home::Files(folder) if folder.base == Base::Beside && folder.extension.is_empty() => {
                return "a file, by its path from this one".to_owned();
            }
            Home::Files(folder) => return format!("a file {}", printable(&folder.pattern())),
        };
        let (id, is_property) = (column.as_one(), matches!(column.place.way, Way::Property(_)));
        let mut properties = column.place.properties().skip(usize::from(is_property));
        let are_telling =
            self.variants.len() <= 3 && self.variants.iter().all(|it| !it.1.is_empty());
        let variants = self.variants.iter().filter(|_| are_telling).map(|(_, name)| excerpt(name));
        let variants = Some(alternatives(variants)).filter(|all| !all.is_empty());
        let owners = variants.or(properties.next().map(excerpt));
        let collection = printable(&column.collection);
        match (owners, scope) {
            (None, Scope::Collection) => format!("{id} of {collection}"),
            (Some(owners), Scope::Collection) => format!("{id} of {owners} in {collection}"),
            (None, _) => format!("{id} in the same file"),
            (Some(owners), Scope::File) => format!("{id} of {owners} in the same file"),
            (Some(owners), Scope::List) => format!("{id} of the {owners} around it"),
        }
    }

    fn to_json(&self) -> Json {
        match &self.home {
            Home::Files(folder) => json!({ "files": folder.pattern() }),
            Home::Column(column, scope) => json!({
                "collection": *column.collection,
                "path": column.place.path(),
                "variants": Vec::from_iter(self.variants.iter().map(|(_, name)| name)),
                "scope": match scope {
                    Scope::List => "object",
                    Scope::File => "file",
                    Scope::Collection => "workspace",
                },
            }),
        }
    }
}

fn variant_in_words(name: &str) -> String {
    if name.is_empty() { "the untagged".to_owned() } else { excerpt(name) }
}

impl Reference {
    pub fn targets_in_words(&self) -> String {
        alternatives(self.targets.iter().map(Target::in_words))
    }

    /// Such as `"spell_id" names an "id" of spells`.
    pub fn in_words(&self) -> String {
        let mut variants = Vec::from_iter(self.variants.values().map(|it| variant_in_words(it)));
        variants.sort();
        let under = if variants.is_empty() { "" } else { " under " };
        let (from, variants) = (self.from.in_words(), alternatives(variants));
        format!("{from}{under}{variants} names {}", self.targets_in_words())
    }

    pub fn to_json(&self) -> Json {
        let mut variants = Vec::from_iter(self.variants.values());
        variants.sort();
        json!({
            "collection": *self.from.collection,
            "path": self.from.place.path(),
            "token": self.from.brackets.map(|brackets| brackets.around("name")),
            "variants": variants,
            "to": self.targets.iter().map(Target::to_json).collect::<Json>(),
            "count": self.share.uses,
            "resolved": self.share.resolved_uses,
            "rule": self.in_words(),
        })
    }
}

impl Refusal {
    pub fn reason_in_words(&self) -> &'static str {
        match self.reason {
            Reason::Echo => "it repeats the id of its own object or file",
            Reason::Peer => "its own values are distinct too, so it may as well be a copy",
            Reason::Unfounded => "only a few values match, and nothing else points there",
            Reason::TooFew => "too few of its values are found there",
            Reason::Chance => {
                "so few values, or such small numbers or common words, match by chance"
            }
        }
    }

    pub fn to_json(&self) -> Json {
        json!({
            "collection": *self.from.collection,
            "path": self.from.place.path(),
            "token": self.from.brackets.map(|brackets| brackets.around("name")),
            "to": [self.target.to_json()],
            "count": self.uses,
            "resolved": self.resolved,
            "reason": self.reason_in_words(),
        })
    }
}
