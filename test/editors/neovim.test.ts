import { spawnSync } from "node:child_process";
import { readFileSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { ROOT, builtCli, scratch, spawnOptions } from "../support/cli.js";
import { BAD } from "../support/programs.js";

const SESSION = `
local function count() return #vim.diagnostic.get(0) end
local seen = {}
vim.cmd("edit a.spr")
vim.wait(60000, function() return count() > 0 end)
seen.line = count() > 0 and vim.diagnostic.get(0)[1].lnum + 1
vim.api.nvim_buf_set_lines(0, 6, 7, true, { "  fence;" })
seen.mended = vim.wait(60000, function() return count() == 0 end)
local params = { textDocument = { uri = vim.uri_from_bufnr(0) }, position = { line = 6, character = 3 } }
for _, answer in pairs(vim.lsp.buf_request_sync(0, "textDocument/hover", params, 60000)) do
  seen.hover = answer.result.contents.value
end
vim.fn.writefile({ vim.fn.json_encode(seen) }, "seen.json")
`;

test("Neovim, with the set-up that we ship, shows an error, its mending and the proof state", () => {
  const cwd = scratch({ "a.spr": BAD, "session.lua": SESSION });
  symlinkSync(builtCli(), join(cwd, "spirea"));
  const homes = Object.fromEntries(
    ["CACHE", "DATA", "STATE", "CONFIG"].map((name) => [`XDG_${name}_HOME`, cwd]),
  );
  const args = [
    "--headless",
    "-n",
    "-u",
    join(ROOT, "editors/neovim/spirea.lua"),
    "-c",
    "luafile session.lua",
    "-c",
    "qa!",
  ];
  const env = { ...homes, PATH: cwd + delimiter + process.env.PATH };
  const { status, error } = spawnSync("nvim", args, { ...spawnOptions({ cwd, env }), timeout: 100_000 });
  expect([status, error]).toEqual([0, undefined]);
  const seen = JSON.parse(readFileSync(join(cwd, "seen.json"), "utf8"));
  expect(seen).toEqual({ line: 13, mended: true, hover: expect.stringContaining("waiting for a fence:\n") });
});
