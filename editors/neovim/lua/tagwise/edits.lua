-- Edits to several buffers. Neovim leaves each unsaved, closed files too, and undoes each apart.
local M = {}

---For each buffer that the last rename has changed, its changedtick after that.
---@type table<integer, integer>?
local renamed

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
---@return T, table<integer, integer> changed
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
      changed[buffer] = vim.b[buffer].changedtick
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
  renamed = changed
  local count = vim.tbl_count(changed)
  vim.notify(("Renamed in %d file%s; :Tagwise undo takes it back."):format(count, count == 1 and "" or "s"))
end

function M.forget_rename()
  renamed = nil
end

---Takes the last rename back, and says whether there was one.
---@return boolean
function M.undo_rename()
  if not renamed then
    return false
  end
  for buffer, tick in pairs(renamed) do
    if not vim.api.nvim_buf_is_loaded(buffer) or vim.b[buffer].changedtick ~= tick then
      vim.notify("tagwise: a file was edited or closed since the rename; rename it back instead", vim.log.levels.ERROR)
      return true
    end
  end
  M.saving(function()
    for buffer in pairs(renamed) do
      vim.api.nvim_buf_call(buffer, function()
        vim.cmd("silent undo")
      end)
    end
  end)
  renamed = nil
  vim.notify("Undid the rename.")
  return true
end

return M
