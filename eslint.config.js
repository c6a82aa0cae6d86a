import { readdirSync } from "node:fs";
import js from "@eslint/js";
import ts from "typescript-eslint";

const SHARED = ["diagnostics", "typed"];
const FRONT_END = [...SHARED, "source", "syntax", "checker", "loader"];
const VERIFIER = ["solver", "smt", "verifier"];
const EXPLORER = ["explorer", "linearizability"];
const ENGINES = [...FRONT_END, ...VERIFIER, ...EXPLORER];
const DRIVER = [...ENGINES, "rulecheck", "advise", "cache", "driver"];
const OUTPUT = [...DRIVER, "traces", "catalogue", "output"];

/** The folders of src/ that each may import. The verifier and the explorer check each other, so they stay apart. */
const MAY_IMPORT = {
  diagnostics: [],
  typed: ["diagnostics"],
  source: SHARED,
  syntax: [...SHARED, "source"],
  checker: [...SHARED, "source", "syntax"],
  loader: FRONT_END,
  solver: ["source"],
  smt: ["diagnostics", "solver"],
  verifier: [...SHARED, ...VERIFIER],
  explorer: SHARED,
  linearizability: [...SHARED, ...EXPLORER],
  traces: [...SHARED, "source", ...EXPLORER],
  rulecheck: [...ENGINES, "traces"],
  advise: [...ENGINES, "traces"],
  catalogue: ["source"],
  cache: [...FRONT_END, "verifier"],
  driver: DRIVER,
  output: OUTPUT,
  watch: DRIVER,
  lsp: OUTPUT,
  cli: [...OUTPUT, "watch", "lsp"],
};

/**
 * The parts of src/verifier. Each may import those before it, so the kernel cannot import the search. Nor may the rule
 * interpreter and the executor, which reach it only as the kernel does.
 */
// prettier-ignore
const VERIFIER_PARTS = [
  "results", "program", "values", "session", "assertions", "kernel", "search", "explain", "rules", "exec",
  "declarations", "units", "verify",
];
const verifierPartOf = (url) => /\/src\/verifier\/([^/.]+)/.exec(url.pathname)?.[1];

function verifierComplaint(from, to, target) {
  if (!VERIFIER_PARTS.includes(from)) return `give src/verifier/${from} its place in VERIFIER_PARTS`;
  if (from === "search" && /kernel\/(state|notes)\.js$/.test(target))
    return "the search may not hold a state";
  const isBarred = to === "search" && !["search", "explain", "verify"].includes(from);
  return isBarred || VERIFIER_PARTS.indexOf(to) > VERIFIER_PARTS.indexOf(from)
    ? `src/verifier/${from} may not import src/verifier/${to}`
    : undefined;
}

const unplaced = readdirSync(new URL("src", import.meta.url), { withFileTypes: true })
  .filter((entry) => entry.isDirectory() && !(entry.name in MAY_IMPORT))
  .map((entry) => entry.name);
if (unplaced.length > 0) throw new Error(`give src/${unplaced[0]} its place in MAY_IMPORT`);

const layers = {
  create(context) {
    const file = new URL(context.filename.replaceAll("\\", "/"), "file:///");
    const stageOf = (url) => /.*\/src\/([^/]+)\//.exec(url.pathname)?.[1];
    const from = stageOf(file);
    const check = ({ source }) => {
      if (typeof source?.value !== "string" || !source.value.startsWith(".")) return;
      const target = new URL(source.value, file);
      const to = stageOf(target);
      if (from === "verifier" && to === from) {
        const message = verifierComplaint(verifierPartOf(file), verifierPartOf(target), target.pathname);
        if (message) context.report({ node: source, message });
      }
      if (to === from || MAY_IMPORT[from].includes(to)) return;
      context.report({ node: source, message: `src/${from} may not import src/${to ?? "index.ts"}` });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};

export default ts.config(
  { ignores: ["**/dist/", "**/node_modules/"] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    rules: {
      eqeqeq: "error",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }],
    },
  },
  { files: ["**/*.js"], languageOptions: { globals: { URL: "readonly" } } },
  {
    files: ["**/*.cjs"],
    languageOptions: { globals: { require: "readonly", process: "readonly" } },
    rules: { "@typescript-eslint/no-require-imports": "off" },
  },
  {
    files: ["**/*.ts"],
    ignores: ["test/**"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  {
    files: ["src/{smt,verifier}/**/*.ts"],
    rules: {
      "no-restricted-syntax": [
        "error",
        {
          selector:
            'CallExpression:matches([callee.name="once"], [callee.property.name="remember"]) > TemplateLiteral:first-child',
          message: 'a name pasted into a key can spell another key; write ["what", name]',
        },
      ],
    },
  },
  {
    files: ["src/*/**/*.ts"],
    plugins: { spirea: { rules: { layers } } },
    rules: { "spirea/layers": "error" },
  },
);
