// Functions with atomic contracts, and clients that call them within invariants of their own.
import type { Dice } from "./dice.js";
import { TOKENS, block, lines, par, threads, tokens, type Family, type Workshop } from "./family.js";

const FRACTIONS = 'import "std/ghost/fraction.spr";';
const halves = (...names: string[]): string[] =>
  names.map((name) => `ghost global ${name}: Name = new_halves(0);`);
const mine = (body: string): string => `open inv(mine) { ${body} }`;

/** How a library keeps the counter `c`: its caller owns the cell, or its own invariant does. */
interface Keeping {
  declarations: string[];
  clauses: string;
  start: string;
  /** One step on `c`. */
  step(code: string): string;
}

const BY_CALLER: Keeping = {
  declarations: ["pred count(n: int) = c |-> n;"],
  clauses: "requires true",
  start: "",
  step: (code) => code,
};

const BY_LIBRARY: Keeping = {
  declarations: [
    ...halves("g"),
    "pred count(n: int) = ghost_var(g, 1/2, n);",
    "pred shared() = exists n: int :: c |-> n ** count(n);",
  ],
  clauses: "requires inv(shared) opens shared",
  start: "establish(shared);",
  step: (code) =>
    `open inv(shared) { ${code} with ghost { obtain now: int :: c |-> now; set_halves(g, now); } }`,
};

/** The body of `add`, which adds `by` to the counter and returns what that was. */
function adder(
  dice: Dice,
  { step }: Keeping,
  by: number,
  clauses: string,
): { helpers: string; body: string } {
  const faa = (amount: number): string => step(`faa(c, ${amount})`);
  const read = `let seen = peek(this_call) { ${step("!c")} };`;
  const swap = `commit(this_call, seen) if result { ${step(`cas(c, seen, seen + ${by})`)} }`;
  const atOnce = `commit(this_call, result) { ${faa(by)} }`;
  const wrong = Object.entries({
    "the commit rests on an earlier read": lines(
      read,
      `commit(this_call, seen) { ${step(`(c := seen + ${by})`)} }`,
      "seen",
    ),
    "a peek changes the state": lines(
      `peek(this_call) { ${faa(1)} };`,
      `let old = commit(this_call, result - 1) { ${faa(by - 1)} };`,
      "old - 1",
    ),
    "the call commits twice": lines(`let first = ${atOnce};`, atOnce),
    "the call does not commit": lines(read, "seen"),
    "the call returns what it did not commit": lines(`let old = ${atOnce};`, "old + 1"),
    "a commit has two steps": `commit(this_call, result) { let old = ${faa(1)}; ${faa(by - 1)}; old }`,
  }).filter(([flaw]) => dice.flaw(flaw));
  const byHelper = (): string =>
    lines(
      "let box = atomic(None);",
      "let key = new_token();",
      "establish(reply(box, this_call, key));",
      block(
        "fork requires add::pending(this_call)",
        `let old = ${atOnce};`,
        "open inv(reply(box, this_call, key)) { box := Some(old); }",
      ),
      block(
        "while true invariant token(key)",
        "if let Some(old) = open inv(reply(box, this_call, key)) { !box } { return old; }",
        dice.slip("the caller does not wait for its helper", "", "return 0;"),
      ),
      "0",
    );
  const right = dice.any(
    () => atOnce,
    () => lines(block("while true", read, `let won = ${swap};`, "if won { return seen; }"), "0"),
    () => lines(read, `let won = ${swap};`, "if won { seen } else { commit(this_call, result) { add() } }"),
    () => "commit(this_call, result) { inner() }",
    byHelper,
  );
  const helpers = lines(
    right.includes("inner()") && block(`fn inner() -> int ${clauses}`, atOnce),
    right.includes("reply(") &&
      "pred reply(box: atomic<Option<int>>, t: Name, key: Name) = exists v: Option<int> :: box |-> v ** " +
        "match v { None => true, Some(old) => token(key) || add::committed(t, _, old) };",
  );
  return { helpers, body: wrong[0]?.[1] ?? right };
}

/** Two threads add to a counter. Each sees a multiple of what they add, and in the end nothing is lost. */
function counters({ dice }: Workshop): string {
  const keeping = dice.pick([BY_CALLER, BY_LIBRARY]);
  const by = dice.pick([2, 3]);
  const clauses = `${keeping.clauses} atomically n: int { requires count(n) ensures count(n + ${by}) ** result == n }`;
  const { helpers, body } = adder(dice, keeping, by, clauses);
  const isSplit = dice.flaw("a block has two calls");
  const call = (own: string, times: number): string =>
    dice.pick([
      mine(`add() with ghost { set_halves(${own}, ${times}); }`),
      mine(`let old = add(); set_halves(${own}, ${times}); old`),
    ]);
  const thread = (own: string): [string, string] => [
    `requires ghost_var(${own}, 1/2, 0) ensures ghost_var(${own}, 1/2, 1)`,
    lines(`let old = ${call(own, 1)};`, `assert old == 0 || old == ${by};`),
  ];
  const twice = mine(`let one = add(); let two = add(); assert two == one + ${by}; set_halves(a, 1);`);
  const [first, second] = [thread("a"), thread("b")];
  return lines(
    FRACTIONS,
    TOKENS,
    "global c: atomic<int> = 0;",
    keeping.declarations,
    halves("a", "b"),
    "pred mine() = exists x: int, y: int :: ghost_var(a, 1/2, x) ** ghost_var(b, 1/2, y) ** " +
      `count(${by} * (x + y)) ** 0 <= x && x <= 2 && 0 <= y && y <= 1 && (x == 2 ==> y == 1);`,
    helpers,
    block(`fn add() -> int ${clauses}`, body),
    block(
      "main",
      keeping.start,
      "establish(mine);",
      par([isSplit ? [first[0], twice] : first, second]),
      `assert ${call("a", 2)} == ${2 * by};`,
    ),
  );
}

/** Each flaw has the one cell twice, and would prove anything. */
function masks({ dice }: Workshop): string {
  const isShared = dice.flaw("the client opens what the library lists");
  const isUnlisted = dice.flaw("the library does not list what it opens");
  const isNested = dice.flaw("two calls are open at once");
  const isEarly = dice.flaw("the ordinary precondition comes from the client's invariant");
  const isWrong = isShared || isUnlisted;
  const [cell, invariant] = isWrong ? ["c", "shared"] : ["d", "mine"];
  const absurd = isWrong || isNested || isEarly ? "assert false;" : "";
  const nest = dice.pick([
    (code: string): string => `open inv(shared) { commit(this_call, ()) { ${code} } }`,
    (code: string): string => `commit(this_call, ()) { open inv(shared) { ${code} } }`,
    (code: string): string =>
      `open inv(shared) { !c with ghost { commit(this_call, ()) { } }; ${code && absurd} }`,
  ]);
  const contract = `atomically { requires ${cell} |-> _ ensures ${cell} |-> _ }`;
  const both = isNested
    ? `commit(this_call, ()) { commit(outer::pending(t), ()) { ${absurd} } }`
    : "commit(this_call, ()) { } commit(outer::pending(t), ()) { }";
  const call = (code: string): string => `open inv(${invariant}) { ${code} }`;
  return lines(
    ["c", "d"].map((name) => `global ${name}: atomic<int> = 0;`),
    "pred shared() = c |-> _;",
    "pred mine() = d |-> _;",
    block(
      `fn touch() requires inv(shared) ${isEarly ? "** d |-> _" : ""} ${isUnlisted ? "" : "opens shared"} ${contract}`,
      nest(isWrong || isEarly ? absurd : ""),
    ),
    block(
      `fn inner() given t: Name requires outer::pending(t) ${contract} ensures outer::committed(t, ())`,
      both,
    ),
    block(`fn outer() requires inv(${invariant}) ${contract}`, call("inner();")),
    block(
      "main",
      "establish(shared);",
      "establish(mine);",
      threads(dice, [
        ["", call("touch();")],
        ["", call(dice.pick(["outer();", "touch();"]))],
      ]),
      call("outer();"),
    ),
  );
}

/** Non-atomic data travels at a view that is an argument of the contracts. */
function messages({ dice }: Workshop): string {
  const isUnread = dice.flaw("the receiver does not acquire the view");
  const isLate = dice.flaw("the data is written after the call");
  const send = ["obtain V: View :: seen(V) ** (data |-> 37) @ V;", mine("send() with (V = V);")];
  const receive = lines(`let ready = ${mine("receive()")};`, block("if ready", "assert !data == 37;"));
  return lines(
    TOKENS,
    tokens("claim"),
    "global data: ref<int> = 0;",
    "global flag: atomic<int> = 0;",
    "pred mine() = exists v: int, W: View :: stores(flag, v, W) ** (v == 1 ==> (token(claim) || (data |-> 37) @ W));",
    block(
      "fn send() given V: View requires seen(V) " +
        "atomically v: int, U: View { requires stores(flag, v, U) ensures exists W: View :: stores(flag, 1, W) ** included(V, W) }",
      "commit(this_call, ()) { flag := 1; }",
    ),
    block(
      "fn receive() -> bool atomically v: int, W: View { requires stores(flag, v, W) ensures stores(flag, v, W) ** result == (v == 1) } ensures seen(W)",
      isUnread ? "commit(this_call, true) { } true" : "commit(this_call, result) { !flag == 1 }",
    ),
    block(
      "main",
      "establish(mine);",
      threads(dice, [
        [
          "requires data |-> 0",
          lines(isLate ? [mine("send() with (V = bottom());"), "data := 37;"] : ["data := 37;", ...send]),
        ],
        ["requires token(claim)", receive],
      ]),
    ),
  );
}

/** A flag is raised once the data is saved, all by atomic calls, and a crash may strike within any of them. */
function stores({ dice }: Workshop): string {
  const isShared = dice.chance(50);
  const call = (code: string, stage?: number): string =>
    isShared ? mine(`${code}; ${stage ? `set_halves(stage, ${stage});` : ""}`) : `${code};`;
  const flush = dice.slip("the call that persists does not flush", "flush x;");
  const scribble = dice.slip("a peek writes for a moment", "", "peek(this_call) { x := 1; }");
  const save = [call("put(data, 7)", 1), dice.slip("the data is not persisted", call("persist(data)", 2))];
  const raise = call("put(flag, 1)");
  const isEarly = dice.flaw("the flag comes first");
  const contract = (after: string): string =>
    `atomically old: int, may: set<int> { requires cached(x, old, may) ensures ${after} }`;
  return lines(
    FRACTIONS,
    halves("stage"),
    ["data", "flag"].map((name) => `global ${name}: atomic<int> = 0;`),
    "pred mine() = exists n: int, d: int, f: int, ds: set<int>, fs: set<int> :: " +
      "ghost_var(stage, 1/2, n) ** cached(data, d, ds) ** cached(flag, f, fs) ** " +
      "(n >= 1 ==> d == 7) && (n == 2 ==> ds == set(7)) && (1 in fs ==> n == 2);",
    "pred left() = exists d: int, f: int :: durable data |-> d ** durable flag |-> f ** f != 1 || d == 7;",
    block(
      `fn put(x: atomic<int>, v: int) ${contract("cached(x, v, union(may, set(v)))")}`,
      scribble,
      "commit(this_call, ()) { x := v; }",
    ),
    block(
      `fn persist(x: atomic<int>) ${contract("durable x |-> old")}`,
      `commit(this_call, ()) { ${flush} }`,
    ),
    block(
      "main",
      isShared && "establish_durable(mine, left);",
      isEarly ? [raise, ...save] : [...save, raise],
      scribble && call("put(data, 7)"),
    ),
    block("recover requires left()", "assert !flag != 1 || !data == 7;"),
  );
}

const needs = ["pending_call", "inv"];

export const ATOMIC_COUNTERS: Family = { name: "atomic-counters", needs, generate: counters };
export const ATOMIC_MASKS: Family = { name: "atomic-masks", needs, generate: masks };
export const ATOMIC_MESSAGES: Family = {
  name: "atomic-messages",
  needs: [...needs, "stores"],
  generate: messages,
};
export const ATOMIC_STORES: Family = { name: "atomic-stores", needs: [...needs, "cached"], generate: stores };
