local M = {}

---@param buffer? integer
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
---@param on_done? fun(result: table)
local function execute(name, buffer, options, on_done)
  local client = client_of(buffer)
  if not client then
    return
  end
  local params = { command = name, arguments = { vim.uri_from_bufnr(buffer), options } }
  client:request("workspace/executeCommand", params, function(failure, result)
    if failure then
      report(failure)
    elseif on_done then
      on_done(result)
    end
  end, buffer)
end

---Writes the schema of the buffer's collection to disk.
---@param buffer integer
---@param options? { admitSuspects?: boolean }
function M.generate(buffer, options)
  execute("tagwise.generateSchema", buffer, options)
end

---Updates the schema. If it is open it is changed in its buffer, and saved unless that had unsaved edits.
---@param buffer integer
---@param options? { admitSuspects?: boolean, prune?: boolean }
function M.update(buffer, options)
  local unmodified = vim.tbl_filter(function(other)
    return vim.api.nvim_buf_is_loaded(other) and not vim.bo[other].modified
  end, vim.api.nvim_list_bufs())
  execute("tagwise.updateSchema", buffer, options, function(result)
    local schema = vim.uri_to_bufnr(result.uri)
    if vim.list_contains(unmodified, schema) then
      vim.api.nvim_buf_call(schema, function()
        vim.cmd("silent update")
      end)
    end
  end)
end

---@param collection table
---@param union table
---@param variant table
---@return vim.quickfix.entry
local function quickfix_entry(collection, union, variant)
  local value = vim.json.encode(variant.value)
  local entry = { text = ("%s: %s = %s (%d)"):format(collection.name, union.tag, value, variant.count) }
  if type(variant.example) == "table" then
    entry.filename = vim.uri_to_fname(variant.example.uri)
    entry.lnum = variant.example.range.start.line + 1
    entry.col = variant.example.range.start.character + 1
  end
  return entry
end

---Lists every variant, with an example, in the quickfix window.
function M.unions()
  local client = client_of(nil)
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
      end
    end
    vim.fn.setqflist({}, " ", { title = "Tagged unions", items = items })
    vim.cmd.copen()
  end)
end

function M.restart()
  for _, client in ipairs(vim.lsp.get_clients({ name = "tagwise" })) do
    local buffers = vim.tbl_keys(client.attached_buffers)
    client:stop()
    for _, buffer in ipairs(buffers) do
      vim.lsp.start(client.config, { bufnr = buffer })
    end
  end
end

---Neovim 0.11 asks for code lenses only when told to.
---@param client_id integer
function M.refresh_lenses(client_id)
  for _, buffer in ipairs(vim.lsp.get_buffers_by_client_id(client_id)) do
    vim.lsp.codelens.refresh({ bufnr = buffer })
  end
end

return M
