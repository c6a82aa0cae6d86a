import fc from "fast-check";
import { explore } from "../../src/explorer/explore.js";
import { type Instruction, Px86 } from "./px86.js";
import { load } from "./support.js";

const RUNS = Number(process.env["SPIREA_AGREEMENT_RUNS"] ?? 60);
const SEED = Number(process.env["SPIREA_AGREEMENT_SEED"] ?? 7);

const LINES = [["x"], ["y"], ["z"], ["a[0]", "a[1]"]];
const HEAD = `logic x86;
global x: atomic<int> = 0; global y: atomic<int> = 0; global z: atomic<int> = 0;
global a: array<atomic<int>> = packed_array(2, atomic(0));`;

function textOf(code: Instruction[]): string {
  const one = ({ op, cell, value, then }) =>
    ({
      store: `${cell} := ${value};`,
      stream: `stream(${cell}, ${value});`,
      flush: `flush ${cell};`,
      clflush: `clflush(${cell});`,
      faa: `faa(${cell}, 1);`,
      sfence: "fence;",
      mfence: "mfence();",
      load: then && `if !${cell} == ${value} { ${textOf(then)} }`,
      cas: then && `if cas(${cell}, ${value}, ${value + 1}) { ${textOf(then)} }`,
    })[op];
  return code.map(one).join(" ");
}

/** Few cells a program, and flushes that are mostly fenced and followed by a store, so that order shows. */
function programs(streams: boolean, most: number): fc.Arbitrary<Instruction[][]> {
  const pools = [
    ["x", "y", "z"],
    ["x", "a[0]", "a[1]"],
    ["x", "y", "a[0]", "a[1]"],
  ];
  return fc.constantFrom(...pools).chain((pool) => {
    const cell = fc.constantFrom(...pool);
    const ops = (...names: string[]) => fc.constantFrom(...names);
    const store = fc.record({
      op: streams ? ops("store", "stream") : ops("store"),
      cell,
      value: fc.constantFrom(1, 1, 2),
    });
    const fence = fc.record({ op: ops("sfence", "sfence", "mfence") });
    const simple = fc.oneof(
      { weight: 5, arbitrary: fc.tuple(store) },
      { weight: 2, arbitrary: fc.tuple(fc.record({ op: ops("flush"), cell }), fence, store) },
      { weight: 1, arbitrary: fc.tuple(fc.record({ op: ops("clflush"), cell }), store) },
      { weight: 2, arbitrary: fc.tuple(fc.record({ op: ops("flush", "faa"), cell })) },
      { weight: 1, arbitrary: fc.tuple(fence) },
    );
    const test = (then) =>
      fc.tuple(fc.record({ op: ops("load", "load", "cas"), cell, value: fc.nat(1), then }));
    const piece = fc.oneof({ weight: 3, arbitrary: simple }, test(simple), test(test(simple)));
    const thread = (longest) =>
      fc.array(piece, { minLength: Math.min(2, longest), maxLength: longest }).map((pieces) => pieces.flat());
    return fc.oneof(
      fc.tuple(thread(2 * most)),
      { weight: 4, arbitrary: fc.tuple(thread(most), thread(most)) },
      fc.tuple(thread(2), thread(1), thread(1)),
    );
  }) as fc.Arbitrary<Instruction[][]>;
}

function agree(threads: Instruction[][], queues: boolean, reduce = true) {
  const body =
    threads.length > 1
      ? `par ${threads.map((code) => `{ ${textOf(code)} }`).join(" and ")}`
      : textOf(threads[0]!);
  const found = explore(load(`${HEAD}\nmain { ${body} }`), { elements: true, reduce, maxSeconds: 1000 });
  const rows = (outcomes) =>
    outcomes
      .map((outcome) =>
        LINES.flat()
          .map((cell) => outcome[cell])
          .join(),
      )
      .sort();
  const expected = new Px86(LINES, threads, queues);
  expect([body, found.status, rows(found.finalStates), rows(found.crashStates)]).toEqual([
    body,
    "safe",
    [...expected.finalStates].sort(),
    [...expected.crashStates].sort(),
  ]);
}

test("the final and crash states are those of Px86-view", () => {
  fc.assert(
    fc.property(programs(false, 3), (threads) => agree(threads, false)),
    { seed: SEED, numRuns: RUNS },
  );
});

test("so are those of the search with no reduction", () => {
  fc.assert(
    fc.property(programs(false, 2), (threads) => agree(threads, false, false)),
    { seed: SEED, numRuns: RUNS / 10 },
  );
});

test("with streams, they are those of a machine that queues every store", () => {
  fc.assert(
    fc.property(programs(true, 2), (threads) => agree(threads, true)),
    { seed: SEED, numRuns: RUNS / 4 },
  );
});

test("with no stream, the queues change nothing", () => {
  fc.assert(
    fc.property(programs(false, 2), (threads) => agree(threads, true)),
    { seed: SEED, numRuns: RUNS / 10 },
  );
});

// Each turns on one timestamp, in a way that random programs seldom do.
describe("they agree where", () => {
  const on =
    (op: string) =>
    (cell: string, value = 1, ...then: Instruction[]) =>
      ({ op, cell, value, then }) as Instruction;
  const [store, read, flush, clflush] = [on("store"), on("load"), on("flush"), on("clflush")];
  const [sfence, mfence] = [{ op: "sfence" }, { op: "mfence" }] as const;
  // It sets `a[1]` only if its store to `x` comes before the other thread's to `y`.
  const first = [store("x"), mfence, read("y", 0, store("a[1]"))];

  test.each<[string, Instruction[][]]>([
    [
      "a flush can miss a store from before the thread's last",
      [first, [store("y"), flush("x"), sfence, store("z")]],
    ],
    ["after a fence it cannot", [first, [store("y"), sfence, flush("x"), sfence, store("z")]]],
    ["nor can a clflush", [first, [store("y"), clflush("x"), store("z")]]],
    [
      "a thread learns nothing from its own store",
      [first, [store("y"), read("y", 1, read("x", 0, store("z")))]],
    ],
    [
      "a flush covers a store that a read has passed",
      [[store("x"), store("y")], [read("y", 1, flush("x"), sfence, store("z"))]],
    ],
    [
      "a flush covers an unseen store to its line",
      [
        [store("a[0]"), mfence, read("a[1]", 0, store("y"))],
        [store("a[1]"), flush("a[1]"), sfence, store("z")],
      ],
    ],
  ])("%s", (_, threads) => agree(threads, false));
});
