local M = { plugin = vim.fs.dirname(vim.fs.dirname(vim.fs.abspath(arg[0]))) }

function M.test(name, body)
  local ok, failure = xpcall(body, debug.traceback)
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

---A fresh copy of the example workspace.
function M.dungeon()
  local folder = vim.fn.tempname()
  assert(vim.system({ "cp", "-r", M.plugin .. "/../../examples/dungeon", folder }):wait().code == 0)
  return folder
end

return M
