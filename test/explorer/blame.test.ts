import type { Diagnostic } from "../../src/diagnostics/diagnostic.js";
import type { Datum, Entry, EntryCell } from "../../src/diagnostics/entry.js";
import { blame } from "../../src/explorer/blame/blame.js";
import { Lines } from "../../src/source/lines.js";
import type { FunctionDecl } from "../../src/typed/program.js";
import { load } from "./support.js";

interface Start {
  locals: Record<string, number | Datum>;
  cells?: Partial<EntryCell>[];
}

const int = (value: number): Datum => ({ kind: "int", value: String(value) });
const cell = (index: number): Datum => ({ kind: "cell", cell: index });

/** Blames one made-up error, which lies on the text between « and ». A start is that of the function `f`. */
function blamed(marked: string, code: string, start?: Start, maxStates?: number) {
  const text = marked.replace(/[«»]/g, "");
  const program = load(text);
  const span = new Lines(program.root, text).span(marked.indexOf("«"), marked.indexOf("»") - 1);
  const diagnostic: Diagnostic = { severity: "error", code, message: "may not hold", span };
  const f = program.decls.find(({ name }) => name === "f") as FunctionDecl;
  const entry: Entry | undefined = start && {
    functionId: f.id,
    span: f.nameSpan,
    locals: Object.fromEntries(
      Object.entries(start.locals).map(([name, value]) => [
        [...f.params, ...f.contract.given].find((local) => local.name === name)?.id,
        typeof value === "number" ? int(value) : value,
      ]),
    ),
    cells: (start.cells ?? []).map((each) => ({
      name: "x",
      mode: "ref",
      value: int(0),
      durable: true,
      ...each,
    })),
  };
  return blame(program, [{ diagnostic, entry }], { maxSeconds: 60, maxStates });
}

const X = "global x: ref<int> = 0; global y: ref<int> = 0;\n";

describe("a whole program", () => {
  test.each([
    ["program", "assert.failed", "main { x := 1; y := 1; } recover { «assert !y <= !x»; }"],
    ["proof", "assert.failed", "main { x := 1; flush x; fence; y := 1; } recover { «assert !y <= !x»; }"],
    ["program", "division.zero", "main { x := «1 / !y»; }"],
    ["program", "postcondition.failed", "main ensures «durable x |-> 1» { x := 1; flush x; fence; }"],
    ["proof", "postcondition.failed", "main ensures «durable x |-> 1» { x := 1; flush x; fence_sync; }"],
    ["proof", "postcondition.failed", "main ensures «<PFS> durable x |-> 1» { x := 1; flush x; }"],
    ["program", "postcondition.failed", "main ensures «<PF> flushed x |-> 1» { x := 1; }"],
    ["program", "postcondition.failed", "main ensures «<PC> durable x |-> 1» { x := 1; }"],
    ["program", "postcondition.failed", "main ensures «x |-> 0 ** x |->[1/2] 0» { }"],
    ["proof", "postcondition.failed", "main ensures «x |->[1/2] 0 ** x |->[1/2] 0» { }"],
    ["program", "postcondition.failed", "main ensures «exists n: int :: x |-> 2 * n» { x := 3; }"],
    ["proof", "postcondition.failed", "main ensures «exists n: int :: n > 1 ** x |-> 2 * n - 1» { x := 3; }"],
    ["program", "crash.failed", "main crash «<PC> durable x |-> 0» { x := 1; x := 0; }"],
    ["proof", "crash.failed", "main crash «<PC> exists v: int :: durable x |-> v ** v < 2» { x := 1; }"],
    [
      "program",
      "crash.failed",
      "pred ok() = (x |-> 0) || (x |-> 1); main { x := 2; } recover requires «ok()» { }",
    ],
    [
      "proof",
      "crash.failed",
      "pred ok() = (x |-> 0) || (x |-> 1); main { x := 1; } recover requires «ok()» { }",
    ],
    ["program", "precondition.failed", "fn g(a: ref<int>) requires a |-> _ ** x |-> _ { } main { «g(x)»; }"],
    [
      "proof",
      "precondition.failed",
      "fn g() given v: int requires x |-> v ** v > 0 { } main { x := 1; «g()»; }",
    ],
    // None of these can be evaluated, so nothing is claimed of them.
    ["undecided", "postcondition.failed", "main ensures «exists n: int :: n * n == 2» { }"],
    ["undecided", "postcondition.failed", "main ensures «forall n: int :: n * n > 0» { }"],
    ["undecided", "postcondition.failed", "main ensures «history(x, [5])» { }"],
    ["undecided", "crash.failed", "main crash «(<PC> x |-> 0) || (<PC> x |-> 1)» { x := 1; }"],
    ["proof", "invariant.entry", "main { while false invariant «x |-> 1» { } }"],
    ["proof", "check.failed", "main { check «x |-> 1»; }"],
    ["undecided", "precondition.failed", "fn g() requires history(x, [1]) { } main { «g()»; }"],
    ["undecided", "assert.failed", "fn g(n: int) requires true { «assert n > 0»; } main { g(1); }"],
    ["undecided", "assert.failed", "fn g(n: int) { «assert n > 0»; } main { }"],
  ])("%s: %s in %s", (expected, code, text) => {
    const [first, ...rest] = blamed(X + text, code);
    expect([first?.blame, first?.execution !== undefined, rest]).toEqual([
      expected,
      expected === "program",
      [],
    ]);
  });

  test("a list predicate and a range of cells are evaluated", () => {
    const text = (items: string, value: number) => `struct N { v: int, next: ref<Option<N>> }
      pred list(c: ref<Option<N>>, s: seq<int>) = exists o: Option<N> :: c |-> o ** match o {
        None => s == [], Some(n) => exists rest: seq<int> :: s == [n.v] ++ rest ** list(n.next, rest) };
      global head: ref<Option<N>> = None; global a: array<ref<int>> = array(3, ref(0));
      main ensures «list(head, ${items}) ** forall i: int :: 0 <= i && i < 3 ==> a[i] |-> 0»
      { head := Some(N { v: 1, next: ref(Some(N { v: 2, next: ref(None) })) }); a[2] := ${value}; }`;
    const verdicts = [text("[1, 2]", 0), text("[2, 1]", 0), text("[1, 2]", 1)].map(
      (each) => blamed(each, "postcondition.failed")[0]?.blame,
    );
    expect(verdicts).toEqual(["proof", "program", "program"]);
  });

  test("a failing run that explains no error becomes an error of its own", () => {
    expect(blamed(`${X}main { «x := 1»;\n assert !x == 2; }`, "resource.missing")).toMatchObject([
      { blame: "undecided" },
      { code: "run.assert", blame: "program", span: { line: 3 }, execution: {} },
    ]);
  });

  test("a race, or a bound, keeps the proof from being blamed", () => {
    expect(blamed(`${X}main { par { «x := 1»; } and { x := 2; } }`, "resource.missing")).toMatchObject([
      { blame: "undecided" },
      { code: "run.race" },
    ]);
    const endless = `${X}main { x := 1; } recover { x := !x + 1; «assert !x > 0»; }`;
    expect(blamed(endless, "assert.failed", undefined, 20)).toMatchObject([{ blame: "undecided" }]);
  });
});

describe("one function", () => {
  const share = "fn f(parts: int) -> int requires parts >= 0 ** parts != 5 { «10 / (parts * (parts - 5))» }";

  test("is blamed only from a start that meets its precondition", () => {
    expect(blamed(share, "division.zero", { locals: { parts: 0 } })).toMatchObject([
      { blame: "program", execution: { start: ["f(parts = 0)"] } },
    ]);
    expect(blamed(share, "division.zero", { locals: { parts: 5 } })[0]?.blame).toBe("undecided");
    const opaque = "fn f(n: int) requires forall k: int :: k * k != n { «assert n != 4»; }";
    expect(blamed(opaque, "assert.failed", { locals: { n: 4 } })[0]?.blame).toBe("undecided");
  });

  test("is not cleared by one start from which it is safe", () => {
    expect(blamed(share, "division.zero", { locals: { parts: 1 } })[0]?.blame).toBe("undecided");
  });

  test("breaks its crash condition between two steps", () => {
    const text = `fn f(x: ref<int>) given old: int requires durable x |-> old crash «<PC> durable x |-> old»
      { x := 9; x := 0; flush x; fence_sync; }`;
    const [{ execution } = {}] = blamed(text, "crash.failed", {
      locals: { x: cell(0) },
      cells: [{}],
    }) as Partial<Diagnostic>[];
    expect(execution).toMatchObject({
      start: ["f(x), given old = 0", "x holds 0, persisted"],
      steps: [{ action: "writes x = 9", fate: "survived" }, { kind: "crash" }, { kind: "failure" }],
    });
  });

  test("may lose a cell that it only owns", () => {
    const text = "fn f(x: ref<int>) requires x |-> 0 crash «<PC> x |-> _» { }";
    const [first] = blamed(text, "crash.failed", { locals: { x: cell(0) }, cells: [{ durable: false }] });
    expect(first?.execution?.steps[0]).toEqual({ kind: "crash", cells: [{ name: "x", lost: [] }] });
  });

  test("does not start from one cell passed as two", () => {
    const text =
      "fn f(x: ref<int>, y: ref<int>) requires x |-> _ ** y |-> _ ensures «x |-> 1» { x := 1; y := 2; }";
    expect(
      blamed(text, "postcondition.failed", { locals: { x: cell(0), y: cell(0) }, cells: [{}] })[0]?.blame,
    ).toBe("undecided");
  });
});
