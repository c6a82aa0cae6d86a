// Allocates an array whose elements may hold structs and arrays in turn.
import { assemble, leavesOf } from "../../typed/layout.js";
import type { ArrayEffect, Origin } from "../machine/code.js";
import { at, compound, fault, type Fault, itemsOf, LIMIT, type Value } from "../values/value.js";
import { buildArray, MAX_ARRAY } from "./memory.js";

type Allocate = (origin: Origin, value: Value) => number;

/** An allocation with its operands: the length, and for each leaf of an element a value or an allocation. */
interface Request {
  effect: ArrayEffect;
  length: number;
  leaves: (Request | { value: Value })[];
}

/** The `operands` are as `operandsOf` lists them. `allocate` gives the slot of each new cell. */
export function allocateArray(
  effect: ArrayEffect,
  operands: readonly Value[],
  allocate: Allocate,
): Value | Fault {
  const rest = [...operands];
  const next = (): Value => at(rest.splice(0, 1), 0);
  const requests: Request[] = [];
  const read = (each: ArrayEffect): Request => {
    const length = Number(next());
    const inner = each.nesting?.inner ?? each.atomic.map(() => undefined);
    const request = {
      effect: each,
      length,
      leaves: inner.map((one) => (one ? read(one) : { value: next() })),
    };
    requests.push(request);
    return request;
  };
  const root = read(effect);
  if (requests.some(({ length }) => length < 0))
    return fault("run.length", "the length of this array is negative");
  if (sizeOf(root) > MAX_ARRAY) return fault(LIMIT, `an array is longer than ${MAX_ARRAY}`);
  return build(root, effect.label, allocate);
}

/** The number of elements, with those of inner arrays counted in. */
function sizeOf({ length, leaves }: Request): number {
  const inner = leaves.reduce((sum, leaf) => sum + ("value" in leaf ? 0 : sizeOf(leaf)), 0);
  return length === 0 ? 0 : length * (1 + inner);
}

function build({ effect, length, leaves }: Request, label: string, allocate: Allocate): Value {
  const values = leaves.flatMap((leaf) => ("value" in leaf ? [leaf.value] : []));
  const layout = effect.nesting?.layout;
  if (!layout || length === 0) return buildArray({ ...effect, label }, length, values, allocate);
  // The cells come first, as rows of a plain array, and are then put in their places.
  const isCell = (_: unknown, i: number): boolean => "value" in at(leaves, i);
  const shape = {
    name: "",
    fields: leavesOf(layout)
      .filter(isCell)
      .map(({ path }) => path.slice(1)),
  };
  const rows = buildArray(
    { ...effect, label, shape, atomic: effect.atomic.filter(isCell) },
    length,
    values,
    allocate,
  );
  const elements = itemsOf(rows).map((row, index) => {
    let taken = 0;
    return assemble<Value>(
      layout,
      ({ path }, i) => {
        const leaf = at(leaves, i);
        return "value" in leaf
          ? at(itemsOf(row), taken++)
          : build(leaf, `${label}[${index}]${path}`, allocate);
      },
      ({ name, fields }, items) =>
        compound("record", 0, items, { name, fields: fields.map((field) => field.name) }),
    );
  });
  return compound("array", 0, elements);
}
