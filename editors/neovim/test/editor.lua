-- The plugin in a real Neovim. editors/test.sh runs this with `nvim --clean --headless -l`.
vim.o.verbose = 0
vim.o.swapfile = false
vim.notify = function() end

local harness = dofile(vim.fs.dirname(arg[0]) .. "/harness.lua")
local test, eventually, read, plugin = harness.test, harness.eventually, harness.read, harness.plugin
local folder = harness.example("dungeon")
harness.lua(harness.prelude)
vim.fn.chdir(folder)
vim.opt.runtimepath:prepend(plugin)
vim.cmd("runtime! plugin/tagwise.lua ftdetect/tagwise.lua")

local function diagnostic(file, text)
  return vim.iter(vim.diagnostic.get()):find(function(found)
    return vim.endswith(vim.api.nvim_buf_get_name(found.bufnr), file) and found.message:find(text, 1, true)
  end)
end

local function choose_action(title)
  vim.ui.select = function(items, _, on_choice)
    on_choice(assert(vim.iter(items):find(function(item)
      return vim.startswith(item.action.title, title)
    end)))
  end
  vim.lsp.buf.code_action()
end

test("the warning shows, and its quick fix clears it", function()
  vim.cmd.edit("levels/crypt.json")
  local found = eventually("the warning", function()
    return diagnostic("crypt.json", 'fits "chest"')
  end)
  assert(found.lnum == 9 and found.col == 14 and found.severity == vim.diagnostic.severity.WARN)
  vim.api.nvim_win_set_cursor(0, { found.lnum + 1, found.col })
  choose_action('Change "type"')
  eventually("the fix", function()
    return vim.fn.getline(10):find('"chest"') and #vim.diagnostic.get() == 0
  end)
  vim.cmd("silent write")
end)

test("the code action puts the schema on disk", function()
  eventually("the code lens", function()
    return #harness.lua("return LENSES()") == 2
  end)
  choose_action("Generate schema")
  eventually("the schema", function()
    return read("schemas/levels.schema.json"):find('"monster"') and read("tagwise.toml"):find("levels")
  end)
end)

test("updating an open schema adds a new variant and saves it", function()
  vim.cmd.edit("schemas/levels.schema.json")
  local lever = { type = "lever", at = { 1, 1 }, opens = "gate" }
  vim.fn.writefile({ vim.json.encode({ name = "Vault", depth = 5, entities = { lever, lever } }) }, "levels/vault.json")
  eventually("stale-schema", function()
    return diagnostic("levels.schema.json", '"lever"')
  end)
  vim.cmd("Tagwise update")
  eventually("the update", function()
    return read("schemas/levels.schema.json"):find('"const": "lever"') and #vim.diagnostic.get() == 0
  end)
end)

test("a closed file changed from outside is placed right after emoji and CRLF", function()
  local line = '{"name": "😀😀", "depth": 3, "entities": [{"type": "trap", "at": [0, 0], "damage": "7"}]}'
  vim.fn.writefile({ "\r", line .. "\r" }, "levels/mine.json")
  local found = eventually("the warning", function()
    return diagnostic("mine.json", '"damage"')
  end)
  assert(found.lnum == 1 and found.col == line:find('"7"') - 1, vim.inspect(found))
end)

test("the command completes, and lists the unions and references", function()
  assert(vim.deep_equal(vim.fn.getcompletion("Tagwise u", "cmdline"), { "undo", "unions", "update" }))
  vim.cmd("Tagwise unions")
  eventually("the quickfix list", function()
    return #vim.fn.getqflist() == 7
  end)
  assert(vim.fn.getqflist()[6].text:find('"loot" names an "id" of items', 1, true))
end)

local function root_of(buffer)
  return eventually("a server", function()
    return vim.lsp.get_clients({ name = "tagwise", bufnr = buffer })[1]
  end).root_dir
end

test("an exception goes into the open tagwise.toml, and its unsaved edits stay", function()
  vim.cmd.cclose()
  vim.cmd.edit("tagwise.toml")
  local config, saved = vim.api.nvim_get_current_buf(), read("tagwise.toml")
  assert(root_of(config) == folder)
  vim.api.nvim_buf_set_lines(config, 0, -1, false, { "# No schema for now." })
  vim.cmd.edit("levels/crypt.json")
  vim.cmd([[silent 10s/"chest"/"door"/]])
  local found = eventually("the learned warning", function()
    local warning = diagnostic("crypt.json", 'fits "chest"')
    return warning and warning.code == "wrong-tag" and warning
  end)
  vim.api.nvim_win_set_cursor(0, { found.lnum + 1, found.col })
  choose_action("This is intended")
  eventually("the exception", function()
    return not diagnostic("crypt.json", 'fits "chest"')
  end)
  local lines = vim.api.nvim_buf_get_lines(config, 0, -1, false)
  assert(vim.list_contains(lines, "# No schema for now.") and vim.list_contains(lines, "[[exceptions]]"))
  assert(vim.bo[config].modified and read("tagwise.toml") == saved)
end)

local function project_of_pets(marker)
  local root, pets = vim.fn.tempname(), {}
  for n = 1, 40 do
    pets[n] = n % 2 == 0 and { kind = "cat", lives = n } or { kind = "fish", fins = n }
  end
  vim.fn.mkdir(root .. "/pets", "p")
  vim.fn.mkdir(root .. "/" .. marker, "p")
  vim.fn.writefile({ vim.json.encode({ pets = pets }) }, root .. "/pets/a.json")
  vim.fn.writefile({ vim.json.encode({ pets = pets }) }, root .. "/pets/b.json")
  return root
end

test("a second project has its own workspace, and lists its own unions", function()
  local second = project_of_pets(".git")
  vim.cmd.edit(second .. "/pets/a.json")
  assert(root_of(vim.api.nvim_get_current_buf()) == second)
  vim.cmd("Tagwise unions")
  eventually("the quickfix list", function()
    return #vim.fn.getqflist() == 2
  end)
  vim.cmd.cclose()
end)

local unmarked = project_of_pets("notes")

test("a project without a marker stays one after the working directory has moved on", function()
  vim.fn.chdir(unmarked)
  vim.cmd.edit("pets/a.json")
  assert(root_of(vim.api.nvim_get_current_buf()) == unmarked)
  vim.fn.chdir(folder)
  vim.cmd.edit(unmarked .. "/pets/b.json")
  assert(root_of(vim.api.nvim_get_current_buf()) == unmarked)
end)

test("each unnamed buffer is judged in the working directory's workspace, also once it is named", function()
  vim.fn.chdir(unmarked)
  local function unnamed(pet)
    vim.cmd.enew()
    vim.fn.setline(1, { '{"pets": [', pet, "]}" })
    vim.bo.filetype = "json"
    local buffer = vim.api.nvim_get_current_buf()
    assert(root_of(buffer) == unmarked)
    return buffer
  end
  local function warning(buffer, text)
    return eventually(text, function()
      local found = vim.diagnostic.get(buffer)
      return #found == 1 and found[1].message:find(text, 1, true) and found[1]
    end)
  end
  local first, second = unnamed('{"kind": "cat", "fins": 2}'), unnamed('{"kind": "fish", "lives": 9}')
  warning(first, 'fits "fish"')
  local found = warning(second, 'fits "cat"')
  vim.api.nvim_win_set_cursor(0, { found.lnum + 1, found.col })
  choose_action('Change "kind"')
  eventually("the fix", function()
    return vim.fn.getline(2):find('"cat"') and #vim.diagnostic.get(second) == 0
  end)

  vim.cmd.buffer(first)
  vim.cmd("silent write pets/c.json")
  eventually("the workspace's own server", function()
    local clients = vim.lsp.get_clients({ name = "tagwise", bufnr = first })
    return #clients == 1 and not clients[1].config.unnamed_buffer
  end)
  warning(first, 'fits "fish"')
  vim.cmd.bwipeout({ second, bang = true })
  eventually("their servers to stop", function()
    return not vim.iter(vim.lsp.get_clients({ name = "tagwise" })):any(function(client)
      return client.config.unnamed_buffer
    end)
  end)
end)

test("file types, help and health are in place", function()
  assert(vim.filetype.match({ filename = "a.topojson" }) == "json")
  assert(vim.filetype.match({ filename = "a.ndjson" }) == "jsonl")
  assert(read(plugin .. "/doc/tagwise.txt"):find("*:Tagwise*", 1, true))
  vim.cmd("silent checkhealth tagwise")
  local report = table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, false), "\n")
  assert(report:find("Running in") and not report:find("ERROR"), report)
end)
