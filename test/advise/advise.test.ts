import { applyPatch } from "diff";
import { adviceTitle } from "../../src/advise/advice.js";
import { renderAdvice } from "../../src/advise/render.js";
import { PLAIN } from "../../src/traces/paint.js";
import { adviseSource, explored, ordered } from "./support.js";

/** In `marked`, `[+...]` is what the advice inserts and `[-...]` what it removes. */
async function expectAdvice(marked: string, expected: object = {}, files?: Record<string, string>) {
  const side = (sign: string) =>
    marked.replace(/\[([+-])(.*?; )\]/g, (_, s, part) => (s === sign ? part : ""));
  const advice = await adviseSource(side("-"), { files });
  expect(advice.diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
  expect(advice.result).toBe(side("+"));
  expect(advice).toMatchObject({ complete: true, ...expected });
  return advice;
}

const SET = `fn set(x: ref<int>) requires x |-> _ ensures durable x |-> 1`;

describe("a program that verifies", () => {
  test("of two statements that each make the other needless, one stays", () =>
    expectAdvice(ordered("main { data := 37; flush data; [-flush data; ][-fence; ]fence; flag := 1; }"), {
      status: "improvable",
    }));

  test("a fence_sync that only orders becomes a fence", async () => {
    const advice = await expectAdvice(
      ordered("main { data := 37; flush data; [-fence_sync; ][+fence; ]flag := 1; }"),
    );
    expect(advice.changes).toMatchObject([{ action: "weaken", span: { line: 4, column: 32 } }]);
    expect(adviceTitle(advice)).toBe("Weaken 1 fence_sync to fence");
  });

  test("a fence_sync that a contract needs stays", () =>
    expectAdvice(`${SET} { x := 1; flush x; fence_sync; }`, { status: "minimal", diff: "" }));

  test("a helper keeps what any one of its callers needs", () =>
    expectAdvice(
      ordered(
        "main { put(data, 37); put(flag, 1); }",
        "fn put(c: ref<int>, v: int) { c := v; flush c; fence; }",
      ),
      { status: "minimal" },
    ));

  test("a flush whose operand has an effect stays, and so does a fence with a hint", () =>
    expectAdvice(
      `global n: ref<int> = 0;
       fn next() -> ref<int> { n := !n + 1; n }
       main { flush next(); fence with ghost { check true; }; [-flush n; ]}`,
    ));

  test("with no recovery, it says why everything can go", async () => {
    const { notes } = await expectAdvice("global x: ref<int> = 0; main { x := 1; [-flush x; fence; ]}");
    expect(notes).toEqual([expect.stringContaining("there is no `recover`")]);
  });

  test("nothing is taken from a function whose precondition is contradictory", async () => {
    const advice = await expectAdvice(
      "fn f(x: ref<int>, n: int) requires x |-> _ ** n < n ensures durable x |-> 1 { x := 1; flush x; fence_sync; }",
    );
    expect(advice.diagnostics.map(({ code }) => code)).toEqual(["specification.contradictory"]);
  });
});

describe("a library", () => {
  test("a function with a contract and no caller is judged by that, with a note", async () => {
    const { notes } = await expectAdvice(
      "fn set(x: ref<int>) requires x |-> _ ensures x |-> 1 { x := 1; [-flush x; fence; ]}",
    );
    expect(notes).toEqual([expect.stringMatching(/by the contract alone.*`set`/)]);
  });

  test("a function with no contract and no caller is left alone, and so is what it calls", async () => {
    const { notes } = await expectAdvice(
      "fn inner() { fence_sync; } fn outer() { inner(); } main { inner(); }",
    );
    expect(notes).toEqual([expect.stringMatching(/no contract.*`inner`/)]);
  });

  test("a helper of a file with no program is left alone, since an importer may inline it", () =>
    expectAdvice(`fn drain() { fence_sync; } fn f() ensures true { drain(); [-fence; ]}`));

  test("an import is never edited: its writes are flushed after the call", () =>
    expectAdvice(
      `import "lib.spr";\n${ordered("main { put(data); [+flush data; fence; ]flag := 1; }")}`,
      {},
      { "lib.spr": "fn put(c: ref<int>) { fence_sync; c := 37; }" },
    ));
});

describe("a repair", () => {
  test("waits only where a contract asks for durability", () =>
    expectAdvice(`
      fn put(x: ref<int>, ok: ref<bool>)
        requires durable x |-> 0 ** durable ok |-> false
        ensures durable ok |-> true
        crash <PC> exists v: int, b: bool :: durable x |-> v ** durable ok |-> b ** (b ==> v == 1)
      { x := 1; [+flush x; fence; ]ok := true; [+flush ok; fence_sync; ]}`));

  test("strengthens a fence, and adds no second", () =>
    expectAdvice(`${SET} { x := 1; flush x; [-fence; ][+fence_sync; ]}`, {
      changes: [{ action: "strengthen" }],
    }));

  test("flushes what the caller wrote", () =>
    expectAdvice("fn f(x: ref<int>) requires x |-> 1 ensures durable x |-> 1 { [+flush x; fence_sync; ]}"));

  test("goes into an inlined helper", () =>
    expectAdvice(
      ordered(
        "main { put(data, 37); [+fence; ]flag := 1; }",
        "fn put(c: ref<int>, v: int) { c := v; [+flush c; ]}",
      ),
    ));

  test("follows a call by contract", () =>
    expectAdvice(
      `fn put(c: ref<int>) requires c |-> _ ensures c |-> 1 { c := 1; }\n${SET} { put(x); [+flush x; fence_sync; ]}`,
    ));

  test("keeps a loop's invariant", () =>
    expectAdvice(`
      fn count(x: ref<int>, n: int) requires durable x |-> 0 ** n >= 0 ensures durable x |-> n {
        for i in 0..n invariant durable x |-> i { x := i + 1; [+flush x; fence_sync; ]}
      }`));

  test("flushes the range that a loop wrote, after the loop", () =>
    expectAdvice(`
      fn fill(a: array<ref<int>>, n: int)
        requires 0 <= n && n <= len(a) ** forall i: int :: 0 <= i && i < n ==> a[i] |-> _
        ensures forall i: int :: 0 <= i && i < n ==> durable a[i] |-> 1
      {
        for k in 0..n invariant forall i: int :: 0 <= i && i < n ==> exists v: int :: a[i] |-> v ** (i < k ==> v == 1)
        { a[k] := 1; } [+flush a[0..n]; fence_sync; ]}`));

  test("flushes the field of an element", () =>
    expectAdvice(`
      struct Slot { key: ref<int>, valid: ref<bool> }
      global table: array<Slot> = array(2, Slot { key: ref(0), valid: ref(false) });
      main { let i = 0; table[i + 1].key := 5; [+flush table[i + 1].key; fence; ]table[1].valid := true; }
      recover { if !table[1].valid { assert !table[1].key == 5; } }`));

  test("flushes the new cells of a struct before it is published", () =>
    expectAdvice(`
      struct Pair { a: ref<int>, b: ref<int> }
      global root: ref<Option<Pair>> = None;
      main { let p = Pair { a: ref(1), b: ref(2) }; [+flush p.a; flush p.b; fence; ]root := Some(p); }
      recover { match !root { Some(p) => { assert !p.a < !p.b; } None => {} } }`));

  test("never repeats an operand that has an effect", async () => {
    const { status } = await adviseSource(`
      global a: array<ref<int>> = array(1, ref(0));
      fn make() -> ref<int> { ref(0) }
      global root: ref<Option<ref<int>>> = None;
      main { root := Some(make()); }
      recover { match !root { Some(c) => { assert !c == 0; } None => {} } }`);
    expect(status).toBe("unrepairable");
  });

  test("does not hide an error by removing the flush that makes it", async () => {
    const advice = await adviseSource("global a: array<ref<int>> = array(1, ref(0)); main { flush a[1]; }");
    expect(advice).toMatchObject({ status: "unrepairable", diagnostics: [{ code: "index.bounds" }] });
  });

  test("is declined with just the errors that ordering does not cure", async () => {
    const advice = await adviseSource(`${SET} { x := 1; }\nfn wrong(n: int) ensures n > 0 {}`);
    expect(advice).toMatchObject({ status: "unrepairable", edits: [], diagnostics: [{ span: { line: 2 } }] });
  });
});

describe("repairs and removals", () => {
  const BOTH = ordered("main { data := 37; flush data; flag := 1; flush flag; fence_sync; }");
  const REPAIRED = BOTH.replace("flag := 1;", "fence; flag := 1;");

  test("come apart, in diffs that apply one after the other", async () => {
    const advice = await adviseSource(BOTH);
    expect(advice.repairs.changes).toMatchObject([{ action: "insert", statement: "fence" }]);
    expect(advice.removals.changes.map(({ statement }) => statement)).toEqual(["flush flag", "fence_sync"]);
    expect(applyPatch(BOTH, advice.repairs.diff)).toBe(REPAIRED);
    expect(applyPatch(REPAIRED, advice.removals.diff)).toBe(advice.result);
    expect(renderAdvice(advice, PLAIN)).toMatch(/^Repairs:\n[^]*\nRemovals.*only for what this file states/);
  });

  test("can be asked for singly", async () => {
    expect(await adviseSource(BOTH, { only: "repairs" })).toMatchObject({
      status: "repairable",
      result: REPAIRED,
    });
    expect(await adviseSource(REPAIRED, { only: "repairs" })).toMatchObject({ status: "minimal", edits: [] });
    expect(await adviseSource(BOTH, { only: "removals" })).toMatchObject({ status: "repairable", edits: [] });
    const { status, changes } = await adviseSource(REPAIRED, { only: "removals" });
    expect([status, changes.length]).toEqual(["improvable", 2]);
  });
});

describe("a helper that lacks a precondition", () => {
  const SAFE = "main { data := 37; flush data; fence; flag := 1; }";

  test("and that nothing calls leaves the program to the explorer", async () => {
    const { notes } = await expectAdvice(ordered(SAFE, "fn put(c: ref<int>) { c := 1; flush c; }"), {
      status: "minimal",
      judge: "explorer",
    });
    expect(notes[0]).toMatch(/for want of a precondition on `put`/);
  });

  test("but has a contract gets repairs, and no removals", () =>
    expectAdvice(
      ordered(
        "main { put(data); [+fence; ]flag := 1; flush flag; }",
        "fn put(c: ref<int>) ensures c |-> 37 { c := 37; flush c; }",
      ),
      { status: "repairable", judge: "explorer" },
    ));

  test("does not excuse a program that is wrong", async () => {
    const advice = await adviseSource(ordered("main { flag := 1; }", "fn put(c: ref<int>) { c := 1; }"));
    expect(advice).toMatchObject({ status: "unrepairable", diagnostics: [{ code: "run.assert" }] });
  });
});

describe("the language of systems programmers", () => {
  test("a repair goes before a continue, and names the cells of a global struct", () =>
    expectAdvice(`
      struct Oid { pool: ref<int>, offset: ref<int> }
      global root: Oid = Oid { pool: ref(0), offset: ref(0) };
      main { for i in 0..2 { if let 0 = i { root.pool |= any_int(1, 3); [+flush root.pool; ]continue; } [+fence; ]root.offset := 1; } }
      recover { assert !root.offset <= !root.pool; }`));

  test("the flush of a struct can go", () =>
    expectAdvice(`
      struct Row { n: ref<int>, cells: array<ref<int>> }
      global row: Row = Row { n: ref(0), cells: array(2, ref(0)) };
      main { row.n := 1; [-flush row; ]} recover { assert !row.n <= 1; }`));
});

describe("the judge", () => {
  test.each([
    ["verifier", 37],
    ["explorer", -33],
  ])("is the %s for a loop with no invariant from %i", (judge, start) =>
    expectAdvice(
      ordered(
        `main { var n = ${start}; while n <= 37 { data := n; n = n + 1; } [+flush data; fence; ]flag := 1; }`,
      ),
      { judge },
    ),
  );

  test("is the explorer for a recovery that writes and has no precondition", async () => {
    const { result } = await expectAdvice(
      `global a: ref<int> = 0; global b: ref<int> = 0; main { }
       recover { assert !b <= !a; a := 1; [+flush a; fence; ]b := 1; }`,
      { judge: "explorer" },
    );
    expect(explored(result)).toBe("safe");
  });

  test("is never the explorer for an annotated program, however safe", async () => {
    const text = ordered("main { while !data < 37 invariant true { data := 37; } }");
    expect(await adviseSource(text)).toMatchObject({ status: "unrepairable", judge: "verifier" });
  });

  test("of a logic with no flush finds no repair", async () => {
    const advice = await adviseSource("logic igps; global x: ref<int> = 0; main { x := 1; assert !x == 2; }");
    expect(advice).toMatchObject({ status: "unrepairable", diagnostics: [{ code: "assert.failed" }] });
  });

  test("an exploration that does not end is no ground for advice", async () => {
    const endless = ordered("main { fork { var i = 0; while true { i = i + 1; data := i; } } flush data; }");
    const advice = await adviseSource(endless, { maxSeconds: 0.5 });
    expect(advice).toMatchObject({ status: "unknown", edits: [], complete: false });
  });

  test("a solver that gives no answer is no ground for advice", async () => {
    const run = (commands: string) => (commands.includes("check-sat") ? "unknown\n" : "");
    const openSolver = () => ({ dialect: "z3" as const, run, close: () => {} });
    expect(await adviseSource(`${SET} { x := 1; }`, { openSolver })).toMatchObject({
      status: "unknown",
      edits: [],
    });
  });

  test("can be cancelled", async () => {
    const onCheck = () => {
      throw new Error("cancelled");
    };
    await expect(adviseSource(`${SET} { x := 1; }`, { onCheck })).rejects.toThrow("cancelled");
  });
});

test("a file that does not load gets its errors", async () => {
  const advice = await adviseSource("main { flush nothing; }");
  expect(advice).toMatchObject({ status: "invalid", edits: [], diagnostics: [{ code: "name.unknown" }] });
});

test("a comment in the diff cannot drive the terminal", async () => {
  const advice = await adviseSource("main {\r\n\tfence; // \u001b[2J\u202e\r\n}\r\n");
  expect(renderAdvice(advice, PLAIN)).toContain("\n+\t// \ufffd[2J\ufffd\n");
});
