-- luacheck: globals vim
-- Copy this file to the `plugin` folder of your configuration. It needs Neovim 0.7 or later.

---@type table<string, integer?> The server of each folder.
local clients = {}

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
    pattern = { "*.eps", "*.epsilon" },
    ---@param event { buf: integer }
    callback = function(event)
        -- By itself Neovim takes .eps for PostScript.
        vim.schedule(function() vim.bo[event.buf].filetype = "epsilon" end)
        vim.bo[event.buf].commentstring = "// %s"
        vim.bo[event.buf].omnifunc = "v:lua.vim.lsp.omnifunc"
        local folder = vim.fn.getcwd()
        local config = { name = "epsc", cmd = { "epsc", "lsp" }, root_dir = folder }
        clients[folder] = clients[folder] or (vim.lsp.start or vim.lsp.start_client)(config)
        if clients[folder] then
            vim.lsp.buf_attach_client(event.buf, clients[folder])
        end
    end,
})
