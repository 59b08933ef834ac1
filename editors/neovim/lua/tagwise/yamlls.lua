-- Beside yaml-language-server, tagwise leaves syntax errors and linked schemas to it.
local M = {}

---Tells each tagwise server whether that one is running.
function M.tell()
  local is_running = vim.iter(vim.lsp.get_clients({ name = "yamlls" })):any(function(client)
    return not client:is_stopped()
  end)
  for _, client in ipairs(vim.lsp.get_clients({ name = "tagwise" })) do
    if (vim.tbl_get(client.settings, "tagwise", "clientChecksYaml") or false) ~= is_running then
      client.settings = vim.tbl_deep_extend("force", client.settings, { tagwise = { clientChecksYaml = is_running } })
      client:notify("workspace/didChangeConfiguration", { settings = client.settings })
    end
  end
end

return M
