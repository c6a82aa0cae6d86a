// What an assertion means in one small memory: the least shares of cells with which it holds there.
// This follows the manual, and uses nothing of the verifier's.
import { crashesOf, fenced, forgetting, lastOf, synced, type Cell, type Memory } from "./memory.js";
import { arg, type Node } from "./tree.js";
import { bind, equal, parametersOf, roundsOf, valueOf, type Environment } from "./values.js";
import { candidatesFor } from "./witnesses.js";

/** A share of each of some cells. Shares are halved and added, so floating point is exact. */
export type Footprint = ReadonlyMap<string, number>;

export interface Reading {
  memory: Memory;
  environment: Environment;
  /**
   * Which way a doubt goes: over a witness that cannot be narrowed down, or what a thread has seen.
   * A counterexample must meet the precondition strictly, and miss the conclusion even leniently.
   */
  lenient: boolean;
  /** The mistake of letting one share serve any number of uses. It tells what kind of falsehood a claim has. */
  reuses?: boolean;
  /** Under `<obj>`, where the thread has seen no write. */
  blind?: boolean;
  crashed?: boolean;
  /** The predicate that `again` calls. */
  definition?: Node;
}

const NONE: Footprint = new Map();
const when = (holds: boolean): Footprint[] => (holds ? [NONE] : []);

/** "Some share" is split as often as a conclusion likes, so there it is far less than in a precondition. */
const SOME_SHARE = { strict: 2 ** -6, lenient: 2 ** -30 };
const DEEPEST_RECURSION = 8;

export function isWithin(part: Footprint, whole: Footprint): boolean {
  return [...part].every(([cell, share]) => share <= (whole.get(cell) ?? 0));
}

export function merged(a: Footprint, b: Footprint, merge: (a: number, b: number) => number): Footprint {
  return new Map([...a, ...[...b].map(([cell, share]) => [cell, merge(a.get(cell) ?? 0, share)] as const)]);
}

function least(footprints: Footprint[]): Footprint[] {
  let kept: Footprint[] = [];
  for (const next of footprints) {
    if ([...next.values()].some((share) => share > 1) || kept.some((other) => isWithin(other, next)))
      continue;
    kept = [...kept.filter((other) => !isWithin(next, other)), next];
  }
  return kept;
}

/** One footprint for each item, merged. */
function forEach<T>(
  items: readonly T[],
  find: (item: T) => Footprint[],
  merge: (a: number, b: number) => number,
): Footprint[] {
  let found = [NONE];
  for (const item of items) {
    if (found.length === 0) break;
    found = least(find(item).flatMap((next) => found.map((before) => merged(before, next, merge))));
  }
  return found;
}

export function footprintsOf(assertion: Node, reading: Reading): Footprint[] {
  const { environment, memory, lenient } = reading;
  const inside = (index: number, change: Partial<Reading> = {}): Footprint[] =>
    footprintsOf(arg(assertion, index), { ...reading, ...change });
  const first = (): ReturnType<typeof valueOf> => valueOf(arg(assertion, 0), environment);
  const together = reading.reuses ? Math.max : (a: number, b: number): number => a + b;
  const doubt = when(lenient);
  switch (assertion.op) {
    case "fact":
      return when(Boolean(first() ?? lenient));
    case "**":
      return forEach(assertion.args, (part) => footprintsOf(part, reading), together);
    case "||":
      return least([...inside(0), ...inside(1)]);
    case "==>":
      return first() === undefined ? doubt : first() ? inside(1) : [NONE];
    case "if":
      return first() === undefined ? doubt : inside(first() ? 1 : 2);
    case "match": {
      const option = first();
      if (typeof option !== "object") return doubt;
      return option.length
        ? inside(2, { environment: bind(environment, assertion.binds, [...option]) })
        : inside(1);
    }
    case "forall": {
      const rounds = roundsOf(assertion, environment);
      return rounds ? forEach(rounds, (round) => inside(2, { environment: round }), together) : doubt;
    }
    case "exists":
      return forSome(assertion.binds, arg(assertion, 0), reading);
    case "call": {
      const definition = arg(assertion, 0);
      const inner = { ...reading, definition, environment: parametersOf(assertion, environment) };
      return footprintsOf(arg(definition, 0), inner);
    }
    case "again": {
      const { definition = assertion } = reading;
      const counter = definition.binds.slice(-1);
      const depth = environment.get(counter[0]?.word ?? "");
      if (typeof depth !== "number" || depth > DEEPEST_RECURSION) return doubt;
      const inner = { ...reading, environment: bind(environment, counter, [depth - 1]) };
      return depth > 0 ? footprintsOf(arg(definition, 0), inner) : [NONE];
    }
    case "modality":
      return underModality(assertion.word, arg(assertion, 0), reading);
    case "ifRec":
      // Nothing says which cells survived the crash before the claim began.
      if (first() === undefined || !reading.crashed) return lenient ? [NONE] : inside(1);
      if (memory.has(String(first()))) return inside(1);
      return lenient || !String(first()).startsWith("outside") ? [NONE] : [];
    case "survives":
      return first() === undefined ? doubt : when((memory.get(String(first()))?.persisted ?? -1) >= 0);
    default: {
      const target = first();
      if (target === undefined && !lenient) return [];
      return [...memory].flatMap(([name, cell]) => {
        const fits = cell.sort === arg(assertion, 0).sort && name === (target ?? name);
        const share = fits ? shareOf(assertion, cell, reading) : 0;
        return share > 0 && share <= 1 ? [new Map([[name, share]])] : [];
      });
    }
  }
}

function forSome(variables: readonly Node[], body: Node, reading: Reading): Footprint[] {
  if (body.op === "exists") {
    const outer = variables.filter(({ word }) => !body.binds.some((inner) => inner.word === word));
    return forSome([...outer, ...body.binds], arg(body, 0), reading);
  }
  const environment = bind(reading.environment, variables, []);
  for (const variable of variables) {
    const rest = variables.filter((other) => other !== variable);
    const found = candidatesFor(variable, body, environment, reading.memory)?.flatMap((value) =>
      forSome(rest, body, { ...reading, environment: bind(environment, [variable], [value]) }),
    );
    if (found) return least(found);
  }
  return footprintsOf(body, { ...reading, environment });
}

function underModality(name: string, body: Node, reading: Reading): Footprint[] {
  const { memory, lenient } = reading;
  const inside = (changed: Memory, change: Partial<Reading> = {}): Footprint[] =>
    footprintsOf(body, { ...reading, memory: changed, ...change });
  switch (name) {
    case "PF":
      return inside(fenced(memory));
    case "PFS":
      return inside(synced(fenced(memory)));
    case "NB":
      return inside(forgetting(memory, "buffered"));
    case "NF":
      return inside(forgetting(memory, "buffered", "flushed"));
    case "obj":
      return inside(forgetting(memory, "buffered", "flushed"), { blind: true });
    default: {
      // The same shares are set aside for every crash.
      const after = { crashed: true, blind: reading.blind && !lenient };
      const crashes = crashesOf(name === "PCF" ? synced(memory) : memory);
      return forEach(crashes, (left) => inside(left, after), Math.max);
    }
  }
}

/** The share of `cell` that a points-to or a `changed` takes, or 0 if it is false of the cell. */
function shareOf(assertion: Node, cell: Cell, { environment, lenient, blind }: Reading): number {
  const last = lastOf(cell);
  const holds = (index: number, position: number): boolean => {
    const [term, write] = [arg(assertion, index), cell.writes[position]];
    const value = valueOf(term, environment);
    return (
      write !== undefined && (value === undefined ? lenient || term.op === "_" : equal(value, write.value))
    );
  };
  if (!holds(2, last) || (blind && (!lenient || last > 0))) return 0;
  if (assertion.op === "changed") {
    const left = [...cell.writes.keys()].slice(cell.persisted);
    return cell.persisted >= 0 && left.every((position) => holds(1, position) || holds(2, position)) ? 1 : 0;
  }
  const { word } = assertion;
  if (word.includes("durable") && cell.persisted < last) return 0;
  if (word.includes("flushed") && cell.flushed < last && !(lenient && cell.persisted === last)) return 0;
  // To be read-only a cell gives up some share for good.
  const share = word.includes("readonly") ? undefined : valueOf(arg(assertion, 1), environment);
  return share === undefined ? SOME_SHARE[lenient ? "lenient" : "strict"] : Number(share);
}
