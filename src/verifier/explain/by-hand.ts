// Says which `fold` or `unfold` would give a resource that is missing.
import { allEqual } from "../../smt/equality.js";
import { and, implies, not } from "../../smt/logic.js";
import type { Term } from "../../smt/term.js";
import { everyChunk, type Chunk } from "../assertions/chunk.js";
import { isFoldable } from "../assertions/forms.js";
import { instanceFor } from "../assertions/indexing.js";
import type { Claim } from "../kernel/ledger.js";
import { hasUnfound } from "../search/witnesses.js";

const LONGEST_ARGUMENT = 30;

export function missingStep({ lacks }: Claim): string | undefined {
  if (!lacks || lacks.store.justCrashed) return undefined;
  const { store, chunk: wanted } = lacks;
  const isManual = (chunk: Chunk): boolean =>
    chunk.kind.pred?.manual === true && isFoldable(chunk, store.context());
  const show = (term: Term): string => {
    const text = store.session.names.show(term);
    return hasUnfound(term) || text.length > LONGEST_ARGUMENT ? "_" : text;
  };
  const written = ({ kind, args }: Chunk): string => `${kind.name}(${args.map(show).join(", ")})`;
  /** When each thing in `holder` is the wanted one, as far as the first argument tells. */
  const fits = (holder: Chunk): Term[] =>
    everyChunk(holder.contents ?? []).flatMap((part) => {
      const one = part.kind === wanted.kind ? instanceFor(part, wanted)?.instance : undefined;
      const keys = wanted.args.slice(0, 1).filter((key) => !hasUnfound(key));
      return one ? [and(holder.guard, one.guard, allEqual(keys, one.args.slice(0, keys.length)))] : [];
    });
  const closed = store.heap.filter((chunk) => isManual(chunk) && !wanted.index);
  const holder =
    closed.find((one) => fits(one).some((fit) => store.proves(implies(wanted.guard, fit)))) ??
    (isManual(wanted) ? undefined : closed.find((one) => fits(one).some((fit) => !store.proves(not(fit)))));
  if (holder)
    return `\`${holder.kind.name}\` is \`manual\`, and may hold this: open it first, with \`unfold ${written(holder)};\``;
  return isManual(wanted)
    ? `\`${wanted.kind.name}\` is \`manual\`: close it first, with \`fold ${written(wanted)};\``
    : undefined;
}
