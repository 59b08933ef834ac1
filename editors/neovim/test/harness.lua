local M = { plugin = vim.fs.dirname(vim.fs.dirname(vim.fs.abspath(arg[0]))) }

-- Runs in each Neovim under test, before the plugin.
M.prelude = [[
  DEPRECATED = {}
  vim.deprecate = function(name)
    local caller = debug.getinfo(3, "S")
    -- Neovim's own Lua calls some of these too.
    if not (caller and (caller.source:find("^@vim/") or caller.source:find(vim.env.VIMRUNTIME, 1, true))) then
      table.insert(DEPRECATED, name)
    end
  end
  function LENSES()
    if vim.fn.has("nvim-0.12") == 0 then
      return vim.lsp.codelens.get(0)
    end
    return vim.tbl_map(function(found) return found.lens end, vim.lsp.codelens.get({ bufnr = 0 }))
  end
]]

---Runs Lua in the Neovim under test.
function M.lua(code)
  return assert(loadstring(code))()
end

function M.test(name, body)
  local ok, failure = xpcall(function()
    body()
    local deprecated = M.lua("return DEPRECATED")
    assert(#deprecated == 0, "deprecated: " .. table.concat(deprecated, ", "))
  end, debug.traceback)
  if not ok then
    io.write("FAILED ", name, "\n", failure, "\n", M.on_failure and M.on_failure() or "", "\n")
    os.exit(1)
  end
  io.write("ok ", name, "\n")
end

function M.eventually(what, condition)
  local result
  vim.wait(30000, function()
    result = condition()
    return result and true or false
  end, 10)
  return assert(result, "timed out waiting for " .. what)
end

function M.read(path)
  local file = io.open(path, "rb")
  local text = file and file:read("*a") or ""
  return file and file:close() and text or ""
end

---A fresh copy of an example workspace.
function M.example(name)
  local folder = vim.fn.tempname() .. "/" .. name
  vim.fn.mkdir(vim.fs.dirname(folder))
  assert(vim.system({ "cp", "-r", M.plugin .. "/../../examples/" .. name, folder }):wait().code == 0)
  return folder
end

return M
