-- Neovim's own completion inserts one word of an item, and replaces only up to the cursor.
-- This puts the whole item there, whether it came by omnifunc or by vim.lsp.completion.

---@param snippet string
---@return string
local function without_stops(snippet)
  local escaped = snippet:gsub("\\(.)", function(character)
    return ("\1%02x"):format(character:byte())
  end)
  return (escaped:gsub("%${%d+:?([^}]*)}", "%1"):gsub("\1(%x%x)", function(code)
    return string.char(tonumber(code, 16))
  end))
end

---@param text string
local function put(text)
  local row, column = unpack(vim.api.nvim_win_get_cursor(0))
  local lines = vim.split(text, "\r?\n")
  vim.api.nvim_buf_set_text(0, row - 1, column, row - 1, column, lines)
  vim.api.nvim_win_set_cursor(0, { row + #lines - 1, (#lines == 1 and column or 0) + #lines[#lines] })
end

---Removes the word that Neovim has inserted, and the rest of what the item replaces.
---@param item lsp.CompletionItem
---@param encoding string
local function clear(item, encoding)
  local row, cursor = unpack(vim.api.nvim_win_get_cursor(0))
  local line = vim.api.nvim_get_current_line()
  local start = math.min(vim.str_byteindex(line, encoding, item.textEdit.range.start.character, false), cursor)
  local rest = type(item.data) == "table" and item.data.replacesAfterCursor or ""
  local finish = cursor + (vim.startswith(line:sub(cursor + 1), rest) and #rest or 0)
  vim.api.nvim_buf_set_text(0, row - 1, start, row - 1, finish, {})
  vim.api.nvim_win_set_cursor(0, { row, start })
end

---The item's other edits, for the line as it is once the item's own range is gone.
---@param item lsp.CompletionItem
---@return lsp.TextEdit[]
local function other_edits(item)
  local edits, range = vim.deepcopy(item.additionalTextEdits or {}), item.textEdit.range
  for _, edit in ipairs(edits) do
    for _, position in pairs(edit.range) do
      if position.line == range["end"].line and position.character >= range["end"].character then
        position.character = position.character - (range["end"].character - range.start.character)
      end
    end
  end
  return edits
end

local function finish_item()
  local completed = vim.v.completed_item
  local origin = type(completed.user_data) == "table" and vim.tbl_get(completed.user_data, "nvim", "lsp")
  local client = origin and origin.client_id and vim.lsp.get_client_by_id(origin.client_id)
  if not client or client.name ~= "tagwise" then
    return
  end
  -- Without this, vim.lsp.completion would expand the item a second time.
  vim.v.completed_item = vim.tbl_extend("force", completed, { user_data = {} })

  local item = origin.completion_item
  local text = item.textEdit.newText
  clear(item, client.offset_encoding)
  vim.lsp.util.apply_text_edits(other_edits(item), vim.api.nvim_get_current_buf(), client.offset_encoding)
  if item.insertTextFormat ~= vim.lsp.protocol.InsertTextFormat.Snippet then
    put(text)
  elseif vim.v.event.reason == "accept" then
    vim.snippet.expand(text)
  else
    -- The user has typed on, and that key belongs after the item.
    local indentation = vim.api.nvim_get_current_line():match("^%s*")
    put((without_stops(text):gsub("\n", "\n" .. indentation)))
  end
end

-- Made as soon as this file is required, and so run before the autocommand of vim.lsp.completion.
vim.api.nvim_create_autocmd("CompleteDone", {
  group = vim.api.nvim_create_augroup("tagwise.completion", {}),
  callback = finish_item,
})
