local M = {}

local FIX_TIMEOUT_MS = 2000
local STOP_TIMEOUT_MS = 2000

-- Neovim 0.12 has moved this function.
local unified_diff = vim.text.diff or vim.diff

---@param buffer integer
---@return vim.lsp.Client?
local function client_of(buffer)
  local client = vim.lsp.get_clients({ name = "tagwise", bufnr = buffer })[1]
  if not client then
    vim.notify("tagwise is not running for this buffer; see :checkhealth tagwise", vim.log.levels.WARN)
  end
  return client
end

---@param failure lsp.ResponseError
local function report(failure)
  vim.notify("tagwise: " .. failure.message, vim.log.levels.ERROR)
end

---@param name string
---@param buffer integer
---@param options? table
---@param on_result? fun(result: table)
function M.execute(name, buffer, options, on_result)
  local client = client_of(buffer)
  if not client then
    return
  end
  local params = { command = name, arguments = { vim.uri_from_bufnr(buffer), options } }
  client:request("workspace/executeCommand", params, function(failure, result)
    if failure then
      report(failure)
    elseif on_result then
      on_result(result)
    else
      vim.notify(result.message, #(result.left or {}) > 0 and vim.log.levels.WARN or vim.log.levels.INFO)
    end
  end, buffer)
end

---Writes the schema of the buffer's collection to disk.
---@param buffer integer
---@param options? { admitSuspects?: boolean }
function M.generate(buffer, options)
  M.execute("tagwise.generateSchema", buffer, options)
end

---As `generate`, closing what has stopped growing.
---@param buffer integer
---@param options? { admitSuspects?: boolean }
function M.tight(buffer, options)
  M.execute("tagwise.generateSchema", buffer, vim.tbl_extend("force", options or {}, { tight = true }))
end

---@param buffer integer
---@param options? { admitSuspects?: boolean, prune?: boolean }
function M.update(buffer, options)
  M.execute("tagwise.updateSchema", buffer, options)
end

---Shows what generating or updating the schema would change, as a diff.
---@param buffer integer
---@param options? { admitSuspects?: boolean, prune?: boolean }
function M.preview(buffer, options)
  options = vim.tbl_extend("force", options or {}, { preview = true })
  M.execute("tagwise.generateSchema", buffer, options, function(result)
    local remark = type(result.remark) == "string" and result.remark or nil
    if #result.files == 0 then
      return vim.notify(table.concat({ "The schema needs no change.", remark }, " "))
    elseif remark then
      vim.notify(remark)
    end
    local diff = ""
    for _, file in ipairs(result.files) do
      local name = vim.fn.fnamemodify(vim.uri_to_fname(file.uri), ":.")
      local before = type(file.before) == "string" and file.before or ""
      diff = ("%s--- %s\n+++ %s\n%s"):format(diff, name, name, unified_diff(before, file.after, { ctxlen = 3 }))
    end
    vim.cmd.new()
    vim.api.nvim_buf_set_lines(0, 0, -1, false, vim.split(diff, "\r?\n", { trimempty = true }))
    vim.bo.buftype, vim.bo.bufhidden, vim.bo.filetype, vim.bo.modifiable = "nofile", "wipe", "diff", false
  end)
end

---Takes back the last rename or command that changed a file.
---@param buffer integer
function M.undo(buffer)
  M.execute("tagwise.undo", buffer)
end

---Makes the buffer's safe fixes. It waits for them, so it can run before a write.
---@param buffer integer
---@param options? { only_new?: boolean } whether to leave what is committed
function M.fix(buffer, options)
  local kinds = vim.lsp.protocol.CodeActionTriggerKind
  local trigger = options and options.only_new and kinds.Automatic or kinds.Invoked
  local client = vim.lsp.get_clients({ name = "tagwise", bufnr = buffer })[1]
  local start = { line = 0, character = 0 }
  local answer = client and client:request_sync("textDocument/codeAction", {
    textDocument = { uri = vim.uri_from_bufnr(buffer) },
    range = { start = start, ["end"] = start },
    context = { diagnostics = {}, only = { "source.fixAll.tagwise" }, triggerKind = trigger },
  }, FIX_TIMEOUT_MS, buffer)
  local action = answer and answer.result and answer.result[1]
  if action and action.edit then
    vim.lsp.util.apply_workspace_edit(action.edit, client.offset_encoding)
    -- Said after the write, whose own message would hide it.
    vim.schedule_wrap(vim.notify)(action.command.arguments[2], vim.log.levels.INFO)
  elseif action then
    client:exec_cmd(action, { bufnr = buffer })
  end
end

---@param text string
---@param example lsp.Location|vim.NIL
---@return vim.quickfix.entry
local function with_example(text, example)
  local entry = { text = text }
  if type(example) == "table" then
    entry.filename = vim.uri_to_fname(example.uri)
    entry.lnum = example.range.start.line + 1
    entry.col = example.range.start.character + 1
  end
  return entry
end

---@param collection table
---@param union table
---@param variant table
---@return vim.quickfix.entry
local function quickfix_entry(collection, union, variant)
  local value = vim.json.encode(variant.value)
  return with_example(("%s: %s = %s (%d)"):format(collection.name, union.label, value, variant.count), variant.example)
end

---Lists every variant and reference of the buffer's workspace, with an example, in the quickfix window.
---@param buffer? integer
function M.unions(buffer)
  buffer = buffer or vim.api.nvim_get_current_buf()
  local root = require("tagwise.workspace").root(buffer)
  local client = vim.iter(vim.lsp.get_clients({ name = "tagwise" })):find(function(candidate)
    return candidate.root_dir == root
  end) or client_of(buffer)
  if not client then
    return
  end
  client:request("tagwise/unions", nil, function(failure, result)
    if failure then
      return report(failure)
    end
    local items = {}
    for _, collection in ipairs(result.collections) do
      for _, union in ipairs(collection.unions) do
        for _, variant in ipairs(union.variants) do
          table.insert(items, quickfix_entry(collection, union, variant))
        end
        if type(union.default) == "table" then
          table.insert(items, { text = ("%s: no %s (%d)"):format(collection.name, union.label, union.default.count) })
        end
      end
      for _, form in ipairs(collection.forms) do
        table.insert(items, { text = ("%s: %s at %s"):format(collection.name, form.rule, form.paths[1]) })
      end
      for _, reference in ipairs(collection.references) do
        local text = ("%s: %s (%d of %d)"):format(collection.name, reference.rule, reference.resolved, reference.count)
        table.insert(items, with_example(text, reference.example))
      end
    end
    vim.fn.setqflist({}, " ", { title = "Tagged unions", items = items })
    vim.cmd.copen()
  end)
end

---Says so if the server's program is missing, which Neovim only logs.
---@param notify fun(message: string, level: integer)
---@return boolean
function M.has_binary(notify)
  local command = vim.lsp.config.tagwise.cmd
  if type(command) == "table" and vim.fn.executable(command[1]) == 0 then
    notify(("tagwise: `%s` was not found; see :checkhealth tagwise"):format(command[1]), vim.log.levels.WARN)
    return false
  end
  return true
end

---Stops every server, and starts those that the loaded buffers need, with today's settings.
function M.restart()
  if not M.has_binary(vim.notify) then
    return
  end
  for _, client in ipairs(vim.lsp.get_clients({ name = "tagwise" })) do
    client:stop(true)
  end
  -- A server that ends late would clear what the new one has shown.
  vim.wait(STOP_TIMEOUT_MS, function()
    return #vim.lsp.get_clients({ name = "tagwise" }) == 0
  end, 10)
  vim.lsp.enable("tagwise")
  for _, buffer in ipairs(vim.tbl_filter(vim.api.nvim_buf_is_loaded, vim.api.nvim_list_bufs())) do
    if vim.list_contains(vim.lsp.config.tagwise.filetypes, vim.bo[buffer].filetype) then
      -- Servers start when the file type is set.
      vim.bo[buffer].filetype = vim.bo[buffer].filetype
    end
  end
end

---Neovim 0.11 asks for code lenses only when told to. Later ones keep them current once they are
---enabled, which is done once for each buffer, so that the user can turn them off.
---@param client_id integer
function M.refresh_lenses(client_id)
  local client = vim.lsp.get_client_by_id(client_id)
  for buffer in pairs(client and client.attached_buffers or {}) do
    if not vim.lsp.codelens.enable then
      vim.lsp.codelens.refresh({ bufnr = buffer })
    elseif not vim.b[buffer].tagwise_has_lenses then
      vim.b[buffer].tagwise_has_lenses = true
      vim.lsp.codelens.enable(true, { bufnr = buffer })
    end
  end
end

return M
