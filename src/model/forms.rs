//! The forms without a tag, as they are listed for people.

use super::{Form, FoundForm, Model, Pairing, describe};
use crate::syntax::{counted, excerpt, listing};

impl Model {
    /// The forms without a tag, in the order of their first paths.
    pub fn forms(&self) -> Vec<&FoundForm> {
        let mut all = Vec::from_iter(&self.found_forms);
        all.sort_by_key(|found| (found.paths.first(), &found.within));
        all
    }

    /// The rule of a form, as a phrase.
    pub fn form_in_words(&self, found: &FoundForm) -> String {
        let record = &self[found.record];
        match found.form {
            Form::Keys(index) => match &record.groups[index] {
                group if group.is_tag => format!("the key is the tag: {}", group.in_words()),
                group if group.is_choice() => format!("exactly one of {}", group.in_words()),
                group => format!(
                    "{} come together",
                    listing(group.sets[0].keys.iter().map(|key| excerpt(key)))
                ),
            },
            Form::Values(index) => {
                let Pairing { key, decides, .. } = &record.pairings[index];
                format!("{} decides the values of {}", excerpt(key), excerpt(decides))
            }
            Form::Tuple => format!("a tuple of {}", counted(record.fields.len(), "element")),
        }
    }

    /// The cases of a form.
    pub fn cases(&self, found: &FoundForm) -> Vec<FormCase<'_>> {
        let record = &self[found.record];
        let shape =
            |key: &str| record.node_of(key).map(|node| describe(self, node)).unwrap_or_default();
        match found.form {
            Form::Keys(index) => {
                let sets = record.groups[index].sets.iter();
                sets.map(|set| FormCase {
                    names: set.keys.iter().map(String::as_str).collect(),
                    count: set.count,
                    implies: set.keys.iter().map(|key| shape(key)).collect(),
                })
                .collect()
            }
            Form::Values(index) => {
                let cases = record.pairings[index].cases.iter();
                cases
                    .map(|(value, strings)| FormCase {
                        names: vec![value],
                        count: strings.total,
                        implies: strings
                            .usual()
                            .into_iter()
                            .map(|(text, _)| text.to_owned())
                            .collect(),
                    })
                    .collect()
            }
            Form::Tuple => (record.fields.iter())
                .map(|field| FormCase {
                    names: vec![&field.key],
                    count: field.count,
                    implies: vec![shape(&field.key)],
                })
                .collect(),
        }
    }
}

impl FoundForm {
    /// The count of one of its cases, unless that is only a rough one.
    pub fn stated(&self, model: &Model, count: u64) -> Option<u64> {
        if matches!(self.form, Form::Values(_)) {
            Some(count)
        } else {
            model[self.record].stated(count)
        }
    }
}

/// A set of keys with their shapes, a value with those that it allows, or a position with its
/// shape.
pub struct FormCase<'a> {
    pub names: Vec<&'a str>,
    pub count: u64,
    pub implies: Vec<String>,
}
