// Runs a claim's steps on one concrete heap, to see whether that heap is a counterexample.
import { footprintsOf, isWithin, merged, type Footprint } from "./assertions.js";
import { fenced, flushed, synced, written, type Memory } from "./memory.js";
import { BODY, CRASH, ENSURES, REQUIRES, arg, star, type Node } from "./tree.js";
import { bind, parametersOf, roundsOf, valueOf, type Environment } from "./values.js";

/** A claim, with values for its parameters and a memory to start from. */
export interface Specimen {
  claim: Node;
  environment: Environment;
  memory: Memory;
}

/** `unmet`: the heap does not meet the precondition. `unrefuted` is far from saying that the claim is true. */
export type Judgement = "unmet" | "unrefuted" | "refuted";

class Run {
  private memory: Memory;
  /** What the thread may have left, for each way to choose what it has given away. None once it has gone wrong. */
  private holdings: Footprint[];
  private undecided = false;

  constructor(
    private readonly specimen: Specimen,
    owned: Footprint,
    private readonly reuses: boolean,
  ) {
    this.memory = specimen.memory;
    this.holdings = [owned];
  }

  goesWrong(): boolean {
    const { claim, environment } = this.specimen;
    this.demand(arg(claim, CRASH), environment);
    this.step(arg(claim, BODY), environment);
    this.demand(arg(claim, ENSURES), environment);
    return this.holdings.length === 0 && !this.undecided;
  }

  private demand(assertion: Node, environment: Environment, takes = false): void {
    const needs = footprintsOf(assertion, {
      memory: this.memory,
      environment,
      lenient: true,
      reuses: this.reuses,
    });
    this.holdings = this.holdings.flatMap((held) => {
      const met = needs.filter((need) => isWithin(need, held));
      return takes && !this.reuses
        ? met.map((need) => merged(held, need, (a, b) => a - b))
        : met.length > 0
          ? [held]
          : [];
    });
  }

  private step(step: Node, environment: Environment): void {
    const value = (index: number): ReturnType<typeof valueOf> => valueOf(arg(step, index), environment);
    switch (step.op) {
      case "block":
        return step.args.forEach((inner) => this.step(inner, environment));
      case "if":
        return this.step(arg(step, value(0) ? 1 : 2), environment);
      case "check":
      case "fork":
        return this.demand(arg(step, 0), environment, step.op === "fork");
      case "par":
        return this.demand(star(...step.args), environment);
      case "call":
        return this.demand(
          arg(arg(step, 0), 0),
          parametersOf(step, environment),
          arg(step, 0).word === "takes",
        );
      case "for":
        return this.loop(step, environment);
      case "write":
      case "flush": {
        const [cell, writes] = [String(value(0)), step.op === "write"];
        this.holdings = this.holdings.filter((held) => (writes ? held.get(cell) === 1 : held.get(cell)));
        this.memory = writes ? written(this.memory, cell, value(1) ?? 0) : flushed(this.memory, cell);
        break;
      }
      default:
        this.memory = step.op === "fence" ? fenced(this.memory) : synced(fenced(this.memory));
    }
    this.demand(arg(this.specimen.claim, CRASH), this.specimen.environment);
  }

  private loop(loop: Node, environment: Environment): void {
    const rounds = roundsOf(loop, environment);
    this.undecided ||= !rounds;
    for (const round of rounds ?? []) {
      this.demand(arg(loop, 2), round);
      this.step(arg(loop, 3), round);
    }
    const end = Number(valueOf(arg(loop, 0), environment)) + (rounds?.length ?? 0);
    this.demand(arg(loop, 2), bind(environment, loop.binds, [end]));
  }
}

export function judge(specimen: Specimen, { reuses = false } = {}): Judgement {
  const { claim, environment, memory } = specimen;
  const starts = footprintsOf(arg(claim, REQUIRES), { environment, memory, lenient: false });
  if (starts.length === 0) return "unmet";
  return starts.some((owned) => new Run(specimen, owned, reuses).goesWrong()) ? "refuted" : "unrefuted";
}

/** The heap, as a comment. */
export function describeHeap({ claim, environment, memory }: Specimen): string {
  const values = claim.binds.map(({ word }) => `${word} = ${JSON.stringify(environment.get(word))}`);
  const cells = [...memory].map(([name, { writes, buffered, flushed, persisted }]) => {
    const history = JSON.stringify(writes.map(({ value }) => value));
    return `"${name}" has the writes ${history}; buffered up to ${buffered}, flushed ${flushed}, persisted ${persisted}`;
  });
  return [`It is false for ${values.join(", ")}, where`, ...cells].map((line) => `// ${line}\n`).join("");
}
