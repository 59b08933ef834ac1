//! What a file's name says about it.

use std::path::{Path, PathBuf};

use crate::syntax::Syntax;

/// JSON and its dialects, whatever they hold.
const PLAIN_EXTENSIONS: [&str; 5] = ["json", "jsonc", "json5", "jsonl", "ndjson"];
const YAML_EXTENSIONS: [&str; 2] = ["yaml", "yml"];
/// Formats that are written in JSON. SARIF is not among them, as `check` would read its own output.
const FORMAT_EXTENSIONS: [&str; 15] = [
    "avpr",
    "avsc",
    "czml",
    "geojson",
    "gltf",
    "har",
    "ipynb",
    "jsonld",
    "ldtk",
    "mcmeta",
    "tmj",
    "topojson",
    "tsj",
    "webmanifest",
    "xcstrings",
];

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

pub fn has_json_extension(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    let mut known = PLAIN_EXTENSIONS.iter().chain(&FORMAT_EXTENSIONS);
    known.any(|known| extension.eq_ignore_ascii_case(known))
}

pub fn has_yaml_extension(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    YAML_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
}

/// `a.json` for `a.json.gz` and its like.
pub fn uncompressed_name(path: &Path) -> Option<PathBuf> {
    let extension = path.extension()?;
    let is_compressed =
        ["gz", "xz", "zst", "bz2"].iter().any(|it| extension.eq_ignore_ascii_case(it));
    is_compressed.then(|| path.with_extension(""))
}

/// The language that a file's name promises, if it is one that people take for a kind of JSON.
pub fn foreign_format(path: &Path) -> Option<&'static str> {
    let is_toml = lowercase_name(path).trim_end_matches(".gz").ends_with(".toml");
    is_toml.then_some("TOML").or((Syntax::named_by(path) == Syntax::Yaml).then_some("YAML"))
}

/// Whether a file with this root `$schema` is a JSON Schema, and so no data.
pub fn is_schema_file(path: &Path, link: Option<&str>) -> bool {
    let name = lowercase_name(path);
    [".schema.json", ".schema.yaml", ".schema.yml"].iter().any(|ending| name.ends_with(ending))
        || link.is_some_and(|link| link.contains("//json-schema.org/"))
}

/// Whether a file name's ending, with its dot, says what the file describes, as `.geojson` does.
pub fn names_a_format(ending: &str) -> bool {
    let ending = ending.strip_prefix('.').unwrap_or(ending);
    !PLAIN_EXTENSIONS
        .iter()
        .chain(&YAML_EXTENSIONS)
        .chain(&["gz"])
        .any(|plain| ending.eq_ignore_ascii_case(plain))
}

pub fn is_manifest(path: &Path) -> bool {
    let name = lowercase_name(path);
    let stem = [".json", ".jsonc", ".json5"].iter().find_map(|ending| name.strip_suffix(ending));
    let stem = stem.unwrap_or_default();
    MANIFESTS.contains(&stem) || stem.starts_with("tsconfig.") || is_yaml_lock_file(&name)
}

/// `pnpm-lock.yaml` or `deps.lock.yml`. Another name that ends in `-lock` may be that of a door's.
fn is_yaml_lock_file(name: &str) -> bool {
    let stem = name.strip_suffix(".yaml").or(name.strip_suffix(".yml")).unwrap_or_default();
    stem.ends_with(".lock") || ["pnpm-lock", "conda-lock", "shrinkwrap"].contains(&stem)
}

/// The name that stands for an editor's buffer that has none.
pub fn untitled_name(number: usize, extension: &str) -> String {
    format!("untitled ({number}).{extension}")
}

pub fn is_untitled(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"untitled ("))
}

pub fn lowercase_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}
