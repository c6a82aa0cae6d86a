export const MODEL_NAMES = ["persistent", "release_acquire", "ocaml", "sequential", "x86"] as const;

export const DEFAULT_BOUNDS = { maxStates: 2_000_000, maxSeconds: 30, maxCrashes: 32 };

export type Bound = "states" | "time" | "crashes" | "memory" | "size";

/** The reductions that a memory model has to declare sound. docs/explore.md says what each needs. */
export const REDUCTIONS = ["order", "private", "symmetry", "leftovers"] as const;

export type Reduction = (typeof REDUCTIONS)[number];

export interface ExploreOptions {
  /** By default, the model of the program's rule table. */
  model?: string;
  maxStates?: number;
  maxSeconds?: number;
  maxCrashes?: number;
  /** `false` takes one step at a time, keeps whole histories and lists every cut. */
  reduce?: boolean;
  /** Of the reductions that the model declares, those to use. By default, all. */
  reductions?: readonly Reduction[];
  /** A hang is an error, where it would be a warning. */
  failOnHang?: boolean;
  /** `false` leaves `finalStates` and `crashStates` empty, which is faster. */
  outcomes?: boolean;
  /** `true` lists the `int` and `bool` cells of global arrays in those states too. */
  elements?: boolean;
  /** `true` lists what a crash during recovery leaves among the crash states. */
  everyCrash?: boolean;
  onProgress?: (states: number) => void;
}
