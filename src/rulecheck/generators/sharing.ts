// Threads with no protocol: disjoint cells, fractions, read-only cells, and what the end of a `par` orders.
import { block, lines, par, threads, type Family, type Workshop } from "./family.js";

function generate({ dice, has }: Workshop): string {
  const persistent = has("flush");
  const isReadOnly = has("readonly_points_to") && dice.chance(50);
  const share = isReadOnly ? "requires readonly s |-> 3" : "requires s |->[1/2] 3";
  const look = lines("assert !s == 3;", persistent && dice.chance(50) && "flush s;");
  const intrude = dice.slip("a write to a cell that others read", "", "s := 4;");
  const order = persistent && dice.pick(["in the branch", "waited for", "after the join"]);
  const flush = order && dice.slip("no flush", "flush x;");
  const first = lines(
    look,
    "x := 1;",
    order === "in the branch" && [flush || "", dice.slip("no fence in the branch", "fence;")],
    order === "waited for" && [flush || "", dice.slip("a fence does not wait", "fence_sync;", "fence;")],
  );
  const second = lines(look, intrude, dice.slip("two threads share a cell", "y := 2;", "x := 2;"));
  const joins = dice.chance(75);
  const branches = [
    [share, first],
    [share, second],
  ] as const;
  const after = lines(
    "assert !x == 1;",
    order === "after the join" && flush,
    order && order !== "waited for" && dice.slip("no fence after the join", "fence;"),
    "z := 1;",
  );
  const survivors = isReadOnly ? "assert !s == 0 || !s == 3;" : "";
  return lines(
    ["s", "x", "y", "z"].map((name) => `global ${name}: ref<int> = 0;`),
    block("main", "s := 3;", joins ? [par(branches), after] : threads(dice, branches)),
    persistent &&
      joins &&
      block(
        "recover",
        "assert !z == 0 || !x == 1;",
        dice.slip("a crash state is overlooked", survivors, "assert !s == 3;"),
      ),
  );
}

export const SHARING: Family = { name: "sharing", needs: ["points_to"], generate };
