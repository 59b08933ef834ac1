-- The features through real keys, in YAML.
local driver = dofile(vim.fs.dirname(arg[0]) .. "/driver.lua")
local test, lua, press, select = driver.harness.test, driver.lua, driver.press, driver.select
local until_true, shows, saved = driver.until_true, driver.shows, driver.saved

local function start(setup)
  driver.start_with_warning(setup, "quests", "keep.yaml")
end

local function ends_with(text)
  until_true(("vim.endswith(table.concat(vim.fn.getline(1, '$'), '\\n'), %q)"):format(text))
end

-- The lines that are typed, with | for the cursor; the entry to take; and the lines after that.
local COMPLETIONS = {
  { "  - |", '"type": "fight"', '  - type: fight\n    foe: ""\n    waves: 0' },
  { "  |", '"type": "fetch"', '  - type: fetch\n    item: ""\n    count: 0' },
  { "  - type: |", '"talk"', "  - type: talk" },
  { "  - type: ta|", '"talk"', "  - type: talk" },
  { "  - type: 't|' # why", '"talk"', "  - type: 'talk' # why" },
  { "  - type: fight\n    |", "waves", "  - type: fight\n    waves: 0" },
  { "  - type: fight\n    wa|", "waves", "  - type: fight\n    waves: 0" },
  { "  - type: fight\n    foe: b|", '"bat"', "  - type: fight\n    foe: bat" },
  { "  - { type: fight, | }", "waves", "  - { type: fight, waves: 0 }" },
}

for name, setup in vim.spairs({ omnifunc = "", snippets = driver.ENABLED, ["no snippets"] = driver.NO_SNIPPETS }) do
  test("a half-typed line is completed at its indentation, with " .. name, function()
    start(setup)
    local last = lua("return vim.fn.line('$')")
    lua("vim.bo.indentexpr, vim.bo.autoindent = '', false")
    for _, case in ipairs(COMPLETIONS) do
      local before, after = case[1]:match("(.*)|(.*)")
      press("Go" .. before:gsub("\n", "<CR>") .. after .. ("<Left>"):rep(#after))
      select(case[2])
      press("<C-y>")
      ends_with("count: 2\n" .. case[3])
      press(("<Esc><Cmd>lua vim.snippet.stop()<CR>:%d,$delete<CR>"):format(last + 1))
    end
  end)
end

test("Tab goes through a variant's values, with Neovim's own indentation", function()
  start(driver.ENABLED)
  press("Go- ")
  select('"type": "fight"')
  press("<C-y>")
  until_true("vim.fn.mode() == 's'")
  press("wolf<Tab>")
  until_true("vim.fn.mode() == 's'")
  press("2<Esc>")
  ends_with("count: 2\n  - type: fight\n    foe: wolf\n    waves: 2")
end)

test("a slip is mended beside its comment, and a tag is renamed in all files", function()
  start()
  press(":Tagwise fix<CR>")
  shows("    waves: 1 # the gatekeeper")
  press("gg/fight<CR>K")
  until_true("#vim.api.nvim_list_wins() == 2")
  press("grn")
  driver.harness.eventually("the prompt", function()
    return driver.mode() == "c"
  end)
  press("<C-u>off<CR>")
  saved("hills.yaml", '  - type: "off"\n    foe: bat')
end)

test("a generated schema is linked in each file, and beside yamlls nothing is said twice", function()
  start()
  press(":Tagwise fix<CR>:write<CR>")
  until_true("#vim.diagnostic.get(0) == 0")
  lua([[require("tagwise").generate(0, { linkFiles = true })]])
  saved("hills.yaml", "# yaml-language-server: $schema=./schemas/quests.schema.json\n# The quests")
  lua("vim.bo.indentexpr, vim.bo.autoindent = '', false")
  press("Go  - type: fight<CR>    foe: bat<CR>    waves: many<Esc>:write<CR>")
  local function only(source)
    until_true(("#vim.diagnostic.get(0) == 1 and vim.diagnostic.get(0)[1].source:find(%q, 1, true)"):format(source))
  end
  only("tagwise")
  lua([[vim.lsp.start({
    name = "yamlls",
    cmd = { "yaml-language-server", "--stdio" },
    root_dir = vim.fn.getcwd(),
    settings = { yaml = { schemaStore = { enable = false }, kubernetesCRDStore = { enable = false } } },
  })]])
  only("yaml-schema")
  lua([[vim.lsp.get_clients({ name = "yamlls" })[1]:stop(true)]])
  only("tagwise")
end)

driver.stop()
