// What the executor keeps beside the store: its variables, and where in the program it is. The search never sees it.
import type { Label, Span } from "../../diagnostics/diagnostic.js";
import type { Term } from "../../smt/term.js";
import type { Expr } from "../../typed/expr.js";
import type { TypeBindings } from "../../typed/types.js";
import type { Chunk } from "../assertions/chunk.js";
import type { Locals } from "../values/context.js";
import type { Views } from "../values/views.js";
import type { Duties } from "./duties.js";
import type { Opening } from "./masks.js";
import type { State } from "./state.js";

export interface Exit {
  state: State;
  value: Term;
}

/** It changes on entering a construct, and back on leaving it. */
export interface Frame {
  types: TypeBindings;
  duties: Duties;
  returns: Exit[];
  breaks: Exit[];
  continues: Exit[];
  inlinedAt: readonly Label[];
  /** What is open for one atomic step. */
  opened: readonly Opening[];
  /** In a recovery with no precondition, the cells and arrays that it has allocated, and the crash that it follows. */
  allocated?: Term[] | undefined;
  crash?: { point: Label; heap: readonly Chunk[] } | undefined;
  /** This is a thread that did not say which resources it needs. */
  isShareInferred?: boolean;
  /** The ghost code of the innermost `on crash`. Within an inlined call, it has the caller's variables. */
  onCrash?: { code: Expr; types: TypeBindings; locals?: Locals } | undefined;
}

/** An operation whose effect waits for a fence, and the views that it left. */
export interface Buffered {
  operation: string;
  span: Span;
  views: Views;
}

export interface Notes {
  readonly locals: Locals;
  readonly frame: Frame;
  readonly buffered: readonly Buffered[];
  /** How many steps were taken since something was opened for one. */
  readonly atomicSteps: number;
}

export function emptyNotes(): Notes {
  const duties = { own: [], borrowed: [], outermost: false };
  const frame = {
    types: new Map(),
    duties,
    returns: [],
    breaks: [],
    continues: [],
    inlinedAt: [],
    opened: [],
  };
  return { locals: new Map(), frame, buffered: [], atomicSteps: 0 };
}
