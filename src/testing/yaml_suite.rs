//! Runs the YAML test suite, which is not in this repository.

use std::path::{Path, PathBuf};

use serde_json::Value as Json;

use crate::syntax::{Source, Syntax, Tree, Value};

fn source(text: &str) -> Source {
    Source::new(text.to_owned(), Syntax::Yaml)
}

fn cases_in(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap());
    let inner =
        paths.filter(|it| it.file_type().unwrap().is_dir()).flat_map(|it| cases_in(&it.path()));
    inner.chain(folder.join("in.yaml").exists().then(|| folder.to_owned())).collect()
}

/// Numbers compare by value, and a custom tag stands for anything.
fn agrees(ours: Value, theirs: &Json) -> bool {
    match theirs {
        _ if ours.kind().is_none() => true,
        Json::Number(number) => ours.to_json().as_f64() == number.as_f64(),
        Json::Array(all) => {
            ours.children().count() == all.len()
                && ours.children().zip(all).all(|(a, b)| agrees(a, b))
        }
        Json::Object(all) => {
            ours.children().count() == all.len()
                && all.iter().all(|(key, b)| ours.get(key).is_some_and(|a| agrees(a, b)))
        }
        _ => ours.to_json() == *theirs,
    }
}

#[test]
#[ignore = "TAGWISE_YAML_SUITE must name a checkout of a data tag of yaml/yaml-test-suite"]
fn the_yaml_test_suite_is_read_rightly() {
    let cases = cases_in(Path::new(&std::env::var("TAGWISE_YAML_SUITE").unwrap()));
    let (invalid, valid): (Vec<_>, Vec<_>) = cases.iter().partition(|it| it.join("error").exists());
    let text_of = |case: &Path, name| std::fs::read_to_string(case.join(name));
    let is_read = |case: &Path| {
        let source = source(&text_of(case, "in.yaml").unwrap());
        let tree = Tree::of(&source);
        let agrees_with = |text: String| {
            let all =
                serde_json::Deserializer::from_str(&text).into_iter::<Json>().map(Result::unwrap);
            let theirs = Vec::from_iter(all.filter(|it| !it.is_null()));
            let ours = Vec::from_iter(tree.roots().filter(|it| !it.to_json().is_null()));
            ours.len() == theirs.len() && ours.iter().zip(&theirs).all(|(a, b)| agrees(*a, b))
        };
        tree.errors.is_empty() && text_of(case, "in.json").ok().is_none_or(agrees_with)
    };
    let is_refused =
        |case: &&&PathBuf| !Tree::of(&source(&text_of(case, "in.yaml").unwrap())).errors.is_empty();
    println!(
        "{} valid; {} of {} invalid refused",
        valid.len(),
        invalid.iter().filter(is_refused).count(),
        invalid.len()
    );
    let survives = |case: &Path| {
        std::panic::catch_unwind(|| crate::fuzz::yaml(text_of(case, "in.yaml").unwrap().as_bytes()))
            .is_ok()
    };
    assert_eq!(Vec::from_iter(valid.iter().filter(|case| !is_read(case))), [] as [&&PathBuf; 0]);
    assert_eq!(Vec::from_iter(cases.iter().filter(|case| !survives(case))), [] as [&PathBuf; 0]);
}
