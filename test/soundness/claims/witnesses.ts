// Narrows an `exists` down to finitely many values, from what its body cannot hold without.
import type { Memory } from "./memory.js";
import { arg, type Node } from "./tree.js";
import { bind, equal, parametersOf, roundsOf, valueOf, type Environment, type Value } from "./values.js";

/** No other value will do. `undefined` says nothing. */
type Candidates = Value[] | undefined;

/** The values of the variable `name` for which `term` can have one of these values. */
function inverse(name: string, term: Node, values: Candidates, environment: Environment): Candidates {
  if (!values) return undefined;
  const within = (index: number, undo: (value: Value) => Value | undefined): Candidates =>
    inverse(name, arg(term, index), values.map(undo).filter(isKnown), environment);
  const item = (index: number): Candidates => within(index, (value) => (value as Value[])[index]);
  if (term.op === "variable") return term.word === name ? values : undefined;
  if (term.op === "Some") return item(0);
  if (term.op === "Pair") return item(0) ?? item(1);
  if (!["+", "-", "index"].includes(term.op)) return undefined;
  const [left, right] = term.args.map((part) => valueOf(part, environment));
  if (typeof left === "object") {
    const inside = values.every((cell) => !String(cell).startsWith("outside"));
    return inside ? within(1, (cell) => (left.includes(cell) ? left.indexOf(cell) : undefined)) : undefined;
  }
  const sign = term.op === "+" ? 1 : -1;
  if (term.op === "index") return undefined;
  if (typeof right === "number") return within(0, (value) => Number(value) - sign * right);
  return typeof left === "number" ? within(1, (value) => sign * (Number(value) - left)) : undefined;
}

const isKnown = (value: Value | undefined): value is Value => value !== undefined;

function firstOf<T>(items: readonly T[], find: (item: T, index: number) => Candidates): Candidates {
  return items.reduce<Candidates>((found, item, i) => found ?? find(item, i), undefined);
}

function needed(name: string, part: Node, environment: Environment, memory: Memory): Candidates {
  if (part.binds.some(({ word }) => word === name)) return undefined;
  const inside = (index: number, inner = environment): Candidates =>
    needed(name, arg(part, index), inner, memory);
  const value = (index: number): Value | undefined => valueOf(arg(part, index), environment);
  const solve = (index: number, values: Candidates): Candidates =>
    inverse(name, arg(part, index), values, environment);
  switch (part.op) {
    case "fact":
    case "modality":
    case "**":
    case "&&":
      return firstOf(part.args, (_, i) => inside(i));
    case "exists":
      return inside(0, bind(environment, part.binds, []));
    case "||": {
      const [left, right] = [inside(0), inside(1)];
      return left && right && [...left, ...right];
    }
    case "==>":
    case "if":
      return value(0) ? inside(1) : value(0) === false && part.op === "if" ? inside(2) : undefined;
    case "forall":
      return firstOf(roundsOf(part, environment) ?? [], (round) => inside(2, round));
    case "==":
      return firstOf([value(1), value(0)], (other, i) =>
        other === undefined ? undefined : solve(i, [other]),
      );
    case "|->":
    case "changed": {
      const cells = [...memory].filter(([, { sort }]) => sort === arg(part, 0).sort);
      const names = cells.map(([cell]) => cell);
      const values = cells.flatMap(([, { writes }]) => writes.map((write) => write.value));
      return solve(0, names) ?? solve(2, values);
    }
    case "call": {
      const [definition, inner] = [arg(part, 0), parametersOf(part, environment)];
      return firstOf(definition.binds, ({ word }, i) =>
        value(i + 1) === undefined
          ? solve(i + 1, needed(word, arg(definition, 0), inner, memory))
          : undefined,
      );
    }
    default:
      return undefined;
  }
}

/** `environment` has no value for `variable`. */
export function candidatesFor(
  variable: Node,
  body: Node,
  environment: Environment,
  memory: Memory,
): Candidates {
  const found = variable.sort === "bool" ? [false, true] : needed(variable.word, body, environment, memory);
  return found?.filter((value, i) => found.findIndex((other) => equal(value, other)) === i);
}
