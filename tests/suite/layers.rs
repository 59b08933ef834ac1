//! The layout of `src`, as `docs/architecture.md` describes it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::read_to_string;
use std::path::{Path, PathBuf};

/// Each may use only those before it.
const LAYERS: [&str; 13] = [
    "syntax",
    "relation",
    "model",
    "discover",
    "ids",
    "schema",
    "check",
    "assist",
    "files",
    "config",
    "workspace",
    "server",
    "cli",
];
const MAX_FILES_IN_A_FOLDER: usize = 15;

fn folder_of(layer: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(layer)
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect()
}

fn sources(path: &Path) -> Vec<PathBuf> {
    if path.is_dir() {
        entries(path).iter().flat_map(|entry| sources(entry)).collect()
    } else {
        vec![path.into()]
    }
}

fn stem(path: &Path) -> &str {
    path.file_stem().unwrap().to_str().unwrap()
}

#[test]
fn a_layer_imports_only_what_it_may() {
    let first_with_files = LAYERS.iter().position(|layer| *layer == "files").unwrap();
    for (level, layer) in LAYERS.iter().enumerate() {
        let mut forbidden: Vec<String> =
            LAYERS[level + 1..].iter().map(|later| format!("crate::{later}")).collect();
        forbidden.push("crate::{".to_owned());
        if *layer != "server" {
            forbidden.extend(["tower_lsp", "tokio", "ropey"].map(str::to_owned));
        }
        if level < first_with_files {
            forbidden.extend(["std::fs", "std::io"].map(str::to_owned));
        }
        for path in sources(&folder_of(layer)) {
            let text = read_to_string(&path).unwrap();
            assert_eq!(forbidden.iter().find(|name| text.contains(*name)), None, "in {path:?}");
        }
    }
}

#[test]
fn no_folder_is_crowded() {
    for path in sources(&folder_of("")) {
        let files = entries(path.parent().unwrap()).into_iter().filter(|entry| entry.is_file());
        assert!(files.count() <= MAX_FILES_IN_A_FOLDER, "beside {path:?}");
    }
}

/// The names that `text` imports from below `prefix`: modules, or items in a list.
fn imported<'a>(text: &'a str, prefix: &str) -> Vec<&'a str> {
    let statement = format!("use {prefix}::");
    let paths = text.match_indices(&statement).map(|(at, _)| &text[at + statement.len()..]);
    let heads = paths.map(|path| path.split([';', ':']).next().unwrap());
    let names = heads.flat_map(|head| head.split(['{', '}', ','])).map(str::trim);
    names.filter(|name| !name.is_empty()).collect()
}

/// For each sub-module of a layer, the others that it imports, directly or through `mod.rs`.
fn dependencies(layer: &str) -> BTreeMap<String, BTreeSet<String>> {
    let folder = folder_of(layer);
    let exports = read_to_string(folder.join("mod.rs")).unwrap();
    let mut parts = entries(&folder);
    parts.retain(|part| !["mod", "tests"].contains(&stem(part)));
    let owner = |name: &str| {
        let mut names = parts.iter().map(|part| stem(part));
        names.find(|part| *part == name || imported(&exports, part).contains(&name))
    };
    let mut graph: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for part in &parts {
        for path in sources(part) {
            let text = read_to_string(&path).unwrap();
            let depth = path.strip_prefix(&folder).unwrap().iter().count();
            let up = vec!["super"; depth - usize::from(stem(&path) == "mod")].join("::");
            let names = [
                imported(&text, &up),
                imported(&text, &format!("crate::{}", layer.replace('/', "::"))),
            ];
            let used = names.concat().into_iter().filter_map(owner).filter(|&o| o != stem(part));
            graph.entry(stem(part).to_owned()).or_default().extend(used.map(str::to_owned));
        }
    }
    graph
}

#[test]
fn the_parts_of_a_layer_form_no_circle() {
    for layer in LAYERS.into_iter().chain(["schema/generate"]) {
        let mut graph = dependencies(layer);
        let has_imports = graph.values().any(|used| !used.is_empty());
        assert!(has_imports || graph.len() <= 3, "{layer} was not understood");
        while let Some(leaf) =
            graph.keys().find(|part| graph[*part].iter().all(|used| !graph.contains_key(used)))
        {
            graph.remove(&leaf.clone());
        }
        assert!(graph.is_empty(), "in {layer}: {graph:#?}");
    }
}
