import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadProgram, loadTable, preparedFiles } from "../../src/loader/load.js";
import { packageRoot } from "../../src/source/package-root.js";
import { LIMITS } from "../../src/source/limits.js";
import { accepted, load, loadRules, overlayOf, refused, ROOT } from "../checker/support.js";

const folder = mkdtempSync(join(tmpdir(), "spirea-loader-"));
afterAll(() => rmSync(folder, { recursive: true }));

function write(name: string, content: string | Buffer) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

describe("imports", () => {
  const diamond = {
    "lib/a.spr": 'import "c.spr"; fn a() {} fn both() {} main {}',
    "b.spr": 'import "lib/../lib/c.spr"; fn both() {}',
    "lib/c.spr": "global c: ref<int> = 0;",
  };
  const head = 'import "lib/a.spr"; import "b.spr";';

  test("are transitive, read once and listed before their importers, without their `main`", () => {
    const program = accepted(`${head} main { c := 1; a(); }`, diamond);
    const programs = program.files.filter((file) => !file.packaged);
    expect(programs.map((file) => file.path)).toEqual([
      "/virtual/lib/c.spr",
      "/virtual/lib/a.spr",
      "/virtual/b.spr",
      ROOT,
    ]);
    expect(programs.at(-1)!.imports).toEqual(["/virtual/lib/a.spr", "/virtual/b.spr"]);
    expect(program.decls.filter((decl) => decl.kind === "main")).toMatchObject([
      { id: "main", span: { file: ROOT } },
    ]);
  });

  test("clash only where the name is used", () => {
    expect(
      refused("name.ambiguous", `${head} main { «both»(); }`, (text) => load(text, diamond)).related,
    ).toHaveLength(2);
  });

  test("do not see their importer or its other imports", () => {
    const { diagnostics } = load('import "a.spr"; import "b.spr"; fn f() {}', {
      "a.spr": "fn a() {}",
      "b.spr": "fn b() { a(); f(); }",
    });
    expect(diagnostics.map((d) => `${d.span.file} ${d.code}`)).toEqual(
      Array(2).fill("/virtual/b.spr name.unknown"),
    );
  });

  test("`std/` is the packaged folder", () => {
    const overlay = overlayOf({ "main.spr": 'import "std/virtual.spr";' }).set(
      join(packageRoot(), "proofs/virtual.spr"),
      "",
    );
    expect(loadProgram(ROOT, { overlay }).program!.files[0]).toMatchObject({
      path: "std/virtual.spr",
      packaged: true,
    });
  });

  test("a missing one is an error at the import, and is watched for", () => {
    refused("file.missing", 'import «"gone.spr"»;');
    expect(load('import "gone.spr";').dependencies.map(({ path }) => path)).toContain("/virtual/gone.spr");
    refused("import.table", 'import «"t.rules"»;');
  });

  test("a cycle is named, through links too", () => {
    const [cycle] = load('import "a.spr";', { "a.spr": 'import "main.spr";' }).diagnostics;
    expect(cycle).toMatchObject({
      code: "import.cycle",
      message: expect.stringContaining(`${ROOT} imports /virtual/a.spr imports`),
    });
    symlinkSync(folder, join(folder, "again"));
    expect(loadProgram(write("self.spr", 'import "again/self.spr";')).diagnostics).toMatchObject([
      { code: "import.cycle" },
    ]);
    expect(loadProgram(join(folder, "self.spr")).dependencies.map(({ path }) => path)).toContain(
      join(folder, "again/self.spr"),
    );
    refused("import.cycle", 'extends «"t.rules"»;', loadRules);
  });

  test("their number is limited", () => {
    const chain = Array.from({ length: LIMITS.files + 5 }, (_, i) => [`${i}.spr`, `import "${i + 1}.spr";`]);
    expect(load('import "0.spr";', Object.fromEntries(chain)).diagnostics[0]!.code).toBe("limit.size");
  });
});

describe("logics", () => {
  const files = { "t.rules": 'extends "spirea";', "core.spr": "logic core;", "plain.spr": "" };

  test("a file is imported under its own logic or one that extends it", () => {
    const { table } = accepted('logic "t.rules"; import "core.spr"; import "plain.spr";', files);
    expect(table).toMatchObject({ name: "t.rules", custom: true, model: "persistent" });
    refused("import.logic", 'logic base; import «"plain.spr"»;', (text) => load(text, files));
  });

  test("an unknown or missing one is an error at its name", () => {
    expect(refused("logic.unknown", "logic «spirae»;").help).toEqual(["did you mean `spirea`?"]);
    refused("file.missing", 'logic «"gone.rules"»;');
    expect(loadTable("../package").diagnostics).toMatchObject([{ code: "logic.unknown" }]);
  });

  test("a change to a table, or to one that it extends, is seen by the next load", () => {
    const rules = (base) =>
      loadRules('extends "b.rules";', base).program?.table.rules.map((rule) => rule.name);
    expect(rules({ "b.rules": "builtin rule A;" })).toEqual(["A"]);
    expect(rules({ "b.rules": "builtin rule B;" })).toEqual(["B"]);
    expect(rules({})).toBeUndefined();
  });

  test("a second load lists the same files", () => {
    expect(load("main {}")).toEqual(load("main {}"));
  });
});

describe("files", () => {
  const clean = "// café\nglobal x: ref<int> = 0;\nmain {\n  x := 1;\n  y := 2;\n}\n";

  test.each([
    ["a byte order mark", Buffer.from(`\ufeff${clean}`)],
    ["UTF-16", Buffer.from(`\ufeff${clean}`, "utf16le")],
    ["big-endian UTF-16 with no mark", Buffer.from(clean, "utf16le").swap16()],
    ["a legacy code page", Buffer.from(clean.replaceAll(" ", "\xa0"), "latin1")],
    ["CRLF", clean.replaceAll("\n", "\r\n")],
    ["CR", clean.replaceAll("\n", "\r")],
    ["tabs", clean.replaceAll(" ", "\t")],
    ["no-break spaces", clean.replaceAll(" ", "\u00a0")],
  ])("%s changes no error", (_, bytes) => {
    expect(loadProgram(write("saved.spr", bytes)).diagnostics).toMatchObject([
      { code: "name.unknown", span: { line: 5, column: 3, endColumn: 4 } },
    ]);
  });

  test("what cannot be read is an error at its start", () => {
    mkdirSync(join(folder, "folder.spr"));
    const paths = [
      join(folder, "gone.spr"),
      join(folder, "folder.spr"),
      write("big.spr", Buffer.alloc(LIMITS.fileBytes + 1)),
    ];
    expect(paths.map((path) => loadProgram(path).diagnostics)).toMatchObject(
      ["file.missing", "file.unreadable", "limit.size"].map((code, i) => [
        { code, span: { file: paths[i], line: 1 } },
      ]),
    );
  });

  test("an empty file is a program with nothing in it", () => {
    expect(accepted("// nothing").decls.filter((decl) => decl.span.file === ROOT)).toEqual([]);
  });
});

describe("prepared files", () => {
  const prepared = preparedFiles();
  const tour = join(__dirname, "../checker/tour.spr");

  /** A load in fresh modules, so that nothing is cached. */
  function loadWith(files: Record<string, string>, overlay?: Map<string, string>) {
    const store = mkdtempSync(join(folder, "prepared-"));
    for (const [name, content] of Object.entries(files)) writeFileSync(join(store, name), content);
    let loaded;
    jest.isolateModules(() => {
      jest.requireActual("../../src/loader/prepared-store.js").usePreparedFolder(store);
      loaded = jest.requireActual("../../src/loader/load.js").loadProgram(tour, { overlay });
    });
    return JSON.parse(JSON.stringify(loaded));
  }
  const expected = () => JSON.parse(JSON.stringify(loadProgram(tour)));
  const name = "logic.spirea.rules.json";
  const marked = {
    ...prepared,
    [name]: prepared[name]!.replace('"model":"persistent"', '"model":"prepared"'),
  };

  test("give the same program as the sources", () => expect(loadWith(prepared)).toEqual(expected()));

  test("are used only while every source is as it was", () => {
    expect(loadWith(marked).program.table.model).toBe("prepared");
    for (const table of ["spirea", "core"]) {
      const path = join(packageRoot(), `logic/${table}.rules`);
      expect(loadWith(marked, new Map([[path, `${readFileSync(path, "utf8")}\n`]])).program.table.model).toBe(
        "persistent",
      );
    }
  });

  test("are ignored when damaged", () => {
    const cut = Object.entries(prepared).map(([file, content]) => [file, content.slice(0, -9)]);
    expect(loadWith(Object.fromEntries(cut))).toEqual(expected());
  });
});
