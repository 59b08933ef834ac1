//! What a file's name says about it.

use std::path::Path;

/// Files that belong to a tool, and never to the data around them.
const MANIFESTS: [&str; 9] = [
    "package",
    "package-lock",
    "composer",
    "tsconfig",
    "jsconfig",
    "deno",
    "bower",
    "biome",
    "renovate",
];

/// Whether a file with this root `$schema` is a JSON Schema, and so no data.
pub fn is_schema_file(path: &Path, link: Option<&str>) -> bool {
    lowercase_name(path).ends_with(".schema.json")
        || link.is_some_and(|link| link.contains("//json-schema.org/"))
}

/// Whether a file name's ending, with its dot, says what the file describes, as `.geojson` does.
pub fn names_a_format(ending: &str) -> bool {
    let plain = [".json", ".jsonc", ".jsonl", ".ndjson", ".gz"];
    !plain.iter().any(|plain| ending.eq_ignore_ascii_case(plain))
}

pub fn is_manifest(path: &Path) -> bool {
    let name = lowercase_name(path);
    let stem = name.strip_suffix(".json").or(name.strip_suffix(".jsonc")).unwrap_or_default();
    MANIFESTS.contains(&stem) || stem.starts_with("tsconfig.")
}

pub fn lowercase_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Whether a path lies among tests, and whether it says outright that its file is faulty.
pub fn is_fixture(path: &str) -> (bool, bool) {
    const TESTS: [&str; 9] =
        ["test", "tests", "testing", "testdata", "fixture", "fixtures", "spec", "specs", "fuzz"];
    const FAULTS: [&str; 10] = [
        "invalid",
        "broken",
        "bad",
        "malformed",
        "corrupt",
        "corrupted",
        "error",
        "errors",
        "fail",
        "empty",
    ];
    let path = path.to_lowercase();
    let has_any =
        |names: &[&str]| path.split(|c: char| !c.is_alphabetic()).any(|word| names.contains(&word));
    (has_any(&TESTS), has_any(&FAULTS))
}
