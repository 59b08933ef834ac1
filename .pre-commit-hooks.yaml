# Rules are learned from all files, so neither hook is given just the changed ones.
- id: tagwise
  name: tagwise check
  description: Find objects in JSON and YAML that break a learned rule or their schema
  entry: tagwise check --tracked
  language: rust
  files: (?i)(\.(json|jsonc|json5|jsonl|ndjson|avpr|avsc|czml|geojson|gltf|har|ipynb|jsonld|ldtk|mcmeta|tmj|topojson|tsj|webmanifest|xcstrings)|\.ya?ml|(^|/)tagwise\.toml)$
  pass_filenames: false
- id: tagwise-update
  name: tagwise update --check
  description: Fail when a linked schema is out of date
  entry: tagwise update --check --tracked
  language: rust
  files: (?i)(\.(json|jsonc|json5|jsonl|ndjson|avpr|avsc|czml|geojson|gltf|har|ipynb|jsonld|ldtk|mcmeta|tmj|topojson|tsj|webmanifest|xcstrings)|\.ya?ml|(^|/)tagwise\.toml)$
  pass_filenames: false
