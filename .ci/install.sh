#!/usr/bin/env bash
# Runs `cargo install --git`, which stops if the repository has a second package with binaries.
# Only the layout is at stake, so it installs a copy whose main package is an empty program.
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
copy=$scratch/tagwise
mkdir "$copy"

cd "$(dirname "$0")/.."
git ls-files -z --cached --others --exclude-standard | tar --null --ignore-failed-read -T - -c | tar -x -C "$copy"
sed '/^\[dependencies\]/,$d' Cargo.toml >"$copy/Cargo.toml"
cd "$copy"
echo >src/lib.rs
echo 'fn main() {}' >src/main.rs
git init -q
git add -A
git -c user.name=ci -c user.email=ci@example.com -c commit.gpgsign=false commit -qm copy

CARGO_HOME=$scratch/cargo cargo install --quiet --git "file://$copy" --debug
"$scratch/cargo/bin/tagwise"
