-- The plugin in a real Neovim. editors/test.sh runs this with `nvim --clean --headless -l`.
vim.o.verbose = 0
vim.o.swapfile = false
vim.notify = function() end

local plugin = vim.fs.dirname(vim.fs.dirname(vim.fs.abspath(arg[0])))
local folder = vim.fn.tempname()
assert(vim.system({ "cp", "-r", plugin .. "/../../examples/dungeon", folder }):wait().code == 0)
vim.fn.chdir(folder)
vim.opt.runtimepath:prepend(plugin)
vim.cmd("runtime! plugin/tagwise.lua ftdetect/tagwise.lua")

local passed = 0
local function test(name, body)
  local ok, failure = xpcall(body, debug.traceback)
  if not ok then
    io.write("FAILED ", name, "\n", failure, "\n")
    os.exit(1)
  end
  passed = passed + 1
  io.write("ok ", name, "\n")
end

local function eventually(what, condition)
  local result
  vim.wait(30000, function()
    result = condition()
    return result and true or false
  end, 10)
  return assert(result, "timed out waiting for " .. what)
end

local function read(path)
  return vim.uv.fs_stat(path) and table.concat(vim.fn.readfile(path), "\n") or ""
end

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

local function complete(line, column)
  local client = vim.lsp.get_clients({ name = "tagwise" })[1]
  vim.api.nvim_win_set_cursor(0, { line, column })
  local params = vim.lsp.util.make_position_params(0, client.offset_encoding)
  local answer = client:request_sync("textDocument/completion", params, 30000, vim.api.nvim_get_current_buf())
  return answer.result, client.offset_encoding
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
end)

test("a tag and then a sibling are completed", function()
  vim.fn.append(4, '    { "at": [1, 1], "type":  },')
  local items, encoding = complete(5, 28)
  assert(#items == 4 and items[4].label == '"trap"', vim.inspect(items))
  vim.lsp.util.apply_text_edits({ items[4].textEdit }, vim.api.nvim_get_current_buf(), encoding)
  vim.api.nvim_buf_set_text(0, 4, 34, 4, 34, { ", " })
  items = complete(5, 36)
  assert(#items == 1 and items[1].label == "damage", vim.inspect(items))
  vim.api.nvim_buf_set_text(0, 4, 36, 4, 36, { '"damage": 2' })
  vim.cmd("silent write")
end)

test("the code action puts the schema on disk", function()
  eventually("the code lens", function()
    return #vim.lsp.codelens.get(0) == 2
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

test("the command completes, lists unions and restarts", function()
  assert(vim.deep_equal(vim.fn.getcompletion("Tagwise u", "cmdline"), { "unions", "update" }))
  local before = vim.lsp.get_clients({ name = "tagwise" })[1].id
  vim.cmd("Tagwise restart")
  eventually("a new server", function()
    local clients = vim.lsp.get_clients({ name = "tagwise" })
    return #clients == 1 and clients[1].id ~= before
  end)
  vim.cmd("Tagwise unions")
  eventually("the quickfix list", function()
    return #vim.fn.getqflist() == 5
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

io.write(("neovim: %d passed, 0 failed\n"):format(passed))
