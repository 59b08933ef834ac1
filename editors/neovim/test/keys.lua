-- The features through real keys, in JSON.
local driver = dofile(vim.fs.dirname(arg[0]) .. "/driver.lua")
local test, eventually = driver.harness.test, driver.harness.eventually
local lua, press, read, write, select = driver.lua, driver.press, driver.read, driver.write, driver.select
local until_true, shows, says, saved = driver.until_true, driver.shows, driver.says, driver.saved
local start, start_with_warning = driver.start, driver.start_with_warning
local NO_SNIPPETS, ENABLED = driver.NO_SNIPPETS, driver.ENABLED

-- What is typed on a new line, with | for the cursor; the entry to take; and the line after that.
local COMPLETIONS = {
  { '{ "type": | },', '"trap"', '{ "type": "trap" },' },
  { '{ "type": "|" },', '"trap"', '{ "type": "trap" },' },
  { '{ "type": "t| },', '"trap"', '{ "type": "trap" },' },
  { '{ "type": "t|ip" },', '"trap"', '{ "type": "trap" },' },
  { '{ "type": "trap", | },', "damage", '{ "type": "trap", "damage": 0 },' },
  { '{ "type": "trap", "|" },', "damage", '{ "type": "trap", "damage": 0 },' },
  { '{ "type": "trap", "da| },', "damage", '{ "type": "trap", "damage": 0 },' },
  { '{ "type": "trap", "d|": 4 },', "damage", '{ "type": "trap", "damage": 4 },' },
  { '{ "type": "door" | },', "to", '{ "type": "door", "to": "" },' },
  { '{ "type": "monster", "species": "|" },', '"bat"', '{ "type": "monster", "species": "bat" },' },
  { '{ "type": "chest", "loot": ["😀", "p|"] },', '"potion"', '{ "type": "chest", "loot": ["😀", "potion"] },' },
  { "{ | }", '"type": "trap"', '{ "type": "trap", "at": [], "damage": 0 },' },
  { "{ ty| }", '"type": "trap"', '{ "type": "trap", "at": [], "damage": 0 },' },
  { "{ |", '"type": "trap"', '{ "type": "trap", "at": [], "damage": 0 },' },
  { "|", '"type": "trap"', '{ "type": "trap", "at": [], "damage": 0 },' },
}

for name, setup in vim.spairs({
  ["omnifunc"] = "",
  ["omnifunc and the default menu"] = "vim.cmd('set completeopt&')",
  ["omnifunc without snippets"] = NO_SNIPPETS,
  ["vim.lsp.completion"] = ENABLED,
  ["vim.lsp.completion without snippets"] = ENABLED .. NO_SNIPPETS,
}) do
  test("tags, keys, values and variants are completed with " .. name, function()
    start_with_warning(setup)
    for _, case in ipairs(COMPLETIONS) do
      for _, ending in ipairs({ "<C-y>", "<Esc>" }) do
        local before, after = case[1]:match("(.*)|(.*)")
        press("5GO" .. before .. after .. ("<Left>"):rep(#after))
        select(case[2])
        press(ending)
        until_true(("#vim.fn.complete_info().items == 0 and vim.trim(vim.fn.getline(5)) == %q"):format(case[3]))
        press("<Esc><Cmd>lua vim.snippet.stop()<CR>5Gdd")
      end
    end
  end)
end

test("a variant is laid out as its neighbours are, and Tab goes through its values", function()
  for setup, filled in pairs({ [ENABLED] = true, [NO_SNIPPETS] = false }) do
    start_with_warning(setup)
    local trap = '\t\t{\n\t\t\t"type": "trap",\n\t\t\t"at": [%s],\n\t\t\t"damage": %s\n\t\t}'
    write("levels/tall.json", '{\n\t"name": "", "depth": 1, "entities": [\n' .. trap:format("1, 1", 1) .. "\n\t]\n}\n")
    press(":edit levels/tall.json<CR>")
    until_true("vim.bo.omnifunc ~= '' and #LENSES() > 0")
    press("3GO")
    select('"type": "trap"')
    press("<C-y>")
    shows(trap:format("", 0))
    if filled then
      press("2, 3<Tab>")
      until_true("vim.fn.mode() == 's'")
      press("9")
    end
    shows((filled and trap:format("2, 3", 9) or trap:format("", 0)) .. ",\n\t\t{")
  end
end)

test("a value that is picked in a tab stop leaves the other stops", function()
  start_with_warning(ENABLED)
  press("5GO")
  select('"type": "monster"')
  press("<C-y>1, 2<Tab>")
  until_true("vim.fn.mode() == 'i' and vim.fn.getline('.'):sub(vim.fn.col('.') - 1, vim.fn.col('.')) == '\"\"'")
  select('"bat"')
  press("<C-y><Tab>")
  until_true("vim.fn.mode() == 's'")
  press("7<Esc>")
  shows('{ "type": "monster", "at": [1, 2], "species": "bat", "health": 7 },')
end)

---The example's own warning moves down once the server has seen a new line above it.
local function until_warning_is_at(line)
  until_true("vim.iter(vim.diagnostic.get(0)):any(function(it) return it.lnum == " .. line .. " end)")
end

test("an object that is being typed is not warned about until it is saved", function()
  start_with_warning()
  press("5GO{},<Left><Left>")
  until_warning_is_at(10)
  press('"type": "door"<CR><Esc>')
  until_warning_is_at(11)
  assert(lua("return #vim.diagnostic.get(0)") == 1)
  press(":write<CR>")
  until_true("#vim.diagnostic.get(0) == 2")
end)

test("a value that breaks a convention is warned about, explained on hover, and mended", function()
  start_with_warning()
  local days = {}
  for n = 1, 900 do
    days[n] = ('{"day": "20%02d-%02d-%02d"}\n'):format(n % 25, 1 + n % 12, 1 + n % 28)
  end
  for part = 0, 17 do
    write(("journal/%d.jsonl"):format(part), table.concat(days, "", 50 * part + 1, 50 * part + 50))
  end
  press(":edit journal/0.jsonl<CR>")
  until_true("vim.bo.omnifunc ~= ''")
  press("gg0f-lx")
  until_true("vim.iter(vim.diagnostic.get(0)):any(function(it) return it.code == 'unusual-format' end)")
  press("K")
  until_true([[vim.iter(vim.api.nvim_list_bufs()):any(function(it)
    return table.concat(vim.api.nvim_buf_get_lines(it, 0, -1, false)):find("It is written like")
  end)]])
  lua("vim.ui.select = function(items, _, choose) choose(items[1], 1) end")
  press("gra")
  shows('{"day": "2001-02-02"}\n{"day": "2002')
end)

local function rename(keys, name)
  press(keys .. "grn")
  eventually("the prompt", function()
    return driver.mode() == "c"
  end)
  press("<C-u>" .. name .. "<CR>")
end

local function generate()
  press(":Tagwise generate<CR>")
  says("Wrote schemas/levels.schema.json from")
end

test("a rename reaches closed files and the schema, keeps their form, and is undone as one", function()
  start_with_warning()
  local odd = '\239\187\191{"name": "", "depth": 1, //\r\n"entities": [{"type": "trap", "at": [1, 1], "damage": 1}]}'
  write("levels/odd.json", odd)
  until_true("vim.iter(LENSES()):any(function(it) return it.command.title:find('5 files') end)")
  generate()
  local cellar, schema = read("levels/cellar.json"), read("schemas/levels.schema.json")
  rename("8Gfa", "snare")
  says("Renamed in 6 files")
  assert(read("levels/cellar.json") == cellar:gsub('"trap"', '"snare"'))
  assert(read("levels/odd.json") == odd:gsub('"trap"', '"snare"'))
  assert(read("schemas/levels.schema.json") == schema:gsub('"trap"', '"snare"'))
  press(":Tagwise undo<CR>")
  says("Undid the rename")
  assert(read("levels/cellar.json") == cellar and read("levels/odd.json") == odd)
  assert(read("schemas/levels.schema.json") == schema)
  rename("8G0fa", "door")
  says('"door" is taken here')
end)

test("an id is followed, shown, found, completed and renamed, and its loss is noticed", function()
  start_with_warning()
  press("6G0fmK")
  until_true([[vim.iter(vim.api.nvim_list_bufs()):any(function(it)
    return table.concat(vim.api.nvim_buf_get_lines(it, 0, -1, false)):find("Map of the Halls")
  end)]])
  press("l<C-]>")
  until_true("vim.fn.expand('%:t') == 'items.json' and vim.fn.line('.') == 5 and vim.bo.omnifunc ~= ''")
  press("0fmgrr")
  until_true("#vim.fn.getqflist() == 6")
  press(":cclose<CR>:lua vim.lsp.buf.workspace_symbol('lant')<CR>")
  until_true("#vim.fn.getqflist() == 1 and vim.fn.getqflist()[1].lnum == 4")
  press(":cclose<CR>:edit levels/crypt.json<CR>5G0fm<C-]>")
  until_true("vim.fn.expand('%:t') == 'mine.json' and vim.bo.omnifunc ~= ''")

  press('6G0fmciwla')
  select('"lantern"')
  press("<C-y><Esc>:write<CR>")
  saved("levels/mine.json", '"loot": ["lantern", "torch"]')

  local items = read("items.json")
  rename("6G0f,;;;ft", "brand")
  says("Renamed in 3 files")
  assert(read("items.json") == items:gsub('"torch"', '"brand"'))
  assert(read("levels/crypt.json"):find('["brand", "rope"]', 1, true))

  press(":edit items.json<CR>")
  until_true("vim.fn.expand('%:t') == 'items.json'")
  press(":2s/bread/braed/<CR>")
  until_true("vim.iter(vim.diagnostic.get()):any(function(it) return it.code == 'unknown-reference' end)")
end)

test("new slips are fixed on save, and committed ones when asked", function()
  start_with_warning([[
    vim.g.tagwise_fix_on_save = true
    for _, arguments in ipairs({ "init -q", "add -A", "commit -qm levels" }) do
      local git = "git -c user.name=test -c user.email=test@example.com " .. arguments
      assert(vim.system(vim.split(git, " ")):wait().code == 0)
    end
  ]])
  press(":5s/locked/lokced/<CR>:write<CR>")
  says('Fixed 1 slip in levels/crypt.json: rename to "locked" (was "lokced") on line 5.')
  assert(not read("levels/crypt.json"):find("lokced"))
  assert(read("levels/crypt.json"):find('"door", "at": [5, 10]', 1, true))
  press(":Tagwise fix<CR>")
  shows('"chest", "at": [5, 10]')
end)

test("an update is previewed, says what it changed, and is undone", function()
  start_with_warning()
  generate()
  local schema, lever = read("schemas/levels.schema.json"), '{"type": "lever", "at": [1, 1], "opens": "gate"}'
  write("levels/vault.json", ('{"name": "Vault", "depth": 5, "entities": [%s, %s]}'):format(lever, lever))
  until_true("vim.iter(vim.diagnostic.get()):any(function(it) return it.code == 'stale-schema' end)")
  press(":Tagwise preview<CR>")
  shows("+++ schemas/levels.schema.json")
  assert(read("schemas/levels.schema.json") == schema)
  press(":quit<CR>:Tagwise update<CR>")
  says('add the variant "type": "lever"')
  saved("schemas/levels.schema.json", '"const": "lever"')
  press(":Tagwise undo<CR>")
  says("Undid the update of schemas/levels.schema.json.")
  assert(read("schemas/levels.schema.json") == schema)
end)

test("a restart leaves a server that answers, also after the last one has died", function()
  start_with_warning()
  for round, prepare in ipairs({ "", "vim.lsp.get_clients()[1]:stop(true)" }) do
    lua(prepare)
    press(":Tagwise restart<CR>")
    until_true(("#vim.lsp.get_clients() == 1 and vim.lsp.get_clients({ bufnr = 0, id = %d })[1]"):format(round + 1))
    until_true("#vim.diagnostic.get(0) == 1")
  end
  press(":10s/door/chest/<CR>")
  until_true("#vim.diagnostic.get(0) == 0")
end)

test("a missing binary is named, and a restart takes a new setting", function()
  start([[vim.lsp.config("tagwise", { cmd = { "absent-tagwise", "lsp" } })]])
  says("`absent-tagwise` was not found")
  lua([[vim.lsp.config("tagwise", { cmd = { "tagwise", "lsp" } })]])
  press(":Tagwise restart<CR>")
  until_true("#vim.diagnostic.get(0) == 1")
end)

driver.stop()
