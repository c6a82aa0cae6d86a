// Builds dist/. With --quick, it leaves out what only users need: the declarations and the code cache.
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, readdirSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { build, type Metafile } from "esbuild";
import { preparedFiles } from "../src/loader/prepared.js";

const ROOT = join(import.meta.dirname, "..");
const UNSTAMPED = "unstamped-spirea-build";

/** Loaded from node_modules: Z3 finds its WebAssembly beside itself, and the rest are not needed at start-up. */
const EXTERNAL = ["z3-solver", "chokidar", "vscode-languageserver", "vscode-languageserver-textdocument"];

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

function licences({ inputs }: Metafile): string {
  const folders = Object.keys(inputs).flatMap(
    (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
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

const [core, library] = await Promise.all([bundle("src/cli/bundle.ts"), bundle("src/index.ts")]);
const stamp = createHash("sha256")
  .update(core.code)
  .update(library.code)
  .update(readFileSync(join(ROOT, "node_modules/z3-solver/package.json")))
  .digest("hex");

for (const [name, content] of Object.entries(preparedFiles())) publish(join("prepared", name), content);
publish("core.cjs", core.code.replace(UNSTAMPED, stamp));
publish("index.cjs", library.code.replace(UNSTAMPED, stamp));
publish("worker.cjs", 'require("./core.cjs").runWorker();\n');
publish(
  "spirea.cjs",
  '#!/usr/bin/env node\nrequire("./core.cjs").runCommand(process.argv.slice(2));\n',
  0o755,
);
publish("THIRD-PARTY-LICENSES.txt", licences(core.metafile));
if (!process.argv.includes("--quick")) publish("index.d.cts", await declarations());
