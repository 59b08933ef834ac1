//! A catalog as JSON, for `rules` and for editors. Its fields are a promise to users: see
//! `docs/command-line.md`.

use serde_json::{Value, json};

use super::{Catalog, Key, Objects, Subject, Type, TypeId, Values, Variants};
use crate::model::{FormCase, FoundForm, RecordId};

/// Gives the `example` of the objects that a record describes, if there is to be one.
pub type Examples<'a> = &'a mut dyn FnMut(RecordId) -> Option<Value>;

impl Catalog<'_> {
    pub fn type_to_json(&self, held: &Type, examples: Examples) -> Value {
        let own = json!({ "paths": held.paths, "where": held.within });
        merged(self.objects_to_json(&held.objects, examples), own)
    }

    pub fn subject_to_json(&self, subject: &Subject) -> Value {
        let own = json!({ "where": subject.within, "count": subject.count, "objects": subject.holders, "conventions": subject.conventions });
        merged(own, self.values_to_json(&subject.values, usize::MAX))
    }

    fn objects_to_json(&self, objects: &Objects, examples: Examples) -> Value {
        let mut unions = Vec::new();
        for Variants { union, all } in &objects.unions {
            let variants = all.iter().map(|(value, variant)| {
                let own = json!({ "value": value.map(|value| value.to_json()) });
                merged(own, self.objects_to_json(variant, examples))
            });
            unions
                .push(json!({ "tag": union.tag_path(), "variants": variants.collect::<Value>() }));
        }
        let mut fields = json!({
            "name": self.names.full(objects.id),
            "count": objects.count,
            "keys": objects.keys.iter().map(|key| self.key_to_json(key)).collect::<Value>(),
            "forms": objects.forms.iter().map(|found| self.form_to_json(found)).collect::<Value>(),
            "unions": unions,
        });
        if let TypeId::Record(record) = objects.id
            && let Some(example) = examples(record)
        {
            fields["example"] = example;
        }
        fields
    }

    fn key_to_json(&self, key: &Key) -> Value {
        const MAX_VALUES: usize = 16;
        let own = json!({ "key": key.name, "count": key.count, "required": key.is_required });
        merged(own, self.values_to_json(&key.values, MAX_VALUES))
    }

    /// With the `most` frequent of the values that come again.
    fn values_to_json(&self, values: &Values, most: usize) -> Value {
        let types = values.shapes.iter().map(
            |(shape, count)| json!({ "type": shape.notation(Some(&self.names)), "count": count }),
        );
        let usual = values.usual().iter().take(most);
        let usual = usual.map(|(value, count)| json!({ "value": value.to_json(), "count": count }));
        json!({
            "type": self.notation(values),
            "types": types.collect::<Value>(),
            "refers_to": values.types().map(|id| self.names.full(id)).collect::<Value>(),
            "values": usual.collect::<Value>(),
        })
    }

    fn form_to_json(&self, found: &FoundForm) -> Value {
        let case = |case: FormCase| json!({ "name": case.names.join(", "), "count": found.stated(self.model, case.count) });
        let cases: Value = self.model.cases(found).into_iter().map(case).collect();
        json!({ "rule": self.model.form_in_words(found), "cases": cases })
    }
}

fn merged(mut first: Value, second: Value) -> Value {
    if let (Value::Object(all), Value::Object(more)) = (&mut first, second) {
        all.extend(more);
    }
    first
}
