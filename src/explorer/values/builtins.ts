import type { Builtin } from "../../typed/expr.js";
import { element, slice } from "./operators.js";
// prettier-ignore
import {
  at, compare, compound, type Compound, equal, fault, type Fault, isFault, itemsOf, LIMIT, MAX_SIZE,
  type Value, withinSize,
} from "./value.js";

function sequence(items: readonly Value[]): Compound | Fault {
  return withinSize(compound("seq", 0, items));
}

function set(items: readonly Value[]): Compound | Fault {
  const sorted = items.toSorted(compare).filter((item, i, all) => i === 0 || !equal(item, at(all, i - 1)));
  return withinSize(compound("set", 0, sorted));
}

function holds(collection: Value, item: Value): boolean {
  return itemsOf(collection).some((other) => equal(other, item));
}

function hasKey(key: Value): (pair: Value) => boolean {
  return (pair) => equal(at(itemsOf(pair), 0), key);
}

function without(map: Value, key: Value): Value[] {
  return itemsOf(map).filter((pair) => !hasKey(key)(pair));
}

const TOO_LONG = fault(LIMIT, `a collection grew past ${MAX_SIZE} items`);

/** What a specification leaves unspecified, such as an item past the end, is a fault. */
export function applyBuiltin(name: Builtin, args: readonly Value[]): Value | Fault {
  const [a = 0, b = 0, c = 0] = args;
  switch (name) {
    case "min":
      return a < b ? a : b;
    case "max":
      return a < b ? b : a;
    case "len":
      return itemsOf(a).length;
    case "seq":
      return sequence(args);
    case "concat":
      return sequence([...itemsOf(a), ...itemsOf(b)]);
    case "nth":
      return element(a, b);
    case "update": {
      const old = element(a, b);
      return isFault(old) ? old : sequence(itemsOf(a).with(Number(b), c));
    }
    case "slice": {
      const items = slice(a, b, c);
      return "kind" in items ? items : sequence(items);
    }
    case "repeat":
      if (Number(a) < 0) return fault("run.bounds", "the length is negative");
      return Number(a) > MAX_SIZE ? TOO_LONG : sequence(new Array<Value>(Number(a)).fill(b));
    case "contains":
    case "member":
      return holds(b, a);
    case "set":
      return set(args);
    case "range":
      if (typeof a !== "number" || typeof b !== "number" || b - a > MAX_SIZE) return TOO_LONG;
      return set(Array.from({ length: Math.max(0, b - a) }, (_, i) => a + i));
    case "union":
      return set([...itemsOf(a), ...itemsOf(b)]);
    case "intersection":
      return set(itemsOf(a).filter((item) => holds(b, item)));
    case "difference":
      return set(itemsOf(a).filter((item) => !holds(b, item)));
    case "subset":
      return itemsOf(a).every((item) => holds(b, item));
    case "map":
      return compound("map", 0, []);
    case "has":
      return itemsOf(b).some(hasKey(a));
    case "get": {
      const pair = itemsOf(a).find(hasKey(b));
      return pair === undefined ? fault("run.bounds", "the map lacks this key") : at(itemsOf(pair), 1);
    }
    case "put":
      return withinSize(compound("map", 0, [...without(a, b), compound("record", 0, [b, c])].sort(compare)));
    case "remove":
      return compound("map", 0, without(a, b));
    case "bottom":
    case "join":
    case "included":
    case "compose":
    case "valid":
    case "cache_line":
    case "flush_free":
      return fault(LIMIT, `\`${name}\` has no concrete value`);
  }
}
