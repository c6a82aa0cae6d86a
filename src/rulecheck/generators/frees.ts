// Freeing a cell: after the threads that share it, and after the write that makes a recovery leave it alone.
import { block, lines, par, type Family, type Workshop } from "./family.js";

function generate({ dice, has }: Workshop): string {
  // A `par` forgets what a crash may leave in its cells, so a program has threads or a recovery.
  const crashes = has("flush") && dice.chance(70);
  const cells = dice.shuffled(["plain", "counted"]);
  const look = (cell: string): string => `assert !${cell} == 7;`;
  const half = "requires plain |->[1/2] 7 ** counted |->[1/2] 7";
  const unlink = lines(
    "linked := false;",
    crashes && dice.slip("the unlinking is not flushed", "flush linked;"),
    crashes && dice.slip("the unlinking is not fenced", dice.pick(["fence;", "fence;", "fence_sync;"])),
  );
  const release = lines(cells.map((cell) => `free(${cell});`));
  const use = dice.pick(["!counted;", "plain := 1;", "faa(counted, 1);", "cas(counted, 0, 1);"]);
  return lines(
    "global plain: ref<int> = 7;",
    "global counted: atomic<int> = 7;",
    "global linked: ref<bool> = true;",
    block(
      "main",
      !crashes &&
        par([
          [
            half,
            lines(cells.map(look), dice.slip("a thread frees what it shares", "", `free(${cells[0]});`)),
          ],
          [half, lines(cells.map(look))],
        ]),
      crashes && dice.flaw("the cells are freed first") ? [release, unlink] : [unlink, release],
      dice.slip("a cell is used after it is freed", "", use),
      dice.slip("a cell is freed twice", "", `free(${cells[1]});`),
    ),
    crashes &&
      block(
        "recover",
        block(dice.slip("the recovery ignores the link", "if !linked", "if true"), cells.map(look)),
      ),
  );
}

export const FREES: Family = { name: "frees", needs: ["free", "points_to"], generate };
