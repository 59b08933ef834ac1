if vim.g.loaded_tagwise or vim.fn.has("nvim-0.11") == 0 then
  return
end
vim.g.loaded_tagwise = true

local subcommands = { "generate", "restart", "unions", "update" }

vim.api.nvim_create_user_command("Tagwise", function(command)
  if not vim.list_contains(subcommands, command.args) then
    return vim.notify("Usage: :Tagwise " .. table.concat(subcommands, "|"), vim.log.levels.ERROR)
  end
  require("tagwise")[command.args](vim.api.nvim_get_current_buf(), { admitSuspects = command.bang })
end, {
  nargs = "?",
  bang = true,
  desc = "Generate or update the JSON Schema, or list the tagged unions",
  complete = function(typed)
    return vim.tbl_filter(function(name)
      return vim.startswith(name, typed)
    end, subcommands)
  end,
})

if vim.g.tagwise_enable ~= false then
  vim.lsp.enable("tagwise")
end
