// Invariants that promise what a crash leaves, under sequential consistency.
import { block, lines, star, threads, type Family, type Workshop } from "./family.js";

const COUNTERS = 'import "std/ghost/counter.spr";';
const opened = (body: string): string => `open inv(shared) { ${body} }`;

/** A flag that is raised only once the data is saved, by any of several threads. */
function publish({ dice }: Workshop): string {
  const raise = opened(dice.pick(["flag := 1;", "let won = cas(flag, 0, 1);"]));
  const save = [
    opened("data := 7; obtain n: int :: counter(stage, n); raise_counter(stage, max(n, 1));"),
    opened(`${dice.slip("no flush", "flush data;")} raise_counter(stage, 2);`),
  ];
  const writer = lines(dice.flaw("the flag comes first") ? [raise, ...save] : [...save, raise]);
  const reader = block(
    `if ${opened("obtain n: int :: counter(stage, n); raise_counter(stage, n); !flag")} == 1`,
    `assert ${opened("!data")} == 7;`,
  );
  const isWrong = dice.flaw("the promise is more than a crash leaves");
  const promise = (data: string, flag: string): string =>
    isWrong ? `${data} != 7 || ${flag} == 1` : `${flag} != 1 || ${data} == 7`;
  const isTwice = dice.flaw("one promise is collected twice");
  const shared = star(
    "counter(stage, n) ** cached(data, d, ds) ** cached(flag, f, fs)",
    "n <= 2 && f in fs && (n >= 1 ==> d == 7) && (n == 2 ==> ds == set(7)) && (1 in fs ==> n == 2)",
  );
  return lines(
    COUNTERS,
    "ghost global stage: Name = new_counter(0);",
    ["data", "flag"].map((name) => `global ${name}: atomic<int> = 0;`),
    `pred shared() = exists n: int, d: int, f: int, ds: set<int>, fs: set<int> :: ${shared};`,
    `pred left() = exists d: int, f: int :: durable data |-> d ** durable flag |-> f ** ${promise("d", "f")};`,
    "lemma start() -> Name requires shared() ensures inv(shared) ** promised(left) {",
    "establish_durable(shared, left);",
    "stage",
    "}",
    "ghost global started: Name = start();",
    block(
      "main",
      threads(dice, [
        ["requires inv(shared)", writer],
        ["requires inv(shared)", dice.pick([writer, reader])],
      ]),
    ),
    `recover requires ${star("left()", isTwice && "left()")}`,
    block("", `assert ${isTwice ? "false" : promise("!data", "!flag")};`),
  );
}

/** A cell that `main` hands to a thread through an invariant, in its last step. */
function handOver({ dice }: Workshop): string {
  const handed = dice.slip("a cell that the recovery needs is handed over", "spare", "needed");
  return lines(
    COUNTERS,
    "ghost global up: Name = new_counter(0);",
    ["needed", "spare", "full"].map((name) => `global ${name}: atomic<int> = 0;`),
    `pred shared() = exists b: int :: full |-> b ** counter(up, b) ** b <= 1 ** (b == 1 ==> ${handed} |-> _);`,
    block(
      "main",
      "establish(shared);",
      block(
        "fork requires inv(shared)",
        `let b = ${opened("let b = !full; raise_counter(up, b); b")};`,
        block("if b == 1", opened(`${handed} := 1;`)),
      ),
      opened(`${dice.pick(["full := 1;", "let won = cas(full, 0, 1);"])} raise_counter(up, 1);`),
    ),
    block("recover requires durable needed |-> 0", "assert !needed == 0;"),
  );
}

/** A pointer to a cell that is read-only and saved. */
function constants({ dice }: Workshop): string {
  const [flush, discard] = [dice.slip("no flush", "flush made;"), "ghost { fix(made); }"];
  return lines(
    "global first: ref<int> = 5;",
    "global pointer: ref<ref<int>> = first;",
    "lemma fix(c: ref<int>) requires readonly c |-> 5 ensures readonly c |-> 5 { }",
    block(
      "main",
      "let made = ref(5);",
      dice.shuffled([flush, discard]),
      "pointer := made;",
      dice.slip("a read-only cell is written", "", "made := 6;"),
      dice.chance(50) && "flush pointer;",
      "let scratch = ref(0);",
      "free(scratch);",
      dice.slip("a freed cell is read", "", "let seen = !scratch;"),
    ),
    block("recover", "assert !(!pointer) == 5;"),
  );
}

const NEEDS = ["inv", "cached"];

export const PROMISES: Family = { name: "promises", needs: NEEDS, generate: publish };
export const PROMISE_HANDOVER: Family = { name: "promise-handover", needs: NEEDS, generate: handOver };
export const CONSTANTS: Family = { name: "constants", needs: NEEDS, generate: constants };
