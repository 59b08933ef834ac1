//! The types as a reference for contributors. It has no counts, and is in alphabetical order, so
//! that it changes only when the format does.

use std::fmt::Write;

use super::CollectionRules;
use crate::model::catalog::{Key, Objects, Shape, Type, TypeId, Values, premise};
use crate::model::{FEW, Form, is_exception};
use crate::syntax::markdown::{code, escaped, fenced};
use crate::syntax::{Kind, quote};

const SHOWN_PATHS: usize = 4;
const SHOWN_VALUES: usize = 12;

pub fn markdown(collections: &[CollectionRules]) -> String {
    let mut text = String::new();
    for collection in collections {
        let mut page = Page { collection, text: &mut text };
        page.paragraph(&format!("# {}", escaped(collection.name)));
        page.subjects();
        collection.catalog.types.iter().for_each(|held| page.one_type(held));
        collection.references.markdown().inspect(|list| page.paragraph(list));
    }
    text.trim_end().to_owned() + "\n"
}

struct Page<'a> {
    collection: &'a CollectionRules<'a>,
    text: &'a mut String,
}

impl Page<'_> {
    fn paragraph(&mut self, text: &str) {
        let _ = writeln!(self.text, "{text}\n");
    }

    fn subjects(&mut self) {
        let catalog = &self.collection.catalog;
        for subject in &catalog.subjects {
            let within = subject.within.as_ref().map(|premise| format!(" where {}", code(premise)));
            let values = common_values(&subject.values);
            let values =
                if values.is_empty() { values } else { format!(" Common values: {values}.") };
            let notation = code(&catalog.notation(&subject.values));
            self.paragraph(&format!("Type: {notation}{}.{values}", within.unwrap_or_default()));
            for convention in &subject.conventions {
                self.paragraph(&format!("It {}.", escaped(convention)));
            }
        }
    }

    fn one_type(&mut self, Type { id, paths, within, objects }: &Type) {
        self.paragraph(&format!("## {}", self.collection.catalog.names.full(*id)));
        let shown =
            Vec::from_iter(paths.iter().take(SHOWN_PATHS).map(|path| code(path))).join(", ");
        let more = if paths.len() > SHOWN_PATHS { " and elsewhere" } else { "" };
        let within = within.as_ref().map(|premise| format!(", where {}", code(premise)));
        self.paragraph(&format!("At {shown}{more}{}.", within.unwrap_or_default()));
        self.objects(objects, 3, true);
    }

    /// `level` is that of its variants' headings.
    fn objects(&mut self, objects: &Objects, level: usize, is_whole: bool) {
        let catalog = &self.collection.catalog;
        if !objects.keys.is_empty() && !objects.unions.is_empty() {
            self.paragraph("All variants have these keys:");
        } else if objects.keys.is_empty() && objects.unions.is_empty() {
            self.paragraph(if is_whole {
                "It is always empty."
            } else {
                "It has no keys of its own."
            });
        }
        self.table(objects);
        for found in &objects.forms {
            let mut rule = format!("Rule: {}.", escaped(&catalog.model.form_in_words(found)));
            let mut cases = catalog.model.cases(found);
            cases.retain(|_| matches!(found.form, Form::Values(_)));
            cases.sort_by_key(|case| case.names[0]);
            for (index, mut case) in cases.into_iter().enumerate() {
                case.implies.sort();
                let allowed =
                    Vec::from_iter(case.implies.iter().map(|text| code(&quote(text)))).join(", ");
                let gap = if index == 0 { "\n\n" } else { "\n" };
                let _ = write!(rule, "{gap}- {}: {allowed}", code(&quote(case.names[0])));
            }
            self.paragraph(&rule);
        }
        if let (TypeId::Record(record), []) = (objects.id, &objects.unions[..])
            && let Some(example) = self.collection.examples.get(&record)
        {
            self.paragraph(&fenced(example, "jsonc"));
        }
        for variants in &objects.unions {
            let mut all = Vec::from_iter(&variants.all);
            all.sort_by_key(|(value, _)| (value.is_none(), *value));
            for (value, variant) in all {
                let heading = code(&premise(variants.union, *value));
                self.paragraph(&format!("{} {heading}", "#".repeat(level)));
                self.objects(variant, level + 1, false);
            }
        }
    }

    fn table(&mut self, objects: &Objects) {
        if objects.keys.is_empty() {
            return;
        }
        let mut table =
            "| Key | Type | Required | Common values |\n| --- | --- | --- | --- |".to_owned();
        for key in &objects.keys {
            let name = key.name.map_or_else(|| "any other".to_owned(), code);
            let notation = code(&self.collection.catalog.notation(&key.values));
            let cells =
                [name, notation, presence(key, objects).to_owned(), common_values(&key.values)];
            // A table ends its cell at a bar, even in a code span.
            let _ =
                write!(table, "\n| {} |", cells.map(|cell| cell.replace('|', "\\|")).join(" | "));
        }
        self.paragraph(&table);
    }
}

fn presence(key: &Key, objects: &Objects) -> &'static str {
    match key.count.zip(objects.count).filter(|_| key.name.is_some()) {
        _ if key.is_required => "yes",
        Some((count, all)) if is_exception(all.saturating_sub(count), all) => "nearly always",
        _ => "no",
    }
}

/// A value that only a few objects have may be gone tomorrow, and a boolean's go without saying.
fn common_values(values: &Values) -> String {
    if matches!(values.shapes[..], [(Shape::Plain(Kind::Boolean), _)]) && values.common.len() > 1 {
        return String::new();
    }
    let all = values.usual();
    let mut shown =
        Vec::from_iter(all.iter().take(SHOWN_VALUES).filter(|(_, count)| *count >= FEW));
    shown.sort();
    let more = (!shown.is_empty() && shown.len() < all.len()).then(|| "…".to_owned());
    Vec::from_iter(shown.iter().map(|(value, _)| code(&value.to_string())).chain(more)).join(", ")
}
