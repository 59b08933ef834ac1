-- Presses keys in a second Neovim, and reads its buffers and the disk afterwards.
vim.o.verbose = 0
local harness = dofile(vim.fs.dirname(arg[0]) .. "/harness.lua")
local eventually = harness.eventually
local editor, folder

local function lua(code, ...)
  return vim.rpcrequest(editor, "nvim_exec_lua", code, { ... })
end

harness.lua = lua

local function press(keys)
  vim.rpcrequest(editor, "nvim_input", keys)
end

local function read(file)
  return harness.read(folder .. "/" .. file)
end

local function write(file, text)
  vim.fn.mkdir(vim.fs.dirname(folder .. "/" .. file), "p")
  local handle = assert(io.open(folder .. "/" .. file, "wb"))
  assert(handle:write(text) and handle:close())
end

local function until_true(expression)
  -- An editor that waits for the next key of a command answers nothing else.
  eventually(expression, function()
    return not vim.rpcrequest(editor, "nvim_get_mode").blocking and lua("return not not (" .. expression .. ")")
  end)
end

local function shows(text)
  until_true(("table.concat(vim.fn.getline(1, '$'), '\\n'):find(%q, 1, true)"):format(text))
end

local function says(text)
  until_true(("table.concat(MESSAGES, '\\n'):find(%q, 1, true)"):format(text))
end

local function saved(file, text)
  eventually(file .. " to have " .. text, function()
    return read(file):find(text, 1, true)
  end)
end

---Starts in a copy of the dungeon at its crypt, unless another example and file are named.
local function start(setup, example, file)
  if editor then
    vim.fn.jobstop(editor)
  end
  folder = harness.example(example or "dungeon")
  editor = vim.fn.jobstart({ vim.v.progpath, "--clean", "--embed", "--headless", "-n" }, { rpc = true, cwd = folder })
  lua(harness.prelude)
  lua([[
    MESSAGES = {}
    vim.notify = function(message) table.insert(MESSAGES, message) end
    vim.opt.runtimepath:prepend(...)
    vim.o.completeopt = "menuone,noselect"
    vim.cmd("runtime! plugin/tagwise.lua")
  ]], harness.plugin)
  lua(setup or "")
  press((":edit %s<CR>"):format(file or "levels/crypt.json"))
end

local function start_with_warning(...)
  start(...)
  until_true("#vim.diagnostic.get(0) == 1")
end

harness.on_failure = function()
  press("<Esc>")
  return lua([[return table.concat(vim.fn.getline(1, "$"), "\n") .. vim.inspect(MESSAGES) .. vim.v.errmsg]])
end

---Opens the menu, and moves to the entry that starts with `label`.
local function select(label)
  press("<C-x><C-o>")
  until_true("#vim.fn.complete_info().items > 0")
  local labels = lua([[return vim.tbl_map(function(item) return item.abbr end, vim.fn.complete_info().items)]])
  local index = vim.iter(ipairs(labels)):find(function(_, own)
    return vim.startswith(own, label)
  end)
  assert(index, vim.inspect(labels))
  press(("<C-n>"):rep(index - 1 - lua("return vim.fn.complete_info().selected")))
end

local NO_SNIPPETS = [[
  local completion = { completionItem = { snippetSupport = false } }
  vim.lsp.config("tagwise", { capabilities = { textDocument = { completion = completion } } })
]]
local ENABLED = [[
  vim.api.nvim_create_autocmd("LspAttach", {
    callback = function(event) vim.lsp.completion.enable(true, event.data.client_id, event.buf) end,
  })
]]

return {
  harness = harness,
  lua = lua,
  press = press,
  read = read,
  write = write,
  until_true = until_true,
  shows = shows,
  says = says,
  saved = saved,
  start = start,
  start_with_warning = start_with_warning,
  select = select,
  NO_SNIPPETS = NO_SNIPPETS,
  ENABLED = ENABLED,
  mode = function()
    return vim.rpcrequest(editor, "nvim_get_mode").mode
  end,
  stop = function()
    vim.fn.jobstop(editor)
  end,
}
