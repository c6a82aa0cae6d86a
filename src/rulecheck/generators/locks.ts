// Threads that keep two cells equal under a spin lock, in whichever way the logic builds one.
import type { Dice } from "./dice.js";
import { block, lines, threads, type Family, type Workshop } from "./family.js";

interface Lock {
  declarations: string;
  setUp?: string;
  /** True if it takes the lock. */
  attempt: string;
  /** The same by a read and a write. */
  naive: string;
  acquired?: string;
  release: string;
}

function protocolLock(resource: string, persistent: boolean, isGlobal: boolean): Lock {
  const initial = "with Lock with (state = true);";
  return {
    declarations: lines(
      block(
        "protocol Lock: bool for bool",
        `handed(live, held) = ${persistent ? "live && " : ""}not held ==> ${resource};`,
        persistent ? "crash(_) = false;" : "order(a, b) = true;",
      ),
      isGlobal && `global l: atomic<bool> = false ${initial}`,
    ),
    setUp: isGlobal ? "" : `let l = atomic(false) ${initial}`,
    attempt: "cas(l, false, true)",
    naive: "if !l { false } else { l := true; true }",
    acquired: persistent ? "fence;" : "",
    release: "l := false;",
  };
}

function invariantLock(dice: Dice): Lock {
  const opened = (body: string): string => `open inv(state) { ${body} }`;
  const inner = "if !l { false } else { l := true; true }";
  return {
    declarations: lines(
      "global l: atomic<bool> = false;",
      "pred state() = exists held: bool, V: View :: stores(l, held, V) ** (not held ==> equal() @ V);",
    ),
    setUp: "establish(state);",
    attempt: opened("cas(l, false, true)"),
    naive: dice.pick([opened(inner), `if ${opened("!l")} { false } else { ${opened("l := true;")} true }`]),
    release: opened("l := false;"),
  };
}

function client(dice: Dice, lock: Lock, work: (body: string) => string, bump: string): string {
  const attempt = dice.slip("the lock is taken in two steps", lock.attempt, `(${lock.naive})`);
  const check = "assert !x == !y;";
  const critical = lines(
    lock.acquired,
    dice.flaw("the lock is released early")
      ? [lock.release, work(lines(check, bump))]
      : [work(lines(check, bump)), lock.release],
    dice.slip("the lock is released twice", "", lock.release),
  );
  return lines(
    dice.slip("an access outside the lock", "", work(check)),
    dice.chance(50) ? block(`if ${attempt}`, critical) : [`while not ${attempt} {}`, critical],
  );
}

function volatile({ dice, has }: Workshop): string {
  const lock = has("inv") ? invariantLock(dice) : protocolLock("equal()", has("flush"), dice.chance(50));
  const bump = lines("x := !x + 1;", dice.slip("the invariant is not restored", "y := !y + 1;"));
  const branches = dice.several(2, 3, () => ["", client(dice, lock, (body) => body, bump)] as const);
  return lines(
    "global x: ref<int> = 0;",
    "global y: ref<int> = 0;",
    "pred equal() = exists n: int :: x |-> n ** y |-> n;",
    lock.declarations,
    block("main", lock.setUp, threads(dice, branches)),
  );
}

/** The lock guards a loan, on the promise that a crash leaves `y` at most one step behind `x`. */
function durable({ dice }: Workshop): string {
  const lock = protocolLock("loan(equal, close)", true, false);
  const persist = (cell: string): string[] => [
    `${cell} := !${cell} + 1;`,
    dice.slip(`no flush of ${cell}`, `flush ${cell};`),
    dice.slip(`no fence after ${cell}`, "fence_sync;"),
  ];
  const bump = lines(
    dice.flaw("the writes are swapped")
      ? [...persist("y"), ...persist("x")]
      : [...persist("x"), ...persist("y")],
  );
  const work = (body: string): string => block("open loan(equal, close)", body);
  const branches = dice.several(2, 2, () => ["", client(dice, lock, work, bump)] as const);
  const overstates = dice.flaw("the loan promises too much");
  const twice = dice.flaw("a promise is collected twice");
  const keeps = dice.flaw("the lender goes on writing");
  const lendsOnly = dice.flaw("an unopened loan promises what is not so");
  const promise = (x: string, y: string): string =>
    lendsOnly ? `${x} > ${y}` : overstates ? `${x} == ${y}` : `${x} == ${y} || ${x} == ${y} + 1`;
  return lines(
    "global x: ref<int> = 0;",
    "global y: ref<int> = 0;",
    "pred equal() = exists n: int :: durable x |-> n ** durable y |-> n;",
    `pred close() = exists m: int, n: int :: durable x |-> m ** durable y |-> n ** (${promise("m", "n")});`,
    lock.declarations,
    block(
      "main",
      "lend(equal, close);",
      keeps ? "y := 5;" : !lendsOnly && [lock.setUp ?? "", threads(dice, branches)],
    ),
    "recover",
    `requires close()${twice ? " ** close()" : ""}`,
    block("", `assert ${twice ? "false" : promise("!x", "!y")};`),
  );
}

export const PROTOCOL_LOCKS: Family = { name: "locks", needs: ["observed"], generate: volatile };
export const INVARIANT_LOCKS: Family = {
  name: "invariant-locks",
  needs: ["inv", "stores"],
  generate: volatile,
};
export const CRASH_LOCKS: Family = { name: "crash-locks", needs: ["loan", "observed"], generate: durable };
