-- Does in Neovim what a person would, and prints what it saw as JSON.
local PATIENCE_MS = 30000

local function wait_for(what, condition)
  assert(vim.wait(PATIENCE_MS, condition, 20), "Timed out waiting for " .. what)
end

local function press(keys)
  vim.api.nvim_feedkeys(vim.api.nvim_replace_termcodes(keys, true, false, true), "mx", false)
end

local function wait_for_server()
  wait_for("the server", function()
    local _, client = next(vim.lsp.buf_get_clients(0))
    return client ~= nil and client.initialized
  end)
end

local function go_to_definition(text)
  local from = vim.api.nvim_get_current_buf()
  assert(vim.fn.search(text) > 0, "There is no " .. text)
  press("gd")
  wait_for("the definition of " .. text, function()
    return vim.api.nvim_get_current_buf() ~= from
  end)
  wait_for_server()
  return vim.api.nvim_buf_get_name(0)
end

-- A headless Neovim shows no menu, so this asks as `omnifunc` does and reads the entries that the menu would hold.
local function complete(text)
  assert(vim.fn.search(text) > 0, "There is no " .. text)
  local params = vim.lsp.util.make_position_params()
  local _, answer = next(assert(vim.lsp.buf_request_sync(0, "textDocument/completion", params, PATIENCE_MS)))
  return vim.tbl_map(function(item)
    return item.label
  end, answer.result.items or answer.result)
end

local function steps()
  local seen = {}
  local main = vim.api.nvim_get_current_buf()
  wait_for_server()
  seen.completions = complete("area(1)")
  seen.module = go_to_definition("area(1)")
  seen.isReadOnly = vim.bo.readonly
  seen.innerModule = go_to_definition("square(radius)")

  vim.api.nvim_set_current_buf(main)
  press("Goexport const wrong: string = size;<Esc>")
  vim.cmd("write")
  local function errors()
    return vim.diagnostic.get(nil, { severity = vim.diagnostic.severity.ERROR })
  end
  wait_for("an error", function()
    return #errors() > 0
  end)
  seen.errors = vim.tbl_map(function(found)
    return (found.lnum + 1) .. ": " .. found.message
  end, errors())
  return seen
end

local ok, result = xpcall(steps, debug.traceback)
if ok then
  io.stdout:write(vim.json.encode(result))
  vim.cmd("qall!")
else
  io.stderr:write(result)
  vim.cmd("cquit")
end
