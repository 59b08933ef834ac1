//! A short real object for each type and variant.

use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::model::RecordId;
use crate::syntax::{Kind, Tree, Value, printable, quote};
use crate::workspace::{Collection, Workspace};

const MAX_MEMBERS: usize = 16;
/// The characters that a member's value may take.
const WIDTH: usize = 64;

/// By the record that describes it, the first object that breaks no rule.
pub fn examples(workspace: &Workspace, collection: &Collection) -> HashMap<RecordId, String> {
    let (finder, rules) = (workspace.example_finder(collection), &collection.rules);
    let mut by_file: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for record in (0..rules.model.records.len()).map(RecordId) {
        if let Some((file, span)) = finder.find(rules.key_of(record)) {
            by_file.entry(file).or_default().push((record, span));
        }
    }
    let mut examples = HashMap::default();
    for (file, wanted) in by_file {
        let Some(source) = workspace.text(file) else { continue };
        let tree = Tree::of(&source);
        for (record, span) in wanted {
            // The span is of the object's tag, of its key, or of its start.
            let around = tree.value_at(span.start + 1).into_iter().flat_map(Value::ancestors);
            let is_described = |value: &Value| {
                let node = rules.model.node_of(*value).filter(|_| value.is_container());
                node.and_then(|node| rules.model.record_of(node, *value)) == Some(record)
            };
            let is_marked =
                |value: &Value| value.head_span() == span || value.span().start < span.start;
            examples.extend(
                around.filter(is_marked).find(is_described).map(|it| (record, abridged(it))),
            );
        }
    }
    examples
}

/// A member to a line, unless all fit on one.
fn abridged(object: Value) -> String {
    let whole = on_one_line(object, usize::MAX, 3);
    if object.kind() != Some(Kind::Object)
        || (whole.chars().count() <= WIDTH && !whole.contains('…'))
    {
        return within_width(object);
    }
    let member = |child: Value| {
        format!("  {}: {}", quote(&child.key().unwrap_or_default()), within_width(child))
    };
    let mut lines = Vec::from_iter(object.children().take(MAX_MEMBERS).map(member));
    lines.extend(object.children().nth(MAX_MEMBERS).map(|_| "  …".to_owned()));
    format!("{{\n{}\n}}", lines.join(",\n"))
}

/// As much of a value as fits.
fn within_width(value: Value) -> String {
    let tries = [(8, 4), (2, 4), (1, 4), (2, 1), (1, 1)].into_iter();
    let mut texts = tries.map(|(children, depth)| on_one_line(value, children, depth));
    texts.find(|text| text.chars().count() <= WIDTH).unwrap_or_else(|| on_one_line(value, 0, 0))
}

fn on_one_line(value: Value, children: usize, depth: usize) -> String {
    let (open, close) = match value.kind() {
        Some(Kind::Object) => ("{ ", " }"),
        Some(Kind::Array) => ("[", "]"),
        _ => {
            let Some(text) = value.as_str() else { return printable(value.text()).into_owned() };
            let cut =
                text.char_indices().nth(WIDTH - 8).map(|(end, _)| format!("{}…", &text[..end]));
            return quote(cut.as_deref().unwrap_or(&text));
        }
    };
    let shown = if depth == 0 { 0 } else { children.min(MAX_MEMBERS) };
    let child = |child: Value| {
        let key = child.key().map(|key| format!("{}: ", quote(&key)));
        key.unwrap_or_default() + &on_one_line(child, children, depth - 1)
    };
    let mut parts = Vec::from_iter(value.children().take(shown).map(child));
    parts.extend(value.children().nth(shown).map(|_| "…".to_owned()));
    if parts.is_empty() {
        format!("{}{}", open.trim(), close.trim())
    } else {
        format!("{open}{}{close}", parts.join(", "))
    }
}
