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

function multiset(items: readonly Value[]): Compound | Fault {
  return withinSize(compound("multiset", 0, items.toSorted(compare)));
}

/** A set or a multiset, whichever `model` is. */
const like = (model: Value, items: readonly Value[]): Compound | Fault =>
  ((model as Compound).kind === "multiset" ? multiset : set)(items);

/** The items of `a` that can be paired with items of `b`, and the others. Both are sorted. */
function pairOff(a: Value, b: Value): { common: Value[]; rest: Value[] } {
  const [others, common, rest] = [itemsOf(b), [] as Value[], [] as Value[]];
  let next = 0;
  for (const item of itemsOf(a)) {
    while (next < others.length && compare(at(others, next), item) < 0) next++;
    if (next < others.length && equal(at(others, next), item)) common.push(at(others, next++));
    else rest.push(item);
  }
  return { common, rest };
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
    case "size":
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
      return like(a, [...itemsOf(a), ...itemsOf(b)]);
    case "intersection":
      return like(a, pairOff(a, b).common);
    case "difference":
      return like(a, pairOff(a, b).rest);
    case "subset":
      return pairOff(a, b).rest.length === 0;
    case "finite":
      return true;
    case "to_set":
      return set(itemsOf(a));
    case "multiset":
      return multiset(args);
    case "to_multiset":
      return multiset(itemsOf(a));
    case "count":
      return itemsOf(a).filter((item) => equal(item, b)).length;
    case "keys":
      return set(itemsOf(a).map((pair) => at(itemsOf(pair), 0)));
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
    case "after_crash":
    case "crash_pick":
    case "is_pick":
    case "cache_line":
    case "flush_free":
      return fault(LIMIT, `\`${name}\` has no concrete value`);
  }
}
