import { bindAll, type Evaluator } from "../explorer/values/evaluate.js";
import { at, itemsOf, UNIT_VALUE, type Value } from "../explorer/values/value.js";
import type { SequentialObject } from "./automaton.js";
import type { DeclaredObject, Operation } from "./declaration.js";

/** An operation with its arguments. */
export interface Call {
  operation: Operation;
  args: Value[];
  text: string;
}

function choices({ params }: Operation, values: number): Value[][] {
  const integers = Array.from({ length: values }, (_, i) => i + 1);
  return params.map(({ type }) => (type.kind === "bool" ? [false, true] : integers));
}

export function countCalls({ operations }: DeclaredObject, values: number): number {
  const count = (operation: Operation): number =>
    choices(operation, values).reduce((n, { length }) => n * length, 1);
  return operations.reduce((sum, operation) => sum + count(operation), 0);
}

export function callsOf({ operations }: DeclaredObject, values: number): Call[] {
  return operations.flatMap((operation) =>
    choices(operation, values)
      .reduce<Value[][]>(
        (lists, options) => lists.flatMap((list) => options.map((last) => [...list, last])),
        [[]],
      )
      .map((args) => ({ operation, args, text: `${operation.code.name}(${args.map(String).join(", ")})` })),
  );
}

/** A specification's `requires` says in which states its operation can take effect. */
export function sequentialObject(
  evaluator: Evaluator,
  { initial }: DeclaredObject,
  calls: Call[],
): SequentialObject {
  return {
    initial: evaluator.value(initial.body, new Map()),
    isSync: (call) => at(calls, call).operation.specification === undefined,
    apply(state, call) {
      const { operation, args } = at(calls, call);
      if (!operation.specification) return { state, result: UNIT_VALUE };
      const { params, contract, body } = operation.specification;
      const scope = bindAll(params, [state, ...args]);
      if (!contract.requires.every((clause) => evaluator.value(clause, scope))) return undefined;
      const pair = itemsOf(evaluator.value(body, scope));
      return { state: at(pair, 0), result: at(pair, 1) };
    },
  };
}
