import fs from "node:fs";
import path from "node:path";
import { loadZ3 } from "../support/z3.js";
import { listUnits, verifyUnit } from "../../src/verifier/verify.js";
import { loadSource, verifySource } from "../support/verify.js";

async function runUnits(text, options = {}, listing = {}) {
  const { program } = loadSource(text);
  const solver = await loadZ3();
  const results = listUnits(program, listing).map(({ id }) =>
    verifyUnit(program, id, { solver, disabledRules: [], ...options }),
  );
  solver.close();
  return results;
}

describe("an error", () => {
  test("gives the conjunct, the rule and the values", async () => {
    const { diagnostics } = await verifySource(
      "fn half(n: int) requires n >= 0 ** n % 2 == 0 {}\nfn f(k: int) requires k == 3 { half(k); }",
    );
    expect(diagnostics).toMatchObject([
      {
        code: "precondition.failed",
        rule: "HT-CALL",
        conjunct: "n % 2 == 0",
        values: [{ name: "k", value: "3" }],
      },
    ]);
  });

  test("gives the point of a crash, and what each cell was left holding", async () => {
    const { diagnostics } = await verifySource(`global root: ref<Option<ref<int>>> = None;
      main {
        let cell = ref(1);
        root := Some(cell);
      }
      recover { match !root { Some(c) => { !c; }, None => {} } }`);
    expect(diagnostics).toMatchObject([
      { message: expect.stringContaining("lost in the crash"), crash: { point: { span: { line: 4 } } } },
    ]);
    expect(diagnostics[0].crash.cells).toContainEqual({ name: "cell", value: "lost" });
  });

  test("does not hide the next one, nor cause more", async () => {
    const { diagnostics } = await verifySource(
      "fn f(a: int, b: int) {\nassert a > 0;\nassert a > 0;\nassert b > 0;\n}",
    );
    expect(diagnostics.map(({ span }) => span.line)).toEqual([2, 4]);
  });
});

describe("a contradiction draws a warning", () => {
  test.each([
    "fn f(n: int) requires n > 0 ** n < 0 ensures false {}",
    "fn f(x: ref<int>) requires x |-> 1 ** x |-> 2 ensures false {}",
    "fn f(x: ref<int>) requires x |->[0] 1 ensures false {}",
    'import "std/ghost/token.spr";\nfn f() given g: Name requires token(g) ** token(g) ensures false {}',
    "protocol P for int { kept(_, v) = v > 0 && v < 0; }",
  ])("%s", async (text) => {
    const { status, diagnostics } = await verifySource(text);
    expect(status).toBe("verified");
    expect(diagnostics).toMatchObject([{ severity: "warning", code: "specification.contradictory" }]);
  });

  test("a contradictory invariant is an error, since it cannot hold on entry", async () => {
    const { diagnostics } = await verifySource("main { while true invariant false {} }");
    expect(diagnostics).toMatchObject([{ severity: "error", code: "invariant.entry" }]);
  });
});

test("a solver that runs out of steps gives unknown, with the place", async () => {
  const [result] = await runUnits("fn f(a: int, b: int) requires a > b {\nassert 3 * a + 1 > 3 * b + 2;\n}", {
    resourceLimit: 1,
  });
  expect(result).toMatchObject({
    status: "unknown",
    diagnostics: [{ code: "solver.unknown", span: { line: 2 } }],
  });
});

test("inlining without end gives unknown", async () => {
  const { status, diagnostics } = await verifySource(
    "main { let c = ref(|| {}); c := || { let f = !c; f(); }; let f = !c; f(); }",
  );
  expect([status, diagnostics[0].code]).toEqual(["unknown", "limit.inlining"]);
});

test("branches are joined, so the work grows with their number and not with their paths", async () => {
  const queries = async (n) => {
    const branches = Array.from({ length: n }, (_, i) => `if k % ${i + 2} == 0 { x := 1; } else { x := 2; }`);
    const text = `fn f(x: ref<int>, k: int) requires durable x |-> 1 crash <PC> (x |-> 1 || x |-> 2) { ${branches.join("\n")} }`;
    const [result] = await runUnits(text);
    expect(result.status).toBe("verified");
    return result.queries;
  };
  expect(await queries(10)).toBeLessThanOrEqual(2.2 * (await queries(5)));
});

test("a write to a cell that the crash condition does not lead to needs no new check", async () => {
  const [{ status, obligations }] = await runUnits(`fn f(x: ref<int>, spare: ref<int>)
    requires durable x |-> 0 ** spare |-> 0 crash <PC> durable x |-> 0 { spare := 1; spare := 2; }`);
  expect([status, obligations.filter(({ rule }) => rule === "HTC-ATOMIC").length]).toEqual(["verified", 1]);
});

test("the proof state tells stored, waiting, flushed and persisted apart", async () => {
  const text = `fn f(a: ref<int>, b: ref<int>, c: ref<int>, d: ref<int>)
    requires a |-> 0 ** b |-> 0 ** c |-> 0 ** durable d |-> 0 {
    flush c; fence; flush b;
    a := 1;
  }`;
  const [{ state }] = await runUnits(text, { probe: { file: loadSource(text).program.root, line: 4 } });
  expect(state).toMatchObject({
    stored: ["a |-> 0", "b |-> 0"],
    awaitingFence: ["b |-> 0"],
    flushed: ["c |-> 0"],
    persisted: ["d |-> 0"],
  });
});

// Their own logic has no crashes, so only here are they shown to be `durable`.
test("the ghost library verifies under the default logic too", async () => {
  const files = fs
    .readdirSync(path.join(__dirname, "../../proofs/ghost"))
    .filter((name) => name.endsWith(".spr"));
  const results = await runUnits(
    files.map((name) => `import "std/ghost/${name}";`).join("\n"),
    {},
    { includePackaged: true },
  );
  expect(results.flatMap(({ rulesUsed }) => rulesUsed)).toContain("PC-OWN");
  expect(new Set(results.map(({ status }) => status))).toEqual(new Set(["verified"]));
});

test("a cell is named as the source names it, where a flush has evaluated its array first", async () => {
  const { diagnostics } = await verifySource(
    "struct Pool { blocks: array<ref<int>> } fn f(p: Pool) { flush p.blocks; }",
  );
  expect(diagnostics[0].message).toContain("`p.blocks[i]`");
});

test("a list that a crash loses is told to be durable", async () => {
  const text = `struct Node { next: Option<ref<Node>> }
    pred list(h: Option<ref<Node>>) = match h { None => true, Some(c) => exists n: Node :: durable c |-> n ** list(n.next) };
    fn f(h: Option<ref<Node>>) requires list(h) crash <PC> list(h) {}`;
  const { diagnostics } = await verifySource(text);
  expect(diagnostics[0].help.join()).toContain("`durable pred list`");
  expect((await verifySource(text.replace("pred list", "durable pred list"))).status).toBe("verified");
});
