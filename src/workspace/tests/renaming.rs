//! A rename works on a snapshot, while files may change and the user may lose interest.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::*;
use crate::assist::Name;
use crate::syntax::Tree;
use crate::workspace::authoring::{IsCancelled, Renaming};

/// How many edits rename the tag value `circle` in `a.json`, or why none do.
fn rename(folder: &TempDir, is_cancelled: IsCancelled) -> Result<usize, String> {
    let (workspace, path) = (open(folder.path()), folder.path().join("a.json"));
    let (collection, source) =
        (workspace.collection_of(&path).unwrap(), workspace.text(&path).unwrap());
    let offset = source.text.find("circle").unwrap();
    let tree = Tree::of(&source);
    let (name, _) = Name::at(&collection.rules.model, &tree, offset).unwrap();
    let new = name.spelling.respelt("disc").unwrap();
    let files = Renaming::new(&workspace, collection, name).edits(&new, is_cancelled)?;
    Ok(files.iter().map(|file| file.edits.len()).sum())
}

#[test]
fn a_cancelled_search_stops() {
    let folder = folder_with(&[("a.json", json!(figures(300)))]);
    let asked = AtomicUsize::new(0);
    let outcome = rename(&folder, &|| asked.fetch_add(1, Ordering::Relaxed) >= 5);
    assert_eq!(outcome, Err("it was cancelled".to_owned()));
    assert!(asked.into_inner() < 10);
}

#[test]
fn a_file_may_grow_during_a_rename_but_not_shift() {
    for (before, after, expected) in
        [("", "\n", Ok(10)), ("\n", "", Err("a.json was changed meanwhile; try again".to_owned()))]
    {
        let folder = folder_with(&[("a.json", json!(figures(30)))]);
        let path = folder.path().join("a.json");
        let change = || {
            let text = fs::read_to_string(&path).unwrap();
            fs::write(&path, format!("{before}{text}{after}")).is_err()
        };
        assert_eq!(rename(&folder, &change), expected);
    }
}
