import { edited, extending, type Edit } from "./tables.js";

export interface Weakened {
  title: string;
  text: string;
  /** The rules to blame. */
  rules: string[];
  /** A generator that finds the counterexample, so that a test need not run the others. */
  family: string;
}

const weaken =
  (logic: string, file = logic) =>
  (title: string, family: string, rule: string, ...edits: Edit[]): Weakened => ({
    title,
    family,
    rules: [rule],
    text: extending(logic, edited(file, rule, ...edits)),
  });

const [spirea, igps, cosmo, core] = [
  weaken("spirea"),
  weaken("igps"),
  weaken("cosmo"),
  weaken("spirea", "core"),
];

const NO_STEPS: Edit = [/\{\n[^]*/, "{ }"];
const NO_RACING_CHECK: Edit = [/ {4,}suppose \{[^}]*\}\n/, ""];
const ACQUIRES_FLUSHES: Edit = ["B := B && f", "B := B && f, F := F && f"];
const TAKES_KEPT: Edit = ["borrow", "ensures"];

// prettier-ignore
export const WEAKENED: Weakened[] = [
  spirea("an order need not be reflexive", "orders", "PROTOCOL-PREORDER", [/ *holds p.order\(a, a\).*/, ""]),
  spirea("an order need not be transitive", "orders", "PROTOCOL-PREORDER", [/ *holds p.order\(a, b\).*/, ""]),
  spirea("a crash need not be monotone", "generic", "PROTOCOL-MONOTONE", NO_STEPS),
  spirea("a write assertion need not survive a crash", "messages", "PROTOCOL-CRASH", NO_STEPS),
  {
    title: "a write assertion may speak of the buffer",
    family: "messages",
    // Each of these two alone is enough to keep the buffer out.
    rules: ["PROTOCOL-NO-BUFFER", "HT-AT-WRITE"],
    text: extending(
      "spirea",
      edited("spirea", "PROTOCOL-NO-BUFFER", NO_STEPS),
      edited("spirea", "HT-AT-WRITE", ["<NB> ", ""]),
    ),
  },
  spirea("what a read yields needs no fence", "messages", "HT-AT-READ", ACQUIRES_FLUSHES),
  spirea("what a cas yields needs no fence", "messages", "HT-AT-CAS", ACQUIRES_FLUSHES),
  spirea("what a faa yields needs no fence", "messages", "HT-AT-FAA", ACQUIRES_FLUSHES),
  {
    title: "a non-atomic points-to is flush-free",
    family: "messages",
    rules: ["HT-NA-READ"],
    text: extending(
      "spirea",
      edited("spirea", "owns_part", [" ** (flush_free(p) || (F ==> f))", ""]),
      edited("spirea", "HT-NA-READ", ["message(V, f)", "message(V, F)"]),
    ),
  },
  spirea("a read keeps what it takes out", "contest", "HT-AT-READ", TAKES_KEPT),
  spirea("a write ignores racing writes", "orders", "HT-AT-WRITE", NO_RACING_CHECK),
  spirea("a write need not fit where it lands", "racing", "HT-AT-WRITE-BETWEEN", [/ *isolated \{[^}]*\}\n/, ""]),
  spirea("a cas ignores the writes that land after it", "racing", "HT-AT-CAS", NO_RACING_CHECK),
  spirea("what a cas took comes back after a crash", "handover", "PROTOCOL-CRASH", ["ensures p.kept(s, v)", "ensures p.kept(s, v) ** p.handed(s, v)"]),
  spirea("iGPS's cas, which takes the write assertion and does not restore it", "handover", "HT-AT-CAS",
    [/ *borrow .*\n/, ""], ["ensures <message(V, f)> p.handed(s, found)", "ensures <message(V, f)> (p.kept(s, found) ** p.handed(s, found))"],
    ["ensures <message(V, f)> p.kept(s, found) ** <message(W", "ensures <message(W"]),
  spirea("a loan may promise anything", "crash-locks", "CRASH-BORROW", ["body crash <PC> q()", "body"]),
  core("any ghost update is allowed", "ghosts", "GHOST-UPDATE", [/ *suppose \{[^}]*\}\n/, ""]),
  igps("iGPS: a read assertion need not be knowledge", "contest", "PROTOCOL-READ-KNOWLEDGE", NO_STEPS),
  igps("iGPS: a write may move to any state", "orders", "iGPS-WRITE", NO_RACING_CHECK),
  igps("iGPS: any guard opens an escrow", "escrows", "iGPS-ESCROW-ELIM", [/ *isolated \{[^}]*\}\n/, ""]),
  igps("iGPS: half of a permit buys the cell back", "fractions", "iGPS-FRAC-RECLAIM", ["id, 1)", "id, 1/2)"]),
  igps("iGPS: ghost code has the share in the middle of a step", "reclaims", "iGPS-FRAC-SW-WRITE",
    [/ghost;\s*(ensures permit.*)/, "$1 ghost;"]),
  igps("iRSL: a value is acquired at every read", "rsl-messages", "RSL-READ", ["not (result in taken)", "true"]),
  igps("iRSL: the right to acquire splits in any way", "rsl-messages", "RSL-SPLIT", [/ *isolated \{[^}]*\}\n/, ""]),
  cosmo("Cosmo: an invariant stays open for many steps", "invariant-counters", "INV-OPEN", ["body atomic", "body"]),
];
