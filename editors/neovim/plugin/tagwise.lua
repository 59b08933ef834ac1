if vim.g.loaded_tagwise or vim.fn.has("nvim-0.11") == 0 then
  return
end
vim.g.loaded_tagwise = true

local subcommands = { "fix", "generate", "preview", "restart", "tight", "undo", "unions", "update" }

vim.api.nvim_create_user_command("Tagwise", function(command)
  if not vim.list_contains(subcommands, command.args) then
    return vim.notify("Usage: :Tagwise " .. table.concat(subcommands, "|"), vim.log.levels.ERROR)
  end
  require("tagwise")[command.args](vim.api.nvim_get_current_buf(), { admitSuspects = command.bang })
end, {
  nargs = "?",
  bang = true,
  desc = "Fix slips, generate or update the JSON Schema, or list the tagged unions",
  complete = function(typed)
    return vim.tbl_filter(function(name)
      return vim.startswith(name, typed)
    end, subcommands)
  end,
})

require("tagwise.completion")

local group = vim.api.nvim_create_augroup("tagwise", {})

vim.api.nvim_create_autocmd("BufWritePre", {
  group = group,
  callback = function(event)
    if vim.g.tagwise_fix_on_save then
      require("tagwise").fix(event.buf, { only_new = true })
    end
  end,
})

vim.api.nvim_create_autocmd({ "LspAttach", "LspDetach" }, {
  group = group,
  callback = vim.schedule_wrap(function()
    require("tagwise.yamlls").tell()
  end),
})

if vim.g.tagwise_enable ~= false then
  vim.api.nvim_create_autocmd("FileType", {
    group = group,
    pattern = require("tagwise.filetypes"),
    callback = vim.schedule_wrap(function()
      require("tagwise").has_binary(vim.notify_once)
    end),
  })
  vim.lsp.enable("tagwise")
end
