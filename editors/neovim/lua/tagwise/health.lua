local M = {}

function M.check()
  vim.health.start("tagwise")
  if vim.fn.has("nvim-0.11") == 0 then
    return vim.health.error("tagwise needs Neovim 0.11 or later")
  end

  local binary = vim.lsp.config.tagwise.cmd[1]
  if vim.fn.executable(binary) == 0 then
    return vim.health.error(("`%s` was not found"):format(binary), {
      "Install it with `cargo install --path .` in the tagwise source, or",
      "name it: vim.lsp.config('tagwise', { cmd = { '/path/to/tagwise', 'lsp' } })",
    })
  end
  local version = vim.system({ binary, "--version" }, { text = true }):wait().stdout or ""
  vim.health.ok(("%s at %s"):format(vim.trim(version), vim.fn.exepath(binary)))

  local clients = vim.lsp.get_clients({ name = "tagwise" })
  if #clients == 0 then
    vim.health.info("Not running. It starts with the first JSON or YAML buffer.")
  end
  for _, client in ipairs(clients) do
    vim.health.ok("Running in " .. (client.root_dir or "single-file mode"))
  end
end

return M
