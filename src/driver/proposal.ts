// A recovery that writes needs a precondition. For a small closed program the explorer can list what crashes leave,
// and that list is then proved like any precondition that the user had written.
import type { Outcome } from "../explorer/outcomes.js";
import type { FunctionDecl, Program } from "../typed/program.js";

/** A bound on time would make the verdict depend on the machine. */
export const MOST_STATES = 100_000;
const MOST_CRASH_STATES = 128;

export type Proposal = { clause: string } | { obstacle: string };

/** `names` are those of the globals that the recovery can reach. */
export function preconditionFrom(crashStates: readonly Outcome[], names: ReadonlySet<string>): Proposal {
  const cells = Object.keys(crashStates[0] ?? {}).filter(
    (cell) => names.has(cell) || names.has(/^[\w.]+/.exec(cell)?.[0] ?? ""),
  );
  const rows = [
    ...new Map(
      crashStates.map((state) => cells.map((cell) => state[cell])).map((row) => [row.join(), row]),
    ).values(),
  ];
  if (cells.length === 0 || rows.flat().includes("freed"))
    return { obstacle: "it can be found only for global `int` and `bool` cells that are not freed" };
  if (rows.length > MOST_CRASH_STATES)
    return { obstacle: `crashes leave more than ${MOST_CRASH_STATES} different states` };
  let stem = "v";
  while ([...names].some((name) => name.startsWith(stem))) stem += "_";
  const variables = cells.map((_, i) => `${stem}${i}: ${typeof rows[0]?.[i] === "boolean" ? "bool" : "int"}`);
  const owned = cells.map((cell, i) => `durable ${cell} |-> ${stem}${i}`);
  const states = rows.map((row) => `(${row.map((value, i) => `${stem}${i} == ${value}`).join(" && ")})`);
  return {
    clause: `requires exists ${variables.join(", ")} :: ${owned.join(" ** ")} ** (${states.join(" || ")})`,
  };
}

export async function proposePrecondition(program: Program): Promise<Proposal> {
  const [{ explore }, { Catalog }, { reachableFrom }] = await Promise.all([
    import("../explorer/explore.js"),
    import("../verifier/program/catalog.js"),
    import("../verifier/program/dependencies.js"),
  ]);
  const { status, crashStates, bound } = explore(program, {
    elements: true,
    everyCrash: true,
    reductions: [],
    maxStates: MOST_STATES,
    maxSeconds: Infinity,
  });
  if (status === "unsafe")
    return { obstacle: "the program has a run that fails, which `spirea explore` shows" };
  if (bound === "crashes") return { obstacle: "each crash of the recovery leaves something new" };
  if (status !== "safe")
    return { obstacle: `the program has more than ${MOST_STATES.toLocaleString("en")} states` };
  const catalog = Catalog.of(program);
  const reached = reachableFrom(catalog, catalog.recover ? [catalog.recover] : []);
  return preconditionFrom(
    crashStates,
    new Set(catalog.globals.filter(({ id }) => reached.has(id)).map(({ name }) => name)),
  );
}

/** The root file with the clause put in. No line moves. */
export function withClause({ files, root }: Program, { nameSpan }: FunctionDecl, clause: string): string {
  const text = files.find(({ path }) => path === root)?.text ?? "";
  return `${text.slice(0, nameSpan.end)} ${clause} ${text.slice(nameSpan.end)}`;
}
