// Racing writes, each of which picks its state by where it lands.
import type { Dice } from "./dice.js";
import { TOKENS, block, lines, par, threads, tokens, type Family, type Workshop } from "./family.js";

function ranked(dice: Dice): string {
  const isFixed = dice.flaw("a write names its rank in advance");
  const count = isFixed ? 2 : dice.between(1, 2);
  const values = Array.from({ length: count }, (_, i) => i + 1);
  const writers = values.map(
    (v) => [`requires token(t${v})`, `c := ${v} with (among = of_value(${v}));`] as const,
  );
  const observer = lines(
    "let a = !c;",
    "let b = !c;",
    `assert ${isFixed ? "a <= b" : dice.slip("the observer expects no change", "a == 0 || b != 0", "a == b")};`,
  );
  const rank = isFixed
    ? "w.rank == if v == 0 { 0 } else if v == 1 { 1 } else { 2 }"
    : "(v == 0) == (w.rank == 0)";
  return lines(
    TOKENS,
    "struct Write { rank: frac, value: int }",
    `pred of_value(v: int, w: Write) = w.value == v && ${rank} && w.rank >= 0;`,
    `protocol Ranked: Write for int {
      order(a, b) = a.rank < b.rank || a == b;
      kept(w, v) = of_value(v, w) ** match v { 0 => token(t0), 1 => token(t1), _ => v == 2 ** token(t2) };
    }`,
    tokens("t0", "t1", "t2"),
    "global c: atomic<int> = 0 with Ranked with (state = Write { rank: 0, value: 0 });",
    block("main", threads(dice, [...writers, ["", observer]])),
  );
}

/**
 * Each thread writes one cell and updates the other. Both updates can land before the writes, though
 * no order of the steps explains that; a state that says "after the update" lets a proof deny it.
 */
function crossed(): string {
  const late = (cell: string): string => `cas(${cell}, 0, 2) with (state = true) && !${cell} == 1`;
  return lines(
    'import "std/ghost/fraction.spr";',
    "pred x_written() = ghost_value(x_done, true);",
    "pred x_fits(late: bool) = (late == true ** ghost_value(y_late, false)) || late == false;",
    "pred y_fits(late: bool) = (late == true ** x_written()) || late == false;",
    `protocol X: bool for int {
      order(a, b) = a ==> b;
      kept(late, v) = late ==> (ghost_value(y_late, false) || (v != 1 ** x_written()));
    }`,
    `protocol Y: bool for int {
      order(a, b) = a ==> b;
      kept(late, v) = y_fits(late) ** (v == 1 ==> ghost_value(y_late, late));
    }`,
    ["x_done", "y_late"].map((name) => `ghost global ${name}: Name = new_ghost_var(false);`),
    ["x", "y"].map(
      (name) => `global ${name}: atomic<int> = 0 with ${name.toUpperCase()} with (state = false);`,
    ),
    ["a", "b"].map((name) => `global ${name}: ref<bool> = false;`),
    block(
      "main",
      par([
        [
          "requires ghost_var(x_done, 1, false)",
          lines(
            "x := 1 with (among = x_fits);",
            "set_ghost_var(x_done, true);",
            "discard(x_done, true);",
            `a := ${late("y")};`,
          ),
        ],
        [
          "requires ghost_var(y_late, 1, false)",
          lines(
            "y := 1 with (among = y_fits) with ghost {",
            "obtain late: bool :: observed(y, late);",
            "set_ghost_var(y_late, late);",
            "discard(y_late, late);",
            "};",
            `b := ${late("x")};`,
          ),
        ],
      ]),
      "assert not (!a && !b);",
    ),
  );
}

function generate({ dice }: Workshop): string {
  return dice.flaw("an update lands before a write in an earlier state") ? crossed() : ranked(dice);
}

export const RACING: Family = { name: "racing", needs: ["observed", "among"], generate };
