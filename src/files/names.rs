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
