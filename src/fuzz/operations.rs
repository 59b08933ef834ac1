//! Holds the edits to YAML against those to the same data in JSON.

use serde_json::{Value as Json, json};

use crate::syntax::{Edit, Kind, Operation, Source, Syntax, Tree, Value, edit, quote};

const MAX_VALUES: usize = 40;
const STRINGS: [&str; 6] = ["word", "no", "a: b", "1.10", "it's, #1", "two\nlines"];

/// Tries each operation on each value. Gives how many the syntax could make.
pub fn operations(source: &Source) -> usize {
    let tree = Tree::of(source);
    if tree.syntax != Syntax::Yaml
        || !tree.errors.is_empty()
        || tree.values().count() > 50 * MAX_VALUES
    {
        return 0;
    }
    let text = Vec::from_iter(tree.roots().map(Value::text)).join("\n");
    let twin = Tree::of_json(&text);
    // An edit to an anchor changes its copies too, and JSON has no stand-in for a custom tag.
    let is_comparable = twin.errors.is_empty()
        && !tree.has_copies()
        && !tree.values().any(|it| it.kind().is_none() || it.is_copy() || has_duplicates(it));
    let mut count = 0;
    for position in (0..).take(tree.values().count().min(MAX_VALUES)) {
        let expected = is_comparable.then(|| all_edits(twin.value(position)));
        for (index, edits) in
            all_edits(tree.value(position)).iter().enumerate().filter(|it| !it.1.is_empty())
        {
            let edited = source.with_text(edit::apply(&source.text, edits));
            let (after, context) = (
                Tree::of(&edited),
                format!("operation {index} on value {position}:\n{}", edited.text),
            );
            assert!(after.errors.is_empty(), "{:?} after {context}", after.errors);
            if let Some(edits) =
                expected.as_ref().map(|all| &all[index]).filter(|it| !it.is_empty())
            {
                let expected = edit::apply(&text, edits);
                assert_eq!(data(&after), data(&Tree::of_json(&expected)), "{context}");
            }
            count += 1;
        }
    }
    count
}

fn has_duplicates(value: Value) -> bool {
    value.parent().zip(value.key()).is_some_and(|(object, key)| object.get(&key) != Some(value))
}

fn data(tree: &Tree) -> Vec<Json> {
    tree.roots().map(Value::to_json).collect()
}

/// In an order that depends only on the data.
fn all_edits(value: Value) -> Vec<Vec<Edit>> {
    let string = STRINGS[value.positions().start as usize % STRINGS.len()];
    let members = [("new", json!(string)), ("on", json!({ "a": [{ "b": 1 }], "c": [string, {}] }))];
    let mut all = vec![Operation::Wrap(value).edits()];
    match value.kind() {
        Some(Kind::Object) => all.extend([
            Operation::AppendMembers { object: value, members: &members }.edits(),
            Operation::PrependMember { object: value, key: "new", value: json!(string) }.edits(),
        ]),
        Some(Kind::Array) => {
            all.push(
                Operation::AppendElements { array: value, elements: &members.map(|it| it.1) }
                    .edits(),
            );
            all.extend(value.only_element().map(|_| Operation::Unwrap(value).edits()));
        }
        _ => all.extend(
            [quote(string), "7".to_owned()].map(|new| Operation::Replace(&[(value, new)]).edits()),
        ),
    }
    let Some(parent) = value.parent() else { return all };
    let next = parent.children().skip_while(|&it| it != value).nth(1);
    all.push(Operation::Remove(&[value]).edits());
    all.extend(next.map(|next| Operation::Remove(&[value, next]).edits()));
    let Some(key) = value.key() else {
        all.extend(next.map(|next| Operation::Swap(value, next).edits()));
        return all;
    };
    all.push(Operation::Rename { members: &[value], key: &format!("{string}!") }.edits());
    for in_array in [false, true] {
        all.push(
            Operation::Enclose { first: value, last: next.unwrap_or(value), key: "new", in_array }
                .edits(),
        );
    }
    let targets = parent
        .ancestors()
        .skip(1)
        .take(2)
        .chain(parent.children().filter(|&it| it != value).take(3));
    for into in targets.filter(|it| it.kind() == Some(Kind::Object) && it.get(&key).is_none()) {
        all.push(Operation::Move { members: &[value], into }.edits());
    }
    all
}
