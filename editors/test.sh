#!/usr/bin/env bash
# Lints both editor clients, and tests them in real Neovim and a real VS Code workbench (Linux x64).
set -euo pipefail
source "$(dirname "$0")/../.ci/tools.sh"
cd "$repository"

need_binary
need_system luacheck lua-check
(cd editors/neovim && luacheck --quiet .)
need_node yaml-server yaml-language-server@2.0.0
for version in 0.11.7 0.12.2; do
    need_conda nvim "$version"
    for script in editor keys yaml; do
        PATH=$(dirname "$TAGWISE_BINARY"):$PATH XDG_STATE_HOME=$tools/neovim-state \
            nvim --clean --headless -l "editors/neovim/test/$script.lua"
    done
done

need_system chromium chromium
need_node code-server code-server@4.139.1
workbench=$tools/code-server/node_modules/code-server/lib/vscode
if [ ! -e "$workbench/installed" ]; then
    (cd "$workbench" && npm install --omit=dev --ignore-scripts --no-audit --no-fund --loglevel=error && touch installed)
fi
cd editors/vscode
npm ci --ignore-scripts --no-audit --no-fund --loglevel=error
npm run --silent check
npm run --silent package
node --test --test-concurrency=1 test/*.test.mjs
