import type { Range } from "../syntax/ast.js";

/** What stands in a slot: nothing, a flush or a `fence`, or the strongest fence. */
export const ABSENT = 0;
export const PRESENT = 1;
export const SYNC = 2;
export type Strength = typeof ABSENT | typeof PRESENT | typeof SYNC;

/** A place between two statements, or at either end of a block. */
export interface Gap {
  /** The statement before it with its `;`, or the brace that opens the block. */
  anchor: Range;
  /** Where the next token starts. */
  next: number;
  /** `open` if the anchor needs a `;` before anything can follow it; `arm` if it needs braces as well. */
  follows: "brace" | "statement" | "open" | "arm";
}

/**
 * Why a statement is proposed. Another thread's write to a cell may have been `acquired`; or the cell was
 * only `seen` (read, or handed in), may have been written in a `nested` block or call, was `written` right
 * here, or was written in a `loop` that has just ended. A repair prefers the later kinds to the earlier.
 */
export const ORIGINS = ["acquired", "seen", "nested", "written", "loop"] as const;
export type Origin = (typeof ORIGINS)[number];

interface SlotHead {
  operation: "flush" | "fence";
  /** The id of the function that it lies in. */
  owner: string;
  original: Strength;
  /** On x86 `fence_sync` is only another name of `fence`, and the stronger one is `mfence()`. */
  strongest: "fence_sync" | "mfence()";
}

/** A flush or a fence of the program. The range takes in its `;`. */
export interface Existing extends SlotHead, Range {
  kind: "existing";
  statement: string;
  /** False if hints or effects would go with it. */
  removable: boolean;
  /** It is all of an arm of a `match`, which cannot be left empty. */
  isArm: boolean;
}

/** One that a repair may insert. */
export interface Proposed extends SlotHead {
  kind: "proposed";
  gap: Gap;
  origin: Origin;
  /** What a flush flushes. */
  operand?: string;
}

export type Slot = Existing | Proposed;

/** A variant of the program. A slot that it leaves out stays as it is. */
export type Plan = ReadonlyMap<Slot, Strength>;

export function strengthIn(plan: Plan, slot: Slot): Strength {
  return plan.get(slot) ?? slot.original;
}

export function withStrength(plan: Plan, slots: readonly Slot[], strength: Strength): Plan {
  return new Map([...plan, ...slots.map((slot) => [slot, strength] as const)]);
}

export function fenceOf(slot: Slot, strength: Strength): string {
  const isAsWritten = slot.kind === "existing" && strength === slot.original;
  if (isAsWritten && slot.statement.startsWith("fence_sync")) return "fence_sync";
  return strength === SYNC ? slot.strongest : "fence";
}

export function statementOf(slot: Proposed, strength: Strength): string {
  return slot.operation === "flush" ? `flush ${slot.operand}` : fenceOf(slot, strength);
}
