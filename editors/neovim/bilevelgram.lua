local client
local function attach()
  if not client or not vim.lsp.get_client_by_id(client) then
    local start = vim.lsp.start or vim.lsp.start_client -- the latter before Neovim 0.8
    client = start({ name = "bilevelgram", cmd = { "bilevelgram", "lsp" } })
  end
  if client then
    vim.lsp.buf_attach_client(0, client)
  end
end

vim.api.nvim_create_autocmd({ "BufReadPost", "BufNewFile" }, {
  pattern = "*.{mps,lp,aux,cor,tim,sto,smps,par}",
  callback = attach,
})
vim.api.nvim_create_user_command("Bilevelgram", attach, {}) -- for a file of any other name
if vim.lsp.semantic_tokens then
  vim.api.nvim_set_hl(0, "@lsp.mod.follower", { italic = true })
end
