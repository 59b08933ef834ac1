-- Neovim gives every unnamed buffer the same URI, and cannot find a buffer by it again. So each
-- gets a server of its own, and what that says about the URI is taken to the buffer here.
local M = {}

local URI = "file:///"

---@param buffer integer
---@param encoding string
---@param diagnostic lsp.Diagnostic
---@return vim.Diagnostic
local function placed(buffer, encoding, diagnostic)
  local function column(position)
    local line = vim.api.nvim_buf_get_lines(buffer, position.line, position.line + 1, false)[1]
    return vim.str_byteindex(line or "", encoding, position.character, false)
  end
  return {
    lnum = diagnostic.range.start.line,
    col = column(diagnostic.range.start),
    end_lnum = diagnostic.range["end"].line,
    end_col = column(diagnostic.range["end"]),
    severity = diagnostic.severity,
    message = diagnostic.message,
    source = diagnostic.source,
    code = diagnostic.code,
    user_data = { lsp = diagnostic },
  }
end

---@param buffer integer
---@param usual table<string, lsp.Handler>
---@return table<string, lsp.Handler>
local function handlers(buffer, usual)
  return vim.tbl_extend("force", usual, {
    -- Other files are left to the workspace's own server.
    ["textDocument/publishDiagnostics"] = function(_, params, context)
      local client = vim.lsp.get_client_by_id(context.client_id)
      if client and params.uri == URI and vim.lsp.buf_is_attached(buffer, client.id) then
        local found = vim.tbl_map(function(diagnostic)
          return placed(buffer, client.offset_encoding, diagnostic)
        end, params.diagnostics)
        vim.diagnostic.set(vim.lsp.diagnostic.get_namespace(client.id), buffer, found)
      end
    end,
    ["textDocument/rename"] = function()
      vim.notify("tagwise: give this buffer a name before you rename in it", vim.log.levels.ERROR)
    end,
    ["workspace/applyEdit"] = function(failure, params, context)
      local change = (params.edit.documentChanges or {})[1]
      local edits = change and change.textDocument.uri == URI and change.edits or (params.edit.changes or {})[URI]
      if not edits then
        return usual["workspace/applyEdit"](failure, params, context)
      end
      vim.lsp.util.apply_text_edits(edits, buffer, vim.lsp.get_client_by_id(context.client_id).offset_encoding)
      return { applied = true }
    end,
  })
end

---@param buffer integer
---@return boolean
local function is_unnamed(buffer)
  return vim.api.nvim_buf_is_loaded(buffer) and vim.api.nvim_buf_get_name(buffer) == ""
end

---Stops the servers whose buffers are gone or have a name. The latter get the usual server.
local function retire_servers()
  for _, client in ipairs(vim.lsp.get_clients({ name = "tagwise" })) do
    local buffer = client.config.unnamed_buffer
    if buffer and not is_unnamed(buffer) and not client:is_stopped() then
      if vim.lsp.buf_is_attached(buffer, client.id) then
        vim.lsp.buf_detach_client(buffer, client.id)
        -- Servers start when the file type is set.
        vim.bo[buffer].filetype = vim.bo[buffer].filetype
      end
      client:stop()
    end
  end
end

-- Writing an unnamed buffer to a file drops the autocommands that are local to it.
vim.api.nvim_create_autocmd({ "BufFilePost", "BufWritePost", "BufReadPost", "BufUnload", "LspAttach" }, {
  group = vim.api.nvim_create_augroup("tagwise.unnamed", {}),
  callback = vim.schedule_wrap(retire_servers),
})

---@param buffer integer
---@param root? string
function M.start(buffer, root)
  local config = vim.deepcopy(vim.lsp.config.tagwise)
  local before_init = config.before_init
  config.root_dir, config.unnamed_buffer = root, buffer
  config.handlers = handlers(buffer, config.handlers)
  -- Fixes then come as commands, whose edits pass through the handler above.
  config.before_init = function(params, ...)
    params.capabilities.textDocument.codeAction.codeActionLiteralSupport = nil
    return before_init and before_init(params, ...)
  end
  vim.schedule(function()
    if is_unnamed(buffer) then
      vim.lsp.start(config, { bufnr = buffer, reuse_client = config.reuse_client })
    end
  end)
end

return M
