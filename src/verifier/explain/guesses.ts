// A `given` variable that nothing fixed may be why a later claim fails, so such guesses are kept for the error.
import type { Span } from "../../diagnostics/diagnostic.js";
import { FALSE, and } from "../../smt/logic.js";
import { isOp, once, type Term } from "../../smt/term.js";
import type { Local } from "../../typed/expr.js";
import { isAboutResource, type Failure } from "../kernel/ledger.js";
import type { Store } from "../kernel/store.js";

const MOST_SHOWN = 2;

interface Guess {
  text: string;
  path: Term;
}

const guesses = (): Guess[] => once("guessed givens", () => []);

/** `since` is a term from before the call. Witnesses that matching found are older, or are built of older ones. */
export function noteGuesses(
  store: Store,
  callee: string,
  { line }: Span,
  locals: readonly Local[],
  witnesses: readonly Term[],
  since: number,
): void {
  locals.forEach(({ name }, i) => {
    const witness = witnesses[i];
    const isMadeUp = witness?.args.length === 0 && witness.fn.kind === "declared" && witness.id >= since;
    if (!witness || !(isMadeUp || isOp(witness, "ite"))) return;
    const value = isMadeUp
      ? "any value that meets the precondition"
      : `\`${store.session.names.show(witness)}\``;
    const text = `\`${name}\` of \`${callee}\` on line ${line} was guessed to be ${value}; \`with (${name} = ...)\` there says which is meant`;
    guesses().push({ text, path: store.path });
  });
}

export function guessesBefore({ store, claim }: Failure): string[] {
  const reachable = guesses().filter(({ path }) => and(path, store.path) !== FALSE);
  return isAboutResource(claim) && !claim.lacks?.chunk.kind.pred
    ? []
    : [...new Set(reachable.map(({ text }) => text))].slice(-MOST_SHOWN);
}
