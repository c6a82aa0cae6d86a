// Why the search stopped, kept by the conjunct that it was working on, for the error that may follow.
import { once, type Term } from "../../smt/term.js";
import type { Expr } from "../../typed/expr.js";
import type { Chunk } from "../assertions/chunk.js";
import type { Blame, Context } from "../values/context.js";

const adviceOn = (): Map<Expr | undefined, string> =>
  once("advice", () => new Map<Expr | undefined, string>());

export function noteEndlessFold({ blame }: Context, { kind: { name } }: Chunk): void {
  adviceOn().set(
    blame.conjunct,
    `closing \`${name}\` here kept opening predicates, so the search stopped; if it takes induction, write a lemma \`... |- ${name}(...)\``,
  );
}

export const adviceAbout = ({ conjunct }: Blame): string | undefined => adviceOn().get(conjunct);

/** Several threads want one cell, and one of them writes it; or a forked thread has it, and its parent goes on. */
export interface Rivalry {
  withParent: boolean;
  /** How many diagnostics there were when the threads started. */
  errorsBefore: number;
}

const rivalries = (): Map<Term, Rivalry> => once("rivalries", () => new Map<Term, Rivalry>());
export const noteRivalry = (cell: Term, rivalry: Rivalry): void => void rivalries().set(cell, rivalry);
export const rivalryOver = (cell: Term): Rivalry | undefined => rivalries().get(cell);
