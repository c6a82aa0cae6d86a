// The value of a term. `undefined` is a value that is not known, and it spreads to whatever depends on it.
import { arg, type Node } from "./tree.js";

/** A cell is its name. A pair is a list of two, an option one of at most one, an array the list of its cells. */
export type Value = number | boolean | string | readonly Value[];
export type Environment = ReadonlyMap<string, Value | undefined>;

export function equal(a: Value, b: Value): boolean {
  return typeof a === "object" ? JSON.stringify(a) === JSON.stringify(b) : a === b;
}

export function bind(
  outer: Environment,
  variables: readonly Node[],
  values: (Value | undefined)[],
): Environment {
  return new Map([...outer, ...variables.map(({ word }, i) => [word, values[i]] as const)]);
}

/** The environment of the definition that `call` calls. */
export function parametersOf(call: Node, environment: Environment): Environment {
  const values = call.args.slice(1).map((term) => valueOf(term, environment));
  return bind(new Map(), arg(call, 0).binds, values);
}

const LONGEST_RANGE = 16;

/** An environment for each index of a quantifier or a loop. */
export function roundsOf(range: Node, environment: Environment): Environment[] | undefined {
  const [from, to] = [valueOf(arg(range, 0), environment), valueOf(arg(range, 1), environment)];
  if (typeof from !== "number" || typeof to !== "number" || to - from > LONGEST_RANGE) return undefined;
  return Array.from({ length: to - from }, (_, i) => bind(environment, range.binds, [from + i]));
}

/** `||` of the values if `decisive` is true, and `&&` if it is false. */
function connect(values: (Value | undefined)[], decisive: boolean): boolean | undefined {
  return values.includes(decisive) ? decisive : values.includes(undefined) ? undefined : !decisive;
}

function literal({ sort, word }: Node): Value {
  const [top = 0, bottom = 1] = word.split("/").map(Number);
  return sort === "bool" ? word === "true" : top / bottom;
}

export function valueOf(term: Node, environment: Environment): Value | undefined {
  const at = (index: number): Value | undefined => valueOf(arg(term, index), environment);
  switch (term.op) {
    case "variable":
      return environment.get(term.word);
    case "literal":
      return literal(term);
    case "_":
      return undefined;
    case "call":
      return valueOf(arg(arg(term, 0), 0), parametersOf(term, environment));
    case "if": {
      const condition = at(0);
      return condition === undefined ? undefined : at(condition ? 1 : 2);
    }
    case "&&":
    case "||":
      return connect([at(0), at(1)], term.op === "||");
    case "forall":
    case "some": {
      const values = roundsOf(term, environment)?.map((round) => valueOf(arg(term, 2), round));
      return values && connect(values, term.op === "some");
    }
  }
  const values = term.args.map((_, i) => at(i));
  return values.includes(undefined) ? undefined : applied(term, values as Value[]);
}

/** A divisor is always a positive literal. */
function applied({ op, sort }: Node, values: Value[]): Value | undefined {
  const [a, b] = values as [number, number];
  const [items] = values as [Value[]];
  switch (op) {
    case "+":
      return a + b;
    case "-":
      return a - b;
    case "*":
      return a * b;
    case "/":
      return sort === "frac" ? a / b : Math.floor(a / b);
    case "%":
      return a - b * Math.floor(a / b);
    case "==":
    case "!=":
      return equal(a, b) === (op === "==");
    case "<":
      return a < b;
    case "<=":
      return a <= b;
    case "not":
      return !a;
    case "Pair":
    case "Some":
    case "None":
      return values;
    case "left":
    case "right":
      return items[op === "left" ? 0 : 1];
    case "len":
      return items.length;
    case "index":
      // The language leaves open which cell this is outside the array. In our heaps it is one that nobody owns.
      return items[b] ?? `outside ${b}`;
    default:
      throw new Error(`\`${op}\` is no term`);
  }
}
