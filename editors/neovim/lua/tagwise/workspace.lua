-- Which folder, and so which server, a buffer belongs to.
local M = {}

---@param folder string
---@return boolean
local function may_be_project(folder)
  return folder ~= vim.uv.os_homedir() and vim.fs.dirname(folder) ~= folder
end

---The working directory of the window that shows a buffer, or else of the current one.
---@param buffer integer
---@return string
local function working_directory(buffer)
  local window = vim.fn.win_findbuf(buffer)[1]
  if not window or buffer == vim.api.nvim_get_current_buf() then
    return vim.fn.getcwd()
  end
  return vim.fn.getcwd(window, vim.fn.win_id2tabwin(window)[1])
end

---The nearest folder with a marker, else a workspace or the working directory that holds the file.
---@param buffer integer
---@return string?
function M.root(buffer)
  local name, cwd = vim.api.nvim_buf_get_name(buffer), working_directory(buffer)
  local path = name ~= "" and name or vim.fs.joinpath(cwd, "unnamed")
  local marked = vim.fs.root(path, "tagwise.toml") or vim.fs.root(path, ".git")
  if marked then
    return marked
  end
  local folders = { cwd }
  for _, client in ipairs(vim.lsp.get_clients({ name = "tagwise" })) do
    folders[#folders + 1] = client.root_dir
  end
  table.sort(folders, function(a, b)
    return #a > #b
  end)
  return vim.iter(folders):find(function(folder)
    return may_be_project(folder) and vim.fs.relpath(folder, path) ~= nil
  end)
end

---@param client vim.lsp.Client
---@param config vim.lsp.ClientConfig
---@return boolean
function M.reuse_client(client, config)
  return client.name == config.name
    and not client:is_stopped()
    and client.config.root_dir == config.root_dir
    and client.config.unnamed_buffer == config.unnamed_buffer
end

return M
