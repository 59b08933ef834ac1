//! The examples that `--help` ends with.

pub const ALL: &str = "\
Examples:
  tagwise check                       Find mistakes in the JSON files below this folder
  tagwise rules levels/               Show the tagged unions that they follow
  tagwise infer levels/ -o level.schema.json
  tagwise update --check              Fail if a linked schema is out of date

Exit status: 0 clean, 1 findings, 2 could not run.";

pub const CHECK: &str = "\
Examples:
  tagwise check
  tagwise check --fix
  tagwise check --yaml
  tagwise check --since origin/main
  tagwise check levels/new.json --learn-from levels/
  tagwise check --stdin-filename levels/new.json --fix < draft.json
  tagwise check data/ --format sarif > tagwise.sarif
  tagwise check data/ --schema data.schema.json";

pub const ACCEPT: &str = "\
Example:
  tagwise accept levels/crypt.json:10";

pub const RULES: &str = "\
Examples:
  tagwise rules data/
  tagwise rules data/ --format markdown > FORMAT.md
  tagwise rules map.json --at '$.features[*].geometry'
  tagwise rules map.json --explain
  tagwise rules map.json --exact --min-support 15%";

pub const INFER: &str = "\
Examples:
  tagwise infer data/ -o data.schema.json
  tagwise infer events.jsonl.gz --style one-of
  tagwise infer config/ --tight
  cat events.jsonl | tagwise infer -";

pub const UPDATE: &str = "\
Examples:
  tagwise update                  Every linked schema
  tagwise update data.schema.json data/ --diff
  tagwise update --check";

pub const SUMMARIZE: &str = "\
Example:
  tagwise summarize part-1.jsonl -o part-1.summary";

pub const MERGE: &str = "\
Example:
  tagwise merge *.summary -o all.summary && tagwise infer --summary all.summary";

pub const COMPLETIONS: &str = "\
Example:
  tagwise completions bash > ~/.local/share/bash-completion/completions/tagwise";
