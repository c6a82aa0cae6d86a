// Looks for a false claim that verifies. Wrong proofs lie next to right ones, so a lineage moves on only to
// claims that the verifier proves, and from each of them tries near misses that the heap refutes.
import { Lineage } from "./generate.js";
import { describeHeap, judge, type Specimen } from "./judge.js";
import { programOf } from "./print.js";
import { shrunk } from "./shrink.js";
import { sitesOf, type Node } from "./tree.js";
import { answersTo, type Answer, type Verifier } from "./verifiers.js";

export interface Finding {
  problem: string;
  seed: number;
  /** How many claims the campaign had tried by then. */
  tried: number;
  text: string;
}

const GENERATIONS = 2;
const NEAR_MISSES = 2;

function problemWith(refuted: boolean, { status, message }: Answer): string | undefined {
  if (status === "fault") return `fault: ${message?.replace(/`.*?`|\d+/g, "…")}`;
  if (status === "invalid") return "ill-formed";
  return refuted && status === "verified" ? "a false claim verifies" : undefined;
}

function formsOf(claim: Node): string[] {
  return sitesOf(claim).map(({ node: { op, sort } }) => `${op} ${sort}`);
}

export class Campaign {
  /** `refused` claims are false; `unproved` ones may be either; `repeats` are problems like one in `findings`. */
  readonly counts = { tried: 0, verified: 0, refused: 0, unproved: 0, undecided: 0, repeats: 0 };
  readonly findings: Finding[] = [];
  private readonly known: { problem: string; forms: string[] }[] = [];

  constructor(private readonly verifier: Verifier) {}

  /** What comes of a seed does not depend on the other seeds. */
  async run(firstSeed: number, seeds: number): Promise<void> {
    let lineages = Array.from({ length: seeds }, (_, i) => new Lineage(firstSeed + i));
    for (let generation = 0; generation < GENERATIONS; generation++) {
      const wanted = [...Array<boolean>(NEAR_MISSES).fill(true), false];
      const trials = lineages.flatMap((lineage) =>
        wanted.flatMap((refuted) => {
          const specimen = refuted ? lineage.nearMiss() : lineage.successor();
          return specimen ? [{ lineage, specimen, refuted }] : [];
        }),
      );
      const claims = trials.map(({ specimen }) => specimen.claim);
      const answers = await answersTo(claims, this.verifier);
      for (const [i, { lineage, specimen, refuted }] of trials.entries()) {
        const answer = answers[i] as Answer;
        const problem = problemWith(refuted, answer);
        this.counts.tried++;
        if (problem) {
          lineages = lineages.filter((other) => other !== lineage);
          await this.report(problem, specimen, answer, lineage.seed);
        } else if (answer.status === "verified") {
          this.counts.verified++;
          lineage.specimen = specimen;
        } else this.counts[answer.status === "unknown" ? "undecided" : refuted ? "refused" : "unproved"]++;
      }
    }
  }

  private async report(
    problem: string,
    found: Specimen,
    { status, message }: Answer,
    seed: number,
  ): Promise<void> {
    // Shrinking is slow, and a claim with every form of one that is shrunk already most likely has its cause.
    // So has a fault with the same message.
    const forms = new Set(formsOf(found.claim));
    if (
      this.known.some((other) => other.problem === problem && other.forms.every((form) => forms.has(form)))
    ) {
      this.counts.repeats++;
      return;
    }
    const isFalse = status === "verified";
    const mayShow = (claim: Node): boolean => !isFalse || judge({ ...found, claim }) === "refuted";
    const stillShows = async (claims: Node[]): Promise<boolean[]> =>
      (await answersTo(claims, this.verifier)).map((answer) => problemWith(isFalse, answer) === problem);
    const claim = status === "invalid" ? found.claim : await shrunk(found.claim, mayShow, stillShows);
    if (status !== "invalid") this.known.push({ problem, forms: isFalse ? formsOf(claim) : [] });
    const text = (isFalse ? describeHeap({ ...found, claim }) : `// ${message}\n`) + programOf(claim);
    this.findings.push({ problem, seed, tried: this.counts.tried, text });
  }
}
