---@type vim.lsp.Config
return {
  cmd = { "tagwise", "lsp" },
  filetypes = { "json", "jsonc", "jsonl" },
  -- Without a marker, the working directory is the workspace for the files in it.
  root_dir = function(buffer, on_dir)
    local root = vim.fs.root(buffer, "tagwise.toml") or vim.fs.root(buffer, ".git")
    local cwd = vim.fn.getcwd()
    local is_project = cwd ~= vim.uv.os_homedir() and vim.fs.dirname(cwd) ~= cwd
    on_dir(root or (is_project and vim.fs.relpath(cwd, vim.api.nvim_buf_get_name(buffer)) and cwd) or nil)
  end,
  init_options = { statusNotifications = true },
  handlers = {
    ["tagwise/status"] = function(_, _, context)
      require("tagwise").refresh_lenses(context.client_id)
    end,
  },
  commands = {
    ["tagwise.updateSchema"] = function(command, context)
      require("tagwise").update(context.bufnr, command.arguments[2])
    end,
    ["tagwise.showUnions"] = function()
      require("tagwise").unions()
    end,
  },
}
