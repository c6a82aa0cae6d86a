import { add, atMost, less, real } from "../../smt/arithmetic.js";
import { allEqual, equal } from "../../smt/equality.js";
import { FALSE, TRUE, and, implies, ite, not } from "../../smt/logic.js";
import { argument, type Term } from "../../smt/term.js";
import { Refusal } from "../report/refusal.js";
import { algebraMember } from "../values/algebras.js";
import { enter, typeIn } from "../values/context.js";
import { viewsIncluded } from "../values/views.js";
import { keysOf, roleOf, whole, type Chunk } from "./chunk.js";
import { instanceFor } from "./indexing.js";
import type { State } from "./state.js";

interface Overlap {
  other: Chunk;
  /** When it is in hand, and has the same key. */
  same: Term;
}

export function overlaps(heap: readonly Chunk[], chunk: Chunk): Overlap[] {
  const keys = keysOf(chunk.kind, chunk.args);
  return heap.flatMap((held) => {
    const other = held.kind === chunk.kind ? instanceFor(held, chunk)?.instance : undefined;
    const same = other ? and(other.guard, allEqual(keys, keysOf(other.kind, other.args))) : FALSE;
    return other && same !== FALSE ? [{ other, same }] : [];
  });
}

/** Puts a chunk in the heap, with what its kind says of it and the others. False if it adds nothing. */
export function addChunk(state: State, chunk: Chunk): boolean {
  const { kind } = chunk;
  if (chunk.guard === FALSE || (kind.knowledge && state.heap.some((held) => subsumes(state, held, chunk))))
    return false;
  const others = kind.bounded || kind.roles.some((role) => role !== "key") ? overlaps(state.heap, chunk) : [];
  const isWhole = kind.bounded && chunk.share === whole();
  if (isWhole) {
    // What a crash leaves of a range was known to be apart before it. Said again, with the guards that
    // it has now, each array's cells would set off the quantifiers of every other array.
    const isNews = ({ other }: Overlap): boolean => !(state.justCrashed && other.origins && chunk.index);
    state.assume(and(...others.filter(isNews).map(({ same }) => not(same))), chunk);
  } else {
    for (const { other, same } of others) {
      const agreed = chunk.args.map((arg, i) =>
        roleOf(kind, i) === "agree" ? equal(arg, argument(other, i)) : TRUE,
      );
      state.assume(implies(same, and(...agreed)), chunk);
    }
  }
  if (kind.bounded && !isWhole) {
    const total = others.reduce(
      (sum, { other, same }) => add(sum, ite(same, other.share, real(0))),
      chunk.share,
    );
    state.assume(and(less(real(0), chunk.share), atMost(total, whole())), chunk);
  }
  state.heap = [...state.heap, chunk];
  if (kind.roles.includes("composed")) {
    const algebra = algebraOf(state, chunk);
    state.assume(algebra.valid(algebra.total(overlaps(state.heap, chunk))), chunk);
  }
  return true;
}

function subsumes(state: State, held: Chunk, chunk: Chunk): boolean {
  if (held.kind !== chunk.kind || held.payload || held.index || chunk.index) return false;
  if (!held.args.every((arg, i) => arg === chunk.args[i])) return false;
  return (
    implies(chunk.guard, and(held.guard, viewsIncluded(state.session.catalog, held.views, chunk.views))) ===
    TRUE
  );
}

export interface Algebra {
  /** Which argument is the element. */
  position: number;
  valid: (a: Term) => Term;
  compose: (a: Term, b: Term) => Term;
  without: (a: Term, b: Term) => Term;
  total: (parts: readonly Overlap[]) => Term;
}

/** The operations of the algebra whose elements a composed resource holds. */
export function algebraOf(state: State, { kind, index }: Chunk): Algebra {
  const param = kind.resource?.params.find(({ role }) => role === "composed");
  if (!kind.resource || !param) throw new Error(`${kind.name} is not composed`);
  if (index) {
    throw new Refusal(
      "assertion.unsupported",
      `\`${kind.name}\` cannot stand under \`forall\`; own one set or map instead`,
      undefined,
    );
  }
  const context = enter(state.context(), kind.resource, kind.typeArgs, []);
  const type = typeIn(context, param.type);
  const position = kind.roles.indexOf("composed");
  const compose = (a: Term, b: Term): Term => algebraMember(context, type, "compose", [a, b]);
  const unit = algebraMember(context, type, "unit", []);
  return {
    position,
    compose,
    valid: (a) => algebraMember(context, type, "valid", [a]),
    without: (a, b) => algebraMember(context, type, "without", [a, b]),
    total: (parts) => {
      const elements = parts.map(({ other, same }) => ite(same, argument(other, position), unit));
      return elements.length > 0 ? elements.reduce(compose) : unit;
    },
  };
}
