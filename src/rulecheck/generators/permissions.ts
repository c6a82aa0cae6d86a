// The release and acquire permissions of iRSL: messages that reads acquire, and locks that updates do.
import { block, lines, threads, type Family, type Workshop } from "./family.js";

function messages({ dice }: Workshop): string {
  const isCopied = dice.flaw("the right to acquire is copied");
  const second = isCopied ? "a" : "b";
  const right = (cell: string): string => `acq(flag, carries(${cell}), set())`;
  const receive = (cells: string[], sent: string): string => {
    const use = lines(cells.map((cell) => `assert !${cell} == 37;\n${cell} := 38;`));
    const again = dice.slip("a value is acquired twice", "", block("if !flag == 1", use));
    const waits = block(`while !flag != 1 invariant awaits(flag, ${sent}, 1)`);
    const raised = dice.slip("the reader does not wait", "!flag == 1", "!flag >= 0");
    return dice.chance(50) ? block(`if ${raised}`, use, again) : lines(waits, use, again);
  };
  const fill = "a := 37;\nb := 37;";
  const sender = [
    "requires a |-> _ ** b |-> _",
    lines(
      dice.flaw("the signal comes first") ? ["flag := 1;", fill] : [fill, "flag := 1;"],
      dice.slip("the sender keeps the data", "", "a := 39;"),
    ),
  ] as const;
  const isJoined = dice.chance(40);
  const readers = isJoined
    ? ([["requires acq(flag, both, set())", receive(["a", "b"], "both")]] as const)
    : ["a", second].map((cell) => [`requires ${right(cell)}`, receive([cell], `carries(${cell})`)] as const);
  return lines(
    "global a: ref<int> = 0;",
    "global b: ref<int> = 0;",
    "global flag: atomic<int> = 0;",
    "pred carries(cell: ref<int>, v: int) = v == 1 ==> cell |-> 37;",
    "pred both(v: int) = carries(a, v) ** carries(b, v);",
    block(
      "main",
      "release_acquire(flag, both);",
      `split_acq(flag, both, carries(a), carries(${second}));`,
      isJoined && `join_acq(flag, carries(a), carries(${second}), both);`,
      threads(dice, [sender, ...readers]),
    ),
  );
}

function locks({ dice }: Workshop): string {
  const critical = "count := !count + 1;\nassert !count % 2 == 1;\ncount := !count + 1;";
  const user = (): string => {
    const unlock = lines("lock := 0;", dice.slip("the lock is released twice", "", "lock := 0;"));
    const attempt = dice.pick(["cas(lock, 0, 1)", "faa(lock, 1) == 0"]);
    const wins = dice.slip("a read takes the lock", attempt, "!lock == 0");
    const test = dice.flaw("the loser goes on") ? `${wins} || true` : wins;
    // A failed `faa` leaves a value above 0, and so the lock stays held.
    return lines(dice.chance(50) && "let busy = !lock;", block(`if ${test}`, critical, unlock));
  };
  return lines(
    "global count: ref<int> = 0;",
    "global lock: atomic<int> = 0;",
    "pred guarded(v: int) = v >= 0 ** (v == 0 ==> exists n: int :: count |-> 2 * n);",
    block(
      "main",
      "release_update(lock, guarded);",
      threads(
        dice,
        dice.several(2, 3, () => ["", user()] as const),
      ),
    ),
  );
}

export const RSL_MESSAGES: Family = { name: "rsl-messages", needs: ["rel", "awaits"], generate: messages };
export const RSL_LOCKS: Family = { name: "rsl-locks", needs: ["rel", "rmw_acq"], generate: locks };
