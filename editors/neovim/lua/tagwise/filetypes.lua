-- Neovim matches file types exactly, so each kind of YAML is named.
return {
  "json",
  "jsonc",
  "json5",
  "jsonl",
  "yaml",
  "yaml.ansible",
  "yaml.docker-compose",
  "yaml.ghaction",
  "yaml.github",
  "yaml.gitlab",
  "yaml.helm-values",
  "yaml.openapi",
}
