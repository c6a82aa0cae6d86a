// Builds dist/. With --quick, it leaves out the type declarations and Z3's machine code.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, readdirSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { build, type Metafile, type Plugin } from "esbuild";
import { compile, headOf } from "../src/cli/launch.js";
import { preparedFiles } from "../src/loader/prepared.js";

const ROOT = join(import.meta.dirname, "..");
const UNSTAMPED = "unstamped-spirea-build";

/** Loaded from node_modules: Z3 finds its WebAssembly beside itself, and the rest are not needed at start-up. */
const EXTERNAL = ["z3-solver", "chokidar", "vscode-languageserver", "vscode-languageserver-textdocument"];

const TOOLS_APART: Plugin = {
  name: "tools apart",
  setup: ({ onResolve }) =>
    onResolve({ filter: /^\.\/tools\.js$/ }, () => ({ path: "./tools.cjs", external: true })),
};

/** By a rename, so that a process that is running meanwhile never reads half a file. */
function publish(name: string, content: string | Uint8Array, mode = 0o644): void {
  const path = join(ROOT, "dist", name);
  const temporary = `${path}.${process.pid}.tmp`;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(temporary, content, { mode });
  renameSync(temporary, path);
}

/** CommonJS, which starts faster than an ES module, and which both kinds of module can import. */
async function bundle(entry: string): Promise<{ code: string; metafile: Metafile }> {
  const { outputFiles, metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: [entry],
    bundle: true,
    platform: "node",
    format: "cjs",
    target: "node20",
    external: EXTERNAL,
    plugins: [TOOLS_APART],
    alias: { "string-width": "./scripts/string-width.ts" },
    supported: { "dynamic-import": false },
    // yargs wants the URL of its own file.
    banner: { js: '"use strict";\nconst __fileUrl = require("node:url").pathToFileURL(__filename).href;' },
    define: { SPIREA_BUILD: JSON.stringify(UNSTAMPED), "import.meta.url": "__fileUrl" },
    logOverride: { "empty-import-meta": "silent" },
    metafile: true,
    write: false,
  });
  return { code: outputFiles[0]?.text ?? "", metafile };
}

function licences(metafiles: Metafile[]): string {
  const folders = metafiles
    .flatMap(({ inputs }) => Object.keys(inputs))
    .flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  const notices = [...new Set(folders)].sort().map((folder) => {
    const file = readdirSync(join(ROOT, folder)).find((name) => /^licen[cs]e/i.test(name));
    if (file === undefined) throw new Error(`${folder} has no licence file`);
    return `== ${folder.split("node_modules/").at(-1)} ==\n\n${readFileSync(join(ROOT, folder, file), "utf8")}`;
  });
  return ["The bundles in this folder contain the following packages.\n", ...notices].join("\n");
}

async function declarations(): Promise<string> {
  const { generateDtsBundle } = await import("dts-bundle-generator");
  const entry = {
    filePath: join(ROOT, "src/index.ts"),
    output: { noBanner: true, exportReferencedTypes: false },
  };
  return generateDtsBundle([entry], { preferredConfigPath: join(ROOT, "tsconfig.json") }).join("");
}

/** With every function compiled, so that a run compiles none. */
function bytecode(name: string, source: string): Buffer {
  setFlagsFromString("--no-lazy");
  const script = compile(source, name);
  setFlagsFromString("--lazy");
  return Buffer.concat([headOf(source), script.createCachedData()]);
}

/** In a process of its own, since it changes V8's flags, and a run can do without what it makes. */
function compileZ3(): void {
  const { status } = spawnSync(process.execPath, ["--import", "tsx", "scripts/compile-z3.ts"], { cwd: ROOT });
  if (status !== 0) console.warn("scripts/compile-z3.ts failed, so each run will compile Z3 as it goes");
}

const [command, engine, toolbox, library, launcher] = await Promise.all([
  bundle("src/cli/main.ts"),
  bundle("src/driver/worker.ts"),
  bundle("src/driver/tools.ts"),
  bundle("src/index.ts"),
  bundle("src/cli/launch.ts"),
]);
const stamp = createHash("sha256")
  .update(command.code + engine.code + toolbox.code + library.code)
  .update(readFileSync(join(ROOT, "node_modules/z3-solver/package.json")))
  .digest("hex");

function stamped(code: string): string {
  return `// spirea build ${stamp}\n${code.replace(UNSTAMPED, stamp)}`;
}

/** A script that launches a bundle, and calls into it. */
function starter(name: string, call: string): string {
  return `${launcher.code}launch(require.resolve("./${name}"), require).${call};\n`;
}

for (const [name, content] of Object.entries(preparedFiles())) publish(join("prepared", name), content);
for (const [name, { code }] of Object.entries({
  "engine.cjs": engine,
  "toolbox.cjs": toolbox,
  "command.cjs": command,
})) {
  publish(name, stamped(code));
  publish(`${name}.bytecode`, bytecode(name, stamped(code)));
}
publish("index.cjs", stamped(library.code));
publish("tools.cjs", `${launcher.code}module.exports = launch(require.resolve("./toolbox.cjs"), require);\n`);
publish("worker.cjs", starter("engine.cjs", "serveTasks()"));
publish("spirea.cjs", `#!/usr/bin/env node\n${starter("command.cjs", "main(process.argv.slice(2))")}`, 0o755);
publish("THIRD-PARTY-LICENSES.txt", licences([command, engine, toolbox].map(({ metafile }) => metafile)));
if (!process.argv.includes("--quick")) {
  publish("index.d.cts", await declarations());
  compileZ3();
}
