//! Hovers, in Markdown: a first line that says what this is, and a few short ones. The user's text
//! appears only in code spans or escaped, where it has no meaning.

mod thing;

pub use thing::describe_thing;

use super::{Knowledge, Scope, Strings, strings_at, union_tagged};
use crate::model::catalog::Values;
use crate::model::{Basis, Implication, Model, Object, Record, UnionId, Variant, key_of};
use crate::schema::{Hop, description, listed_values};
use crate::syntax::markdown::{code, escaped};
use crate::syntax::{Kind, Span, Tree, Value, counted, excerpt, listing};

const MAX_IMPLICATIONS: usize = 6;
const MAX_VALUES: usize = 8;

pub fn hover(known: &Knowledge, tree: &Tree, offset: usize) -> Option<(Span, String)> {
    let value = tree.value_at(offset)?;
    let key = value.key_span().filter(|key| offset <= key.end);
    let span = key.or(Some(value.span()).filter(|_| !value.is_container()))?;
    let mut paragraphs = match union_tagged(known.model, value) {
        Some(union) => on_tag(known.model, union, value),
        None => on_value(known, value).unwrap_or_default(),
    };
    let second = paragraphs.len().min(1);
    paragraphs.splice(second..second, described(known, value));
    (!paragraphs.is_empty()).then(|| (span, paragraphs.join("\n\n")))
}

/// The schema's words on a value's place, and on the value itself.
fn described(known: &Knowledge, value: Value) -> Vec<String> {
    let Some(guide) = known.schema.as_ref().filter(|_| !known.is_schema_offered) else {
        return Vec::new();
    };
    let container = value.parent().filter(|_| !value.is_container());
    let listed = container.into_iter().flat_map(|it| listed_values(guide, it, &Hop::to(value)));
    let own = listed.filter(|it| *it.value == value.to_json()).find_map(|it| it.description);
    let mut all = Vec::from_iter(description(guide, value).into_iter().chain(own));
    all.dedup();
    all.into_iter().map(escaped).collect()
}

fn on_tag(model: &Model, id: UnionId, tag: Value) -> Vec<String> {
    let union = &model[id];
    let variants = counted(union.variants.len(), "variant");
    let count = |variant: &Variant| model[variant.body.record].stated(variant.count);
    let total: Option<u64> = union.variants.iter().map(count).sum();
    let total = total.map(|total| counted(total, if union.is_tuple { "array" } else { "object" }));
    let mut all = model.ranked_implications(union);
    let own =
        union.variant_of(tag).and_then(|own| all.iter().position(|(it, _)| it.value == own.value));
    let own = own.map(|index| all.remove(index));
    let mut paragraphs = vec![match &own {
        Some((own, _)) => {
            let share = total.map(|total| format!(", in {} of {total}", own.count));
            format!(
                "{} is one of {variants}{}.",
                code(&own.value.to_string()),
                share.unwrap_or_default()
            )
        }
        None => {
            let total = total.map(|total| format!(" in {total}")).unwrap_or_default();
            format!("{} is a tag, with {variants}{total}.", code(&union.tag_in_words()))
        }
    }];
    paragraphs.extend(
        own.as_ref().filter(|own| !own.1.is_empty()).map(|own| implications(model, &own.1)),
    );
    let others = all.iter().map(|(variant, _)| (code(&variant.value.to_string()), count(variant)));
    let default =
        union.default_variant().map(|id| ("no tag".to_owned(), model[id].stated(model[id].count)));
    let heading = if own.is_some() { "Others" } else { "Values" };
    paragraphs.extend(tally(heading, others.chain(default).collect()));
    paragraphs
}

fn implications(model: &Model, implied: &[Implication]) -> String {
    let line = |fact: &Implication| {
        let notation = Values::of(model, fact.node).notation(None);
        let mark = if fact.required { "" } else { "?" };
        format!("- {}", code(&format!("{}{mark}: {notation}", fact.property())))
    };
    let more = implied.len().saturating_sub(MAX_IMPLICATIONS);
    let lines = implied.iter().take(MAX_IMPLICATIONS).map(line);
    Vec::from_iter(lines.chain((more > 0).then(|| format!("- and {more} more")))).join("\n")
}

/// The commonest values with their counts, on one line.
fn tally(heading: &str, values: Vec<(String, Option<u64>)>) -> Option<String> {
    let more = values.len().saturating_sub(MAX_VALUES);
    let shown = values.into_iter().take(MAX_VALUES).map(|(value, count)| match count {
        Some(count) => format!("{value} ({count})"),
        None => value,
    });
    let all = Vec::from_iter(shown.chain((more > 0).then(|| format!("and {more} more"))));
    (!all.is_empty()).then(|| format!("{heading}: {}", all.join(", ")))
}

/// A member, an element of a tuple, or a string of a small set in an array.
fn on_value(known: &Knowledge, value: Value) -> Option<Vec<String>> {
    let model = known.model;
    let container = value.parent()?;
    let outer = model.node_of(container)?;
    let node = model.child(outer, value)?;
    let record = model.record_of(outer, container).map(|record| &model[record]);
    let mut paragraphs = Vec::from_iter(record.and_then(|record| on_field(model, record, value)));
    let listed = model[node].items.filter(|_| model[node].tuple.is_none());
    let Strings { counts, scope } = listed
        .map_or_else(|| strings_at(model, node, Some(value)), |it| strings_at(model, it, None));
    let leaves_some_out = listed.is_some() && model[node].count(Kind::String) > 0;
    let noun = if leaves_some_out { "Elements" } else { "Values" };
    let heading = match scope {
        Scope::Own => noun.to_owned(),
        Scope::AllVariants => format!("{noun} in all variants"),
        Scope::Beside(key, text) => {
            format!("Values beside {}", code(&format!("{}: {}", excerpt(key), excerpt(&text))))
        }
    };
    let own = counts.into_iter().filter(|&(_, count)| count > 0);
    paragraphs.extend(tally(
        &heading,
        own.map(|(text, count)| (code(&excerpt(text)), Some(count))).collect(),
    ));
    for (subject, node) in
        [("It", node)].into_iter().chain(listed.map(|items| ("Each element", items)))
    {
        let conventions = (known.conventions)(node);
        let rules = listing(conventions.iter().map(|convention| escaped(convention)));
        paragraphs.extend((!rules.is_empty()).then(|| format!("{subject} {rules}.")));
    }
    Some(paragraphs)
}

fn on_field(model: &Model, record: &Record, member: Value) -> Option<String> {
    let field = record.field(&key_of(member)?)?;
    let (name, noun) = match record.is_tuple {
        true => (format!("[{}]", field.key), "array"),
        false => (excerpt(&field.key), "object"),
    };
    let presence = match record.stated(field.count) {
        Some(count) => format!("{count} of {}", counted(record.count, noun)),
        None if field.count >= record.count => format!("all {noun}s"),
        None => format!("some {noun}s"),
    };
    let under = variant_around(model, member).filter(|_| record.basis != Basis::Place);
    let values = Values::of_field(model, record, field);
    let mixture =
        values.mixture(None).into_iter().map(|(notation, count)| (code(&notation), Some(count)));
    let mixture = tally("\n\nTypes", mixture.collect());
    let form = record.group_of(&field.key).map(|(group, set)| match group.is_choice() {
        true => format!(" Each has exactly one of {}.", code(&group.in_words())),
        false => {
            let others = set.keys.iter().filter(|key| **key != field.key);
            format!(" It comes with {}.", listing(others.map(|key| code(&excerpt(key)))))
        }
    });
    let [under, form, mixture] = [under, form, mixture].map(Option::unwrap_or_default);
    Some(format!(
        "{} is {}, in {presence}{under}.{form}{mixture}",
        code(&name),
        code(&values.notation(None))
    ))
}

/// The tags of the nearest object around `member` that has any: ` under "type": "door"`.
fn variant_around(model: &Model, member: Value) -> Option<String> {
    let (first, object) = member.ancestors().skip(1).find_map(|object| {
        match model.object_for(model.node_of(object)?, object)? {
            Object::Union(union, _) => Some((union, object)),
            _ => None,
        }
    })?;
    let (mut next, mut premises) = (Some(first), Vec::new());
    while let Some(union) = next.map(|id| &model[id]) {
        let variant = union.tag_in(object).and_then(|tag| union.variant_of(tag));
        premises.push(match variant {
            Some(variant) => {
                format!(" under {}", code(&format!("{}: {}", union.tag_in_words(), variant.value)))
            }
            None => format!(" without {}", code(&union.tag_in_words())),
        });
        next = variant.map(|variant| variant.body).or(union.rest).and_then(|body| body.inner);
    }
    Some(premises.join(" and"))
}
