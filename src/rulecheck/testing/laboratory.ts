import { resolve } from "node:path";
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { explore, type Exploration } from "../../explorer/explore.js";
import { exploreFile } from "../../linearizability/explore-file.js";
import { loadProgram, type Loaded } from "../../loader/load.js";
import type { SolverSession } from "../../solver/z3.js";
import type { Program } from "../../typed/program.js";
import type { Table } from "../../typed/table.js";
import type { UnitResult } from "../../verifier/results.js";
import { listUnits, verifyUnit } from "../../verifier/verify.js";
import { Dice } from "../generators/dice.js";
import { wordsOf } from "../generators/families.js";
import { layOut, type Family, type Observation } from "../generators/family.js";
import { DEFAULT_BOUNDS } from "../results.js";

const GENERATED = "generated.spr";
const SOLVER_STEPS = 3_000_000;

export interface Proof {
  status: UnitResult["status"];
  rulesUsed: string[];
  diagnostics: Diagnostic[];
}

export interface Run {
  /** A race counts as unsafe, since no proof admits one, except under sequential consistency. */
  status: "safe" | "unsafe" | "unknown";
  failure?: Diagnostic;
}

export interface Specimen {
  text: string;
  /** The flaws that its seed can be given. */
  offered: string[];
}

/** Writes, verifies and explores programs under one table. */
export class Laboratory {
  private readonly words: Set<string>;
  private readonly overlay: Map<string, string>;
  private readonly header: string;
  private readonly libraries = new WeakMap<Table, Map<string, Proof>>();
  private lastDraft?: { draft: string; observation: Observation };

  constructor(
    readonly logic: Program,
    private readonly openSolver: () => SolverSession,
  ) {
    const { name } = logic.table;
    const own = logic.files.filter(({ packaged }) => !packaged);
    this.words = wordsOf(logic);
    this.overlay = new Map(own.map(({ path, text }) => [resolve(path), text]));
    this.header = name.endsWith(".rules") ? `logic "${name}";\n` : `logic ${name};\n`;
  }

  generate(family: Family, seed: number, flaws: readonly string[] = []): Specimen {
    const dice = new Dice(seed, flaws);
    const has = (word: string): boolean => this.words.has(word);
    const text =
      this.header + layOut(family.generate({ dice, has, observe: (draft) => this.observe(draft) }));
    return { text, offered: [...dice.offered] };
  }

  load(text: string): Loaded {
    return loadProgram(GENERATED, { overlay: new Map([...this.overlay, [resolve(GENERATED), text]]) });
  }

  /** Stops at the first declaration that does not verify. `table` stands in for the program's own. */
  verify(loaded: Program, table = this.logic.table): Proof {
    const program = { ...loaded, table };
    const known = this.libraries.get(table) ?? new Map<string, Proof>();
    this.libraries.set(table, known);
    const used = new Set<string>();
    for (const { id, span } of listUnits(program, { includePackaged: true })) {
      const key = `${span.file} ${span.start}`;
      const proof = known.get(key) ?? this.verifyUnit(program, id);
      if (span.file !== program.root) known.set(key, proof);
      for (const rule of proof.rulesUsed) used.add(rule);
      if (proof.status !== "verified") return { ...proof, rulesUsed: [...used] };
    }
    return { status: "verified", rulesUsed: [...used], diagnostics: [] };
  }

  verifyUnit(program: Program, id: string): Proof {
    const solver = this.openSolver();
    try {
      return verifyUnit(program, id, { solver, disabledRules: [], resourceLimit: SOLVER_STEPS });
    } finally {
      solver.close();
    }
  }

  run(program: Program): Run {
    const { status, diagnostics } = this.explore(program, false);
    const racesCount = program.table.model !== "sequential";
    const failure = diagnostics.find(
      ({ severity, code }) => severity === "error" || (racesCount && code === "run.race"),
    );
    if (failure && status !== "invalid") return { status: "unsafe", failure };
    return { status: status === "safe" ? "safe" : "unknown" };
  }

  private explore(program: Program, outcomes: boolean): Exploration {
    const run = program.objects?.length ? exploreFile : explore;
    return run(program, { outcomes, elements: true, maxStates: DEFAULT_BOUNDS.states });
  }

  /** The twins of one seed mostly share their draft. */
  private observe(draft: string): Observation {
    if (this.lastDraft?.draft !== draft) {
      const { program } = this.load(this.header + layOut(draft));
      const observation = program ? this.explore(program, true) : { finalStates: [], crashStates: [] };
      this.lastDraft = { draft, observation };
    }
    return this.lastDraft.observation;
  }
}
