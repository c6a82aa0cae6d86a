// x86 with one thread: stores, streams, both flushes, fences and locked instructions, within and across cache lines.
import { claim } from "./claims.js";
import type { Dice } from "./dice.js";
import { block, lines, type Family, type Workshop } from "./family.js";

interface Layout {
  declarations: string;
  /** Cells near the end of the first line, and the start of the second. */
  cells: string[];
  /** An atomic cell. */
  counter: string;
  /** What else a `flush` can name. */
  ranges: string[];
}

const LAYOUTS: Layout[] = [
  {
    declarations: "global a: array<ref<int>> = packed_array(10, ref(0));\nglobal n: atomic<int> = 0;",
    cells: ["a[0]", "a[6]", "a[7]", "a[8]"],
    counter: "n",
    ranges: ["a", "a[1..3]", "a[9]"],
  },
  {
    declarations: lines(
      "struct Slot { key: ref<int>, count: atomic<int>, mark: ref<int> }",
      "global a: array<Slot> = packed_array(3, Slot { key: ref(0), count: atomic(0), mark: ref(0) });",
    ),
    cells: ["a[1].mark", "a[2].key", "a[2].mark"],
    counter: "a[2].count",
    ranges: ["a[0]", "a[2]"],
  },
];

function store(dice: Dice, { cells, counter }: Layout): [statement: string, cell: string] {
  const cell = dice.pick([...cells, counter, "x"]);
  const value = dice.chance(75) ? `${dice.between(1, 2)}` : `!${dice.pick(cells)} + 1`;
  const roll = dice.below(100);
  if (roll < 55) return [`${cell} := ${value};`, cell];
  if (roll < 80) return [`stream(${cell}, ${value});`, cell];
  return [dice.pick([`faa(${counter}, 1);`, `cas(${counter}, 0, 1);`, `cas(${counter}, 1, 2);`]), counter];
}

function statement(dice: Dice, layout: Layout): string {
  const [write, written] = store(dice, layout);
  const cell = dice.chance(50) ? written : dice.pick(layout.cells);
  const flush = dice.pick([
    "",
    "",
    `flush ${cell};`,
    `clflush(${cell});`,
    `flush ${dice.pick(layout.ranges)};`,
  ]);
  const all = lines(write, flush, dice.pick(["", "", "", "fence;", "mfence();", "fence_sync;"]));
  return dice.chance(15) ? block(`if !${dice.pick(layout.cells)} == ${dice.below(2)}`, all) : all;
}

function generate({ dice, observe }: Workshop): string {
  const layout = dice.pick(LAYOUTS);
  const declarations = lines(layout.declarations, "global x: ref<int> = 0;");
  const body = lines(dice.several(3, 6, () => statement(dice, layout)));
  const { finalStates, crashStates } = observe(lines(declarations, block("main", body)));
  const cells = [...layout.cells, layout.counter, "x"];
  const ending = `assert ${claim(dice, "the final state is mistaken", finalStates, cells, 1)};`;
  const recovery = `assert ${claim(dice, "a crash state is overlooked", crashStates, cells, 4)};`;
  // The claims are made of the flawless program, so they fail if they rest on what a flaw takes out.
  const flaws: [name: string, from: RegExp, to: string][] = [
    ["no cells share a line", /packed_array/, "array"],
    ["a clflush is a flush", /clflush\((.*)\)/g, "flush $1"],
    ["a store is a stream", /^(\S+) := (.*);/gm, "stream($1, $2);"],
    ["a stream is a store", /stream\((.*), (.*)\)/g, "$1 := $2"],
    ["nothing is fenced", /m?fence.*;/g, ""],
    ["no cas succeeds", /(cas\(.*), \d,/g, "$1, 9,"],
  ];
  return flaws.reduce(
    (text, [name, from, to]) => dice.slip(name, text, text.replace(from, to)),
    lines(declarations, block("main", body, ending), block("recover", recovery)),
  );
}

export const LINES: Family = { name: "lines", needs: ["same_line", "stream"], exact: true, generate };
