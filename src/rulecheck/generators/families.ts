import type { Program } from "../../typed/program.js";
import { ARRAYS } from "./arrays.js";
import { ATOMIC_COUNTERS, ATOMIC_MASKS, ATOMIC_MESSAGES, ATOMIC_STORES } from "./atomic-contracts.js";
import { CONTRACTS } from "./contracts.js";
import { ESCROWS } from "./escrows.js";
import type { Family } from "./family.js";
import { FRACTIONS, RECLAIMS } from "./fractions.js";
import { FREES } from "./frees.js";
import { GENERIC } from "./generic.js";
import { FOLLOWERS, STATE_FOLLOWERS, VOLATILE } from "./ghost-crashes.js";
import { GHOSTS } from "./ghosts.js";
import { CONTEST, HANDOVER } from "./handover.js";
import { INVARIANT_COUNTERS, INVARIANT_MESSAGES } from "./invariants.js";
import { CRASH_LOCKS, INVARIANT_LOCKS, PROTOCOL_LOCKS } from "./locks.js";
import { LINES } from "./lines.js";
import { MESSAGES, X86_MESSAGES } from "./messages.js";
import { DURABLE_OBJECTS, OBJECTS } from "./objects.js";
import { ORDERS } from "./orders.js";
import { RSL_LOCKS, RSL_MESSAGES } from "./permissions.js";
import { CONSTANTS, PROMISE_HANDOVER, PROMISES } from "./promises.js";
import { RACING } from "./racing.js";
import { ROOTS } from "./roots.js";
import { SHARING } from "./sharing.js";
import { STEERING } from "./steering.js";
import { STRAIGHT } from "./straight.js";
import { STREAMS } from "./streams.js";
import { WRITES } from "./writes.js";

// prettier-ignore
const FAMILIES: readonly Family[] = [
  STRAIGHT, SHARING, GHOSTS, WRITES, ORDERS, STEERING, CONTEST, HANDOVER, MESSAGES, RACING, GENERIC, PROTOCOL_LOCKS,
  CRASH_LOCKS, ESCROWS, INVARIANT_COUNTERS, INVARIANT_MESSAGES, INVARIANT_LOCKS, CONTRACTS, ARRAYS,
  PROMISES, PROMISE_HANDOVER, CONSTANTS, OBJECTS, DURABLE_OBJECTS, ROOTS, LINES, STREAMS, X86_MESSAGES,
  VOLATILE, FOLLOWERS, STATE_FOLLOWERS,
  FREES, FRACTIONS, RECLAIMS, RSL_MESSAGES, RSL_LOCKS,
  ATOMIC_COUNTERS, ATOMIC_MASKS, ATOMIC_MESSAGES, ATOMIC_STORES,
];

/** The names of a table's resources, predicates, modalities and hints, and the operations that it has rules for. */
export function wordsOf({ table, decls }: Program): Set<string> {
  const named = [...table.resources, ...table.modalities, ...decls.filter(({ kind }) => kind === "pred")];
  const operations = table.rules.flatMap((rule) =>
    rule.kind === "steps" && rule.trigger.kind === "operation" ? [rule.trigger.operation] : [],
  );
  const hints = table.rules
    .flatMap((rule) => (rule.kind === "steps" ? rule.steps : []))
    .flatMap((step) => (step.kind === "given" ? step.locals : []));
  return new Set([...[...named, ...hints].map(({ name }) => name), ...operations]);
}

export function familiesFor(table: Program): Family[] {
  const words = wordsOf(table);
  return FAMILIES.filter(({ needs }) => needs.every((word) => words.has(word)));
}
