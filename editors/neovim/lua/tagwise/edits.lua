-- Edits to several buffers. Neovim leaves each unsaved, closed files too.
local M = {}

---Writes a buffer as it is: no formatter runs, and no last line end is added.
---@param buffer integer
local function save(buffer)
  vim.api.nvim_buf_call(buffer, function()
    local fixes_end = vim.bo.fixendofline
    vim.bo.fixendofline = false
    vim.cmd("silent noautocmd update")
    vim.bo.fixendofline = fixes_end
  end)
end

---Runs `edit`, and saves the buffers that it changes unless they had unsaved edits.
---@generic T
---@param edit fun(): T
---@return T, integer[] changed
function M.saving(edit)
  local ticks, unsaved, changed = {}, {}, {}
  for _, buffer in ipairs(vim.tbl_filter(vim.api.nvim_buf_is_loaded, vim.api.nvim_list_bufs())) do
    ticks[buffer], unsaved[buffer] = vim.b[buffer].changedtick, vim.bo[buffer].modified
    -- Setting this starts a new undo block.
    vim.api.nvim_buf_call(buffer, function()
      vim.cmd("let &l:undolevels = &l:undolevels")
    end)
  end
  local result = edit()
  for _, buffer in ipairs(vim.tbl_filter(vim.api.nvim_buf_is_loaded, vim.api.nvim_list_bufs())) do
    if ticks[buffer] ~= vim.b[buffer].changedtick then
      if not unsaved[buffer] and not vim.bo[buffer].readonly and vim.api.nvim_buf_get_name(buffer) ~= "" then
        save(buffer)
      end
      table.insert(changed, buffer)
    end
  end
  return result, changed
end

---@type lsp.Handler
function M.on_apply_edit(failure, params, context)
  return (M.saving(function()
    return vim.lsp.handlers["workspace/applyEdit"](failure, params, context)
  end))
end

---@type lsp.Handler
function M.on_rename(failure, edit, context)
  if failure then
    return vim.notify("tagwise: " .. failure.message, vim.log.levels.ERROR)
  end
  local _, changed = M.saving(function()
    vim.lsp.util.apply_workspace_edit(edit, vim.lsp.get_client_by_id(context.client_id).offset_encoding)
  end)
  local count = #changed
  vim.notify(("Renamed in %d file%s; :Tagwise undo takes it back."):format(count, count == 1 and "" or "s"))
end

return M
