//! The entries of `references`, which force or forbid one.

use serde::Deserialize;
use serde_spanned::Spanned;

use super::Config;
use crate::check::{Code, Finding, Severity};
use crate::discover::{self, Override};
use crate::ids::{Declaration, Declared, Folder, Ids, Selection};
use crate::syntax::quote;

#[derive(Debug, Deserialize)]
#[serde(try_from = "Written")]
pub struct ReferenceEntry(Declaration);

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct Written {
    from: String,
    collection: Option<String>,
    to: Option<serde_json::Value>,
    to_collection: Option<String>,
    to_files: Option<String>,
}

impl TryFrom<Written> for ReferenceEntry {
    type Error = String;

    fn try_from(written: Written) -> Result<Self, String> {
        let to = match (written.to, written.to_collection, written.to_files) {
            (Some(serde_json::Value::String(path)), collection, None) => {
                Declared::Ids(selection(&path, collection)?)
            }
            (Some(serde_json::Value::Bool(false)), None, None) => Declared::Nothing,
            (None, None, Some(pattern)) => {
                Declared::Files(Folder::parse(&pattern).ok_or_else(|| {
                    format!(
                        "{} is not a pattern such as images/*.png or images/**/*",
                        quote(&pattern)
                    )
                })?)
            }
            _ => {
                return Err(
                    "a reference needs a path in `to`, or `to-files`, or `to = false`".into()
                );
            }
        };
        Ok(Self(Declaration { from: selection(&written.from, written.collection)?, to }))
    }
}

fn selection(path: &str, collection: Option<String>) -> Result<Selection, String> {
    let of_keys = path.strip_suffix('~');
    Ok(Selection {
        collection,
        path: of_keys.unwrap_or(path).parse()?,
        is_of_keys: of_keys.is_some(),
    })
}

impl Config {
    pub fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        self.references.iter().map(|entry| &entry.get_ref().0)
    }

    /// A property that is declared to be a reference is no tag.
    pub(super) fn not_tags(&self, collection: Option<&str>) -> impl Iterator<Item = Override> {
        self.declarations().filter_map(move |Declaration { from, to }| {
            let applies = from.collection.is_none() || from.collection.as_deref() == collection;
            let (path, key) =
                from.path.split_key().filter(|_| applies && *to != Declared::Nothing)?;
            Some(Override { path, declaration: discover::Declaration::Reference(key) })
        })
    }

    /// A finding for each entry that has no effect.
    pub fn unused_references(&self, ids: &Ids) -> Vec<Finding> {
        let finding = |entry: &Spanned<ReferenceEntry>| {
            let declaration = &entry.get_ref().0;
            let lacking = match &declaration.to {
                _ if !ids.columns().any(|it| declaration.applies_to(it)) => "from",
                Declared::Ids(to) if !ids.columns().any(|it| to.has(it)) => "to",
                _ => return None,
            };
            let message = format!(
                "this reference has no effect: no string or whole number lies at `{lacking}`"
            );
            Some(Finding::new(Code::UnusedConfig, Severity::Information, entry.span(), message))
        };
        self.references.iter().filter_map(finding).collect()
    }
}
