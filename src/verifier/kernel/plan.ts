// What the search hands to the kernel: plain data with no holes. Any of it may be wrong, so the kernel checks each
// term and works out for itself what each step needs.
import type { Term } from "../../smt/term.js";

/** A place in a goal: the way down to it through `**`, cases, quantifiers and folded predicates. */
export type Address = string;

export const ROOT: Address = "";
export const below = (address: Address, part: string | number): Address => `${address}.${part}`;

/** A chunk that is to serve a resource. */
export interface Source {
  chunk: string;
  /** If the chunk is a range, where in it the resource is. */
  position?: Term | undefined;
  /** If a range is wanted, the index that this chunk's resource serves. */
  serves?: Term | undefined;
}

/** A step with `when` deals with the resource at `at` in those cases only, and leaves the others to later steps. */
export type Step =
  | { kind: "unfold"; chunk: string }
  | Pick
  | { kind: "take"; at: Address; when: Term; sources: readonly Source[] }
  | { kind: "fold"; at: Address; when: Term }
  /** Makes the resource by an entailment of the table or a lemma, as a chunk called `name`. It is still to be taken. */
  | ({ kind: "convert"; at: Address; when: Term; law: number; name: string } & Course)
  /** Shows the `forall` at `at` now, and not at the end. */
  | { kind: "enter"; at: Address }
  /** Shows the `forall` at `at` for one value on its own, and leaves the other values. */
  | { kind: "peel"; at: Address; position: Term };

/** Makes one resource of a range a chunk of its own. */
export interface Pick {
  kind: "pick";
  chunk: string;
  position: Term;
}

/** Witnesses that the search could not name. The solver shows that they exist, and the plan speaks of them by variables. */
export interface Unnamed {
  variables: readonly Term[];
  satisfy: Term;
  /** Values to try for a lone variable, and whether there is no point in others. */
  tries: readonly Term[];
  areAll: boolean;
}

export interface Course {
  steps: readonly Step[];
  unnamed?: Unnamed | undefined;
}

/** It reaches down to each `forall` that owns resources and to each crash. What lies inside those gets its own plan. */
export interface Plan extends Course {
  witnesses: ReadonlyMap<Address, readonly Term[]>;
  /** For a `||`, the first of these whose condition holds is shown. */
  alternatives: ReadonlyMap<Address, readonly { option: number; when: Term }[]>;
}

/** How threads share a heap: each of `takers` gets one of `parts` equal parts of a chunk, and the parent the rest. */
export interface Division {
  picks: readonly Pick[];
  portions: readonly { chunk: string; takers: readonly number[]; parts: number }[];
}
