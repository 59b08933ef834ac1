require("tagwise.completion")

---Runs the command of a code action as `:Tagwise` would, so that `:Tagwise undo` knows of it.
---@param command lsp.Command
---@param context { bufnr: integer }
local function execute(command, context)
  require("tagwise").execute(command.command, context.bufnr, command.arguments[2])
end

---@type vim.lsp.Config
return {
  cmd = { "tagwise", "lsp" },
  filetypes = vim.list_extend({ "toml" }, require("tagwise.filetypes")),
  root_dir = function(buffer, on_dir)
    local name = vim.api.nvim_buf_get_name(buffer)
    -- The server must know that tagwise.toml is open, or it would write beneath the buffer.
    if vim.bo[buffer].filetype == "toml" and vim.fs.basename(name) ~= "tagwise.toml" then
      return
    end
    local root = require("tagwise.workspace").root(buffer)
    if name == "" then
      return require("tagwise.unnamed").start(buffer, root)
    end
    on_dir(root)
  end,
  reuse_client = function(client, config)
    return require("tagwise.workspace").reuse_client(client, config)
  end,
  -- The handler for unnamed buffers needs diagnostics to be pushed.
  init_options = { statusNotifications = true, clientShowsResults = true, pushDiagnostics = true },
  handlers = {
    ["tagwise/status"] = function(_, _, context)
      require("tagwise").refresh_lenses(context.client_id)
    end,
    ["workspace/applyEdit"] = function(...)
      return require("tagwise.edits").on_apply_edit(...)
    end,
    ["textDocument/rename"] = function(...)
      return require("tagwise.edits").on_rename(...)
    end,
  },
  commands = {
    ["tagwise.generateSchema"] = execute,
    ["tagwise.updateSchema"] = execute,
    ["tagwise.linkSchemaInSettings"] = execute,
    ["tagwise.recordException"] = execute,
    ["tagwise.showUnions"] = function(_, context)
      require("tagwise").unions(context.bufnr)
    end,
  },
}
