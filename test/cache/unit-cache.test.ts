import fc from "fast-check";
import { memoryStore } from "../../src/cache/store.js";
import { reportResult } from "../../src/output/json.js";
import { BAD, CLIENT, EADR, GOOD, LIBRARY } from "../support/programs.js";
import { errorsOf, verifySource, type SourceOptions } from "../support/verify.js";

/** Verifies one text after another with one cache, and tells which declarations were proved anew. */
function session() {
  const unitStore = memoryStore();
  return async (text: string, options?: SourceOptions) => {
    const result = await verifySource(text, { ...options, unitStore });
    return { ...result, proved: result.units.filter(({ cached }) => !cached).map(({ name }) => name) };
  };
}

test("moving code keeps the hits, and errors keep their lines", async () => {
  const verify = session();
  const wrong = LIBRARY.replace("x := new", "x := 0");
  const other = "fn other(a: int) ensures true { assert a > 0; }\n";
  const lines = (result) => result.diagnostics.map(({ span }) => [span.line, span.column]);
  expect(lines(await verify(wrong + other))).toEqual([
    [3, 11],
    [7, 33],
  ]);
  const moved = await verify(`// moved\n\n  ${other}${wrong}`);
  expect(moved.proved).toEqual([]);
  expect(lines(moved)).toEqual([
    [3, 35],
    [6, 11],
  ]);
});

test("a line that a message mentions moves too, unless that is in doubt", async () => {
  const verify = session();
  const text = "fn sync(x: ref<int>)\n  requires x |-> 1\n  ensures durable x |-> 1\n{\n  flush x;\n}\n";
  const said = (result) => [/on line \d+/.exec(JSON.stringify(result.diagnostics))[0], result.proved];
  expect(said(await verify(text))).toEqual(["on line 5", ["sync"]]);
  expect(said(await verify(`\n\n${text}`))).toEqual(["on line 7", []]);
  const quoting = text.replace("flush x;", "flush x; // line 5");
  await verify(quoting);
  expect(said(await verify(`\n${quoting}`))).toEqual(["on line 6", ["sync"]]);
});

test("a verdict does not outlive the import that brought its lemma", async () => {
  const verify = session();
  const files = {
    "big.spr": `abstract pred big(x: ref<int>, n: int) = x |-> n ** n > 9;
      lemma reveal(x: ref<int>, n: int) requires big(x, n) ensures n > 9 {}`,
    "law.spr": 'import "big.spr"; lemma law(x: ref<int>, n: int): big(x, n) |- n > 9 { reveal(x, n); }',
  };
  const statusWith = async (imported: string) => {
    const user = `import "${imported}"; fn f(x: ref<int>, n: int) requires big(x, n) ensures n > 0 {}`;
    return (await verify('import "law.spr"; import "user.spr";', { files: { ...files, "user.spr": user } }))
      .status;
  };
  expect([await statusWith("law.spr"), await statusWith("big.spr")]).toEqual(["verified", "failed"]);
});

test("a callee's body is not its callers' concern, but its contract is", async () => {
  const verify = session();
  const withLibrary = (text) => verify(CLIENT, { files: { "lib.spr": text } });
  expect((await withLibrary(LIBRARY)).proved).toEqual(["set", "twice"]);
  expect((await withLibrary(LIBRARY.replace("x := new;", "x := 0; x := new;"))).proved).toEqual(["set"]);
  const weakened = await withLibrary(LIBRARY.replace("|-> new", "|-> _"));
  expect([weakened.status, weakened.proved]).toEqual(["failed", ["set", "twice"]]);
});

test.each([
  ["an inlined function", "fn one() -> int { 1 }\nmain { assert one() == 1; }"],
  ["a pure function", "pure fn one() -> int = { 1 };\nmain { assert one() == 1; }"],
  ["a predicate", "pred is(a: int) = a == { 1 };\nfn f() -> int ensures is(result) { 0 + 1 }"],
  [
    "a predicate in a contract",
    "pred is(a: int) = a == { 1 };\nfn f(a: int) requires is(a) {}\nmain { f(1); }",
  ],
  ["a global", "global x: ref<int> = 1;\nmain { assert !x == 1; }"],
  [
    "the length of a global array",
    "pure fn size() -> int = { 1 };\nglobal a: array<ref<int>> = array(size(), ref(0));\nfn f() ensures len(a) < 2 {}",
  ],
  ["a recovery", "global x: ref<int> = 0;\nrecover { assert !x <= { 0 } + 2 - { 1 }; }\nmain { x := 1; }"],
])("a verdict does not outlive a change to %s", async (_, text) => {
  const verify = session();
  expect((await verify(text)).status).toBe("verified");
  expect((await verify(text.replace(/(\{|=) 1( \}|;)/, "$1 2$2"))).status).toBe("failed");
});

test("a verdict on a recovery does not outlive `main`, which answered for the globals", async () => {
  const verify = session();
  const text = "global a: ref<int> = 0;\nrecover requires durable a |-> 1 {}\n";
  expect((await verify(`${text}main {}`)).units.map(({ status }) => status)).toEqual(["verified", "failed"]);
  expect((await verify(text)).status).toBe("failed");
});

test.each([
  ["by name", "main {}\nrecover { touch(a); }"],
  [
    "as a value",
    "main { hook := Some(touch); }\nrecover { match !hook { Some(f) => { f(a); } None => {} } }",
  ],
])("a verdict does not outlive a write in a function that the recovery calls %s", async (_, program) => {
  const verify = session();
  const text = (body: string) => `global a: ref<int> = 0;
    global hook: ref<Option<fn(ref<int>) -> ()>> = None;
    fn touch(c: ref<int>) requires c |-> _ { ${body} }\n${program}`;
  expect((await verify(text(""))).status).toBe("verified");
  expect(errorsOf(await verify(text("c := 1;")))).toEqual(["5:recover.writes"]);
});

test("a verdict does not outlive a change to a rule, the rules allowed or the solver", async () => {
  const verify = session();
  const program = `logic "my.rules";\n${BAD}`;
  expect((await verify(program, { files: { "my.rules": EADR } })).status).toBe("verified");
  expect((await verify(program, { files: { "my.rules": 'extends "base";' } })).status).toBe("failed");
  expect((await verify(GOOD)).status).toBe("verified");
  expect((await verify(GOOD, { disabledRules: ["HT-FENCE"] })).status).toBe("failed");
  expect((await verify(GOOD)).proved).toEqual([]);
  expect((await verify(GOOD, { solverVersion: "another" })).proved).toEqual(["main"]);
});

test("a name that comes to stand for something else is noticed", async () => {
  const verify = session();
  const text = "main { assert max(1, 2) == 2; }\n";
  expect(errorsOf(await verify(text))).toEqual([]);
  expect((await verify(`${text}fn max(a: int, b: int) -> int { a }`)).status).toBe("failed");
});

test("after random edits, cached and uncached results are the same", async () => {
  // Each declaration has two variants, chosen by its bit.
  const DECLARATIONS = [
    (b) => `global data: ref<int> = ${+b};`,
    () => "global flag: ref<int> = 0;",
    (b) => `pure fn step(n: int) -> int = n + ${b ? 2 : 1};`,
    (b) => `pred holds(c: ref<int>, n: int) =\n  ${b ? "" : "durable "}c |-> n;`,
    (b) => `fn sync(c: ref<int>) {\n  flush c;\n  ${b ? "fence" : "fence_sync"};\n}`,
    (b) =>
      `fn bump(c: ref<int>)\n  given n: int\n  requires holds(c, n)\n  ensures holds(c, ${b ? "n + 1" : "step(n)"})\n{\n  c := !c + 1;\n  sync(c);\n}`,
    (b) =>
      `fn twice(c: ref<int>)\n  requires holds(c, 0)\n  ensures holds(c, 2)\n{\n  bump(c);\n  ${b ? "" : "bump(c);"}\n}`,
    (b) => `main {\n  data := 37;\n  ${b ? "flush data;" : "sync(data);"}\n  flag := 1;\n}`,
    (b) => `recover {\n  if !flag == 1 { assert !data == 37; }${b ? " else { assert !data != 1; }" : ""}\n}`,
  ];
  const edit = fc.record({
    kind: fc.constantFrom("toggle", "toggle", "move", "pad", "export"),
    at: fc.nat(DECLARATIONS.length - 1),
    to: fc.nat(DECLARATIONS.length - 1),
  });
  const seen = { hits: 0, statuses: new Set<string>() };
  const verify = session();
  await fc.assert(
    fc.asyncProperty(fc.array(edit, { minLength: 4, maxLength: 6 }), async (edits) => {
      const parts = DECLARATIONS.map((write) => ({ write, variant: false, padding: "", imported: false }));
      for (const { kind, at, to } of edits) {
        const part = parts[at];
        if (kind === "toggle") part.variant = !part.variant;
        if (kind === "move") parts.splice(to, 0, ...parts.splice(at, 1));
        if (kind === "pad") part.padding += to % 2 ? "// 😀\r\n" : "\t";
        if (kind === "export")
          part.imported = /^(pure|pred|fn sync)/.test(part.write(false)) && !part.imported;
        const text = (imported) =>
          parts
            .flatMap((p) => (p.imported === imported ? `${p.padding}${p.write(p.variant)}\n` : []))
            .join("");
        const input = [`import "lib.spr";\n${text(false)}`, { files: { "lib.spr": text(true) } }] as const;
        const [cached, fresh] = [await verify(...input), await verifySource(...input)];
        expect(reportResult(cached)).toEqual(reportResult(fresh));
        expect(cached.units.map((unit) => unit.obligations)).toEqual(
          fresh.units.map((unit) => unit.obligations),
        );
        seen.hits += cached.units.length - cached.proved.length;
        seen.statuses.add(fresh.status);
      }
    }),
    { seed: 23, numRuns: 10 },
  );
  expect(seen.hits).toBeGreaterThan(50);
  expect([...seen.statuses].sort()).toEqual(["failed", "verified"]);
});
