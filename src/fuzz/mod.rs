//! What the fuzzers run. It exists only in their builds and in tests, which replay the stored
//! inputs.

mod operations;

pub use operations::operations;

use std::path::Path;
use std::sync::Arc;

use crate::assist::{Knowledge, Name, complete, hover};
use crate::check::{Rules, check_rules, check_schema, check_syntax};
use crate::discover::{Settings, learn};
use crate::files::Summarized;
use crate::relation::Aliases;
use crate::schema::{self, Compiled, Guide, Options, Role, Sample};
use crate::syntax::{Source, Syntax, Tree, decode, edit};

fn rules_of(source: &Source) -> Rules {
    let settings = Settings::default();
    let summarized =
        Summarized::of(source, &[], settings.detail(), Aliases::Expanded).unwrap_or_default();
    Rules::new(learn(summarized.summary, &settings))
}

fn compile(text: &str) -> Option<Compiled> {
    Compiled::new(text, Path::new("/s.json"), Arc::new(|_: &Path| Err(String::new()))).ok()
}

/// Any bytes are parsed as serde_json would, learned from, checked, fixed and completed in, both as
/// JSON and as JSON5.
pub fn document(bytes: &[u8]) {
    document_as(bytes, Syntax::Json);
    document_as(bytes, Syntax::Json5);
}

/// The same as YAML, and each operation then changes its data as it would that of JSON.
pub fn yaml(bytes: &[u8]) {
    document_as(bytes, Syntax::Yaml);
    operations(&decode(bytes.to_vec(), Syntax::Yaml));
}

fn document_as(bytes: &[u8], syntax: Syntax) {
    let source = decode(bytes.to_vec(), syntax);
    let tree = Tree::of(&source);
    let rules = rules_of(&source);
    if let Ok(theirs) = serde_json::from_slice::<serde_json::Value>(bytes) {
        assert!(tree.errors.is_empty());
        assert_eq!(tree.roots().map(|root| root.to_json()).collect::<Vec<_>>(), [theirs]);
    }
    for finding in
        check_syntax(&tree, 9).into_iter().chain(check_rules(&rules, None, &tree, 9).findings)
    {
        assert!(source.text.get(finding.span).is_some());
        for fix in finding.fixes {
            let fixed = edit::apply(&source.text, &fix.edits);
            assert!(Tree::of(&source.with_text(fixed)).errors.len() <= tree.errors.len());
        }
    }
    for (offset, _) in source.text.char_indices().step_by(1 + bytes.len() / 24) {
        let known = Knowledge::of(&rules.model);
        complete(&known, &tree, offset);
        Name::at(&rules.model, &tree, offset);
        hover(&known, &tree, offset);
    }
}

/// A schema, a zero byte, and data. With no zero byte, the schema is that of the first half of the
/// data. An update is made once, and leaves valid what was.
pub fn update(bytes: &[u8]) {
    let all = String::from_utf8_lossy(bytes);
    let (text, data) =
        all.split_once('\0').map(|(text, data)| (text.to_owned(), data)).unwrap_or_else(|| {
            let rules = rules_of(&all[..all.floor_char_boundary(all.len() / 2)].to_owned().into());
            let generated = (!rules.model.is_empty())
                .then(|| schema::generate(&rules.model, Options::default()));
            (generated.as_ref().map(schema::render).unwrap_or_default(), &all)
        });
    let Some(compiled) = compile(&text) else { return };
    let source = Source::from(data.to_owned());
    let rules = rules_of(&source);
    let samples = [Sample { tree: Tree::of(&source), role: Role::Member { suspects: &[] } }];
    check_schema(
        &Guide::new(&compiled),
        "s",
        &samples[0].tree,
        check_rules(&rules, None, &samples[0].tree, 9).findings,
        9,
    );
    let run = |text: &str, compiled: &Compiled| {
        schema::update(
            text,
            Path::new("/s.json"),
            compiled,
            &rules.model,
            &samples,
            bytes.len().is_multiple_of(2),
        )
    };
    // An update that would break the schema is refused, and nothing is written.
    let Ok(first) = run(&text, &compiled) else { return };
    let updated = compile(&first.text).unwrap();
    assert_eq!(run(&first.text, &updated).map(|second| second.text).as_ref(), Ok(&first.text));
    let narrowing = ["add the property", "add the variant", "describe the elements", "remove"];
    if !first.changes.iter().any(|change| narrowing.iter().any(|it| change.starts_with(it))) {
        for value in samples[0].tree.values().take(99) {
            let accepts = |schema: &Compiled| schema.validator.is_valid(&schema.json_of(value));
            assert!(accepts(&updated) || !accepts(&compiled), "{}", value.text());
        }
    }
}

#[test]
fn the_stored_inputs_pass() {
    for (folder, target) in
        [("document", document as fn(&[u8])), ("update", update), ("yaml", yaml)]
    {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fuzz/inputs").join(folder);
        for entry in folder.read_dir().unwrap() {
            target(&std::fs::read(entry.unwrap().path()).unwrap());
        }
    }
}
