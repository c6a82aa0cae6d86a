// What may be open at once, and for how long. Having the contents of an invariant twice would prove anything.
import { allEqual } from "../../smt/equality.js";
import { FALSE, TRUE, not, or } from "../../smt/logic.js";
import type { Term } from "../../smt/term.js";
import type { Chunk } from "../assertions/chunk.js";

/** Something that is open for one atomic step. */
export interface Opening {
  /** What it has open. For the call of an atomic function, that is all that the callee lists under `opens`. */
  open: readonly Chunk[];
  /** For a `commit` or a `peek`: the caller may have opened anything but these. */
  limit?: readonly Chunk[];
}

const isSame = (a: Chunk, b: Chunk): Term => (a.kind === b.kind ? allEqual(a.args, b.args) : FALSE);
const mayBeSame = (a: Chunk, b: Chunk): Term =>
  a.kind !== b.kind && a.kind.resource === b.kind.resource ? TRUE : isSame(a, b);

/** By error code, what must hold for `a` and `b` to be open together. */
export function coexistence(a: Opening, b: Opening): [code: string, message: string, formulas: Term[]][] {
  const isWithin = ({ open }: Opening, { limit }: Opening): Term[] =>
    limit ? open.map((chunk) => or(...limit.map((listed) => isSame(chunk, listed)))) : [];
  const differences = a.open.flatMap((one) => b.open.map((other) => not(mayBeSame(one, other))));
  const unlisted = "only what the function lists under `opens` can be open along with its `commit` or `peek`";
  return [
    ["open.twice", "this may be open already", differences],
    ["open.unlisted", unlisted, [...isWithin(a, b), ...isWithin(b, a)]],
    [
      "commit.nested",
      "two calls cannot be committed or peeked at at once",
      a.limit && b.limit ? [FALSE] : [],
    ],
  ];
}
