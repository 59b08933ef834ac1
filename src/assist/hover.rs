//! Hovers, in Markdown: a first line that says what this is, and a few short ones. The user's text
//! appears only in code spans or escaped, where it has no meaning.

use super::{Knowledge, strings_at, union_tagged};
use crate::model::{Implication, Model, Object, Record, UnionId, describe, key_of};
use crate::schema::{Hop, description, listed_values};
use crate::syntax::{Span, Tree, Value, counted, excerpt, listing, printable};

const MAX_IMPLICATIONS: usize = 6;
const MAX_VALUES: usize = 8;

pub fn hover(known: &Knowledge, tree: &Tree, offset: usize) -> Option<(Span, String)> {
    let value = tree.value_at(offset)?;
    let key = value.key_span().filter(|key| offset <= key.end);
    let span = key.or(Some(value.span()).filter(|_| !value.is_container()))?;
    let mut paragraphs = match union_tagged(known.model, value) {
        Some(union) => on_tag(known.model, union, value),
        None => on_value(known.model, value).unwrap_or_default(),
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
    let total = counted(union.count, if union.is_tuple { "array" } else { "object" });
    let mut all = model.ranked_implications(union);
    let own =
        union.variant_of(tag).and_then(|own| all.iter().position(|(it, _)| it.value == own.value));
    let own = own.map(|index| all.remove(index));
    let mut paragraphs = vec![match &own {
        Some((own, _)) => format!(
            "{} is one of {variants}, in {} of {total}.",
            code(&own.value.to_string()),
            own.count
        ),
        None => format!("{} is a tag, with {variants} in {total}.", code(&union.tag_in_words())),
    }];
    paragraphs.extend(own.as_ref().filter(|own| !own.1.is_empty()).map(|own| implications(&own.1)));
    let others = all.iter().map(|(variant, _)| (code(&variant.value.to_string()), variant.count));
    let default = union.default_variant().map(|record| ("no tag".to_owned(), model[record].count));
    let heading = if own.is_some() { "Others" } else { "Values" };
    paragraphs.extend(tally(heading, others.chain(default).collect()));
    paragraphs
}

fn implications(implied: &[Implication]) -> String {
    let line = |fact: &Implication| {
        format!(
            "- {}: {}{}",
            code(&fact.property()),
            fact.shape,
            if fact.required { "" } else { ", optional" }
        )
    };
    let more = implied.len().saturating_sub(MAX_IMPLICATIONS);
    let lines = implied.iter().take(MAX_IMPLICATIONS).map(line);
    Vec::from_iter(lines.chain((more > 0).then(|| format!("- and {more} more")))).join("\n")
}

/// The commonest values with their counts, on one line.
fn tally(heading: &str, values: Vec<(String, u64)>) -> Option<String> {
    let more = values.len().saturating_sub(MAX_VALUES);
    let shown = values.iter().take(MAX_VALUES).map(|(value, count)| format!("{value} ({count})"));
    let all = Vec::from_iter(shown.chain((more > 0).then(|| format!("and {more} more"))));
    (!all.is_empty()).then(|| format!("{heading}: {}", all.join(", ")))
}

/// A member, an element of a tuple, or a string of a small set in an array.
fn on_value(model: &Model, value: Value) -> Option<Vec<String>> {
    let container = value.parent()?;
    let outer = model.node_of(container)?;
    let node = model.child(outer, value)?;
    let record = model.record_of(outer, container).map(|record| &model[record]);
    let mut paragraphs = Vec::from_iter(record.and_then(|record| on_field(model, record, value)));
    let listed = model[node].items.filter(|_| model[node].tuple.is_none());
    let strings = listed
        .map_or_else(|| strings_at(model, node, Some(value)), |it| strings_at(model, it, None));
    let own = strings.into_iter().filter(|&(_, count)| count > 0);
    paragraphs
        .extend(tally("Values", own.map(|(text, count)| (code(&excerpt(text)), count)).collect()));
    Some(paragraphs)
}

fn on_field(model: &Model, record: &Record, member: Value) -> Option<String> {
    let field = record.field(&key_of(member)?)?;
    let innermost = |object: Value| match model.object_for(model.node_of(object)?, object)? {
        Object::Union(union, _) => model.resolve(union, object).0.pop(),
        _ => None,
    };
    let variant = member.ancestors().skip(1).find_map(innermost);
    let under =
        variant.filter(|(_, variant)| record.count <= variant.count).map(|(union, variant)| {
            format!(
                " under {}",
                code(&format!("{}: {}", model[union].tag_in_words(), variant.value))
            )
        });
    let (name, noun) = match record.is_tuple {
        true => (format!("[{}]", field.key), "array"),
        false => (excerpt(&field.key), "object"),
    };
    let form = record.group_of(&field.key).map(|(group, set)| match group.is_choice() {
        true => format!(" Each has exactly one of {}.", code(&group.in_words())),
        false => {
            let others = set.keys.iter().filter(|key| **key != field.key);
            format!(" It comes with {}.", listing(others.map(|key| code(&excerpt(key)))))
        }
    });
    Some(format!(
        "{} is {}, in {} of {}{}.{}",
        code(&name),
        describe(model, field.node),
        field.count,
        counted(record.count, noun),
        under.unwrap_or_default(),
        form.unwrap_or_default()
    ))
}

/// Prose on one line, in which no mark is Markdown.
fn escaped(text: &str) -> String {
    let words = Vec::from_iter(text.split_whitespace()).join(" ");
    let marked = |c: char| "\\`*_[]<>!#&|~".contains(c).then_some('\\').into_iter().chain([c]);
    printable(&words).chars().flat_map(marked).collect()
}

/// A code span, fenced by more backticks than `text` has in a row.
fn code(text: &str) -> String {
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run + 1);
    let pad = if longest_run > 0 || text.is_empty() { " " } else { "" };
    format!("{fence}{pad}{}{pad}{fence}", printable(text))
}
