// Each way to write to a cell under a protocol, which must keep both its assertion and its order.
import { block, lines, type Family, type Workshop } from "./family.js";

interface Way {
  name: string;
  /** The word that a table must have for it. */
  needs: string;
  /** Makes the cell `c`, in the state `true`. */
  make(value: number): string;
  /** From 2 to `value`. */
  write(value: number): string;
}

const state = (value: number): string => `with (state = ${value > 0})`;
const maker =
  (mode: string): Way["make"] =>
  (value) =>
    `let c = ${mode}(${value}) with Even ${state(value)};`;
const plain: Way["write"] = (value) => `c := ${value} ${state(value)};`;
const shared = { needs: "observed", make: maker("atomic") };

const WAYS: Way[] = [
  { name: "a non-atomic write", needs: "owns", make: maker("ref"), write: plain },
  { ...shared, name: "an atomic write", write: plain },
  { ...shared, name: "a cas", write: (value) => `let won = cas(c, 2, ${value}) ${state(value)};` },
  { ...shared, name: "a faa", write: (value) => `let old = faa(c, ${value - 2}) ${state(value)};` },
  {
    ...shared,
    name: "a write that picks its state",
    needs: "among",
    write: (value) => `c := ${value} with (among = is(${value > 0}));`,
  },
  {
    name: "a single writer",
    needs: "writer",
    make: (value) => lines(`let c = atomic(${value});`, "single_writer(c, Even, true);"),
    write: plain,
  },
];

function generate({ dice, has }: Workshop): string {
  const ways = WAYS.filter(({ needs }) => has(needs));
  const usual = dice.pick(ways);
  const good = 2 * dice.between(1, 3);
  const flawed = (what: string): Way | undefined => ways.find(({ name }) => dice.flaw(`${name} ${what}`));
  const odd = flawed("breaks the assertion");
  const back = flawed("moves back");
  const starts = ways.filter((way, i) => ways.findIndex(({ make }) => make === way.make) === i);
  const unborn = starts.find(({ name }) => dice.flaw(`the cell for ${name} starts out wrong`));
  const way = odd ?? back ?? unborn ?? usual;
  return lines(
    `protocol Even: bool for int {
      order(a, b) = a ==> b;
      kept(s, v) = v % 2 == 0 ** (s ==> v > 0);
    }`,
    "pred is(wanted: bool, s: bool) = s == wanted;",
    block(
      "main",
      unborn ? way.make(1) : [way.make(2), way.write(odd ? 3 : back ? 0 : good)],
      "let seen = !c;",
      "assert seen % 2 == 0 && seen > 0;",
    ),
  );
}

export const WRITES: Family = { name: "writes", needs: ["observed"], generate };
