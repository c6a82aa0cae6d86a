// Ghost state that a crash changes: by a fixed transformation, or by a pick that follows a cell.
import { block, lines, star, type Family, type Workshop } from "./family.js";

/** A token that a crash takes back or turns into a receipt. An unlawful `crash` would rule out every crash. */
function volatile({ dice, has }: Workshop): string {
  const left = dice.pick(["Nothing", "Spent"]);
  const unlawful = [
    dice.flaw("a crash makes a valid element invalid") && "if a == Held { Clash } else { a }",
    dice.flaw("a crash makes a token of knowledge") && "if a == Spent { Held } else { a }",
    dice.flaw("a crash makes a token of the unit") && "if a == Nothing { Held } else { a }",
  ].find(Boolean);
  return lines(
    "enum Right { Nothing, Held, Spent, Clash }",
    `algebra Right {
      unit = Nothing;
      compose(a, b) = if a == Nothing { b } else if b == Nothing || (a == b && a == Spent) { a } else { Clash };
      valid(a) = a != Clash;
      without(a, b) = if b == Held { Nothing } else { a };
      crash(a) = ${unlawful || `if a == Held { ${left} } else { a }`};
    }`,
    "lemma mint() -> Name ensures own(result, Held) { new_ghost(Held) }",
    "lemma note() -> Name ensures own(result, Spent) ** own(result, Spent) ** own(result, Nothing) ** own(result, Nothing)",
    "{ new_ghost(Spent) }",
    "ghost global g: Name = mint();",
    "ghost global h: Name = note();",
    "main { }",
    has("PC") &&
      (unlawful ? "recover requires false { assert false; }" : `recover requires own(g, ${left}) { }`),
  );
}

/** Two cells, each with ghost state that knows what the last crash left in it. */
function followers({ dice }: Workshop, byState: boolean): string {
  const isShared = dice.flaw("one name is taken to follow both cells");
  const isStale = dice.flaw("the pick is taken to be the first value");
  const holds = (cell: string, value: string): string =>
    byState
      ? `owns(${cell}, Rising, ${value}) ** persisted(${cell}, Rising, ${value})`
      : `durable ${cell} |-> ${value}`;
  const follows = (name: string, cell: string): string =>
    byState ? `follows_state(${name}, ${cell}, Rising)` : `follows_value(${name}, ${cell})`;
  const writes = ["x", "y"].map((cell) =>
    lines(dice.several(1, 2, (i) => lines(`${cell} := ${i + 1};`, dice.chance(40) && `flush ${cell};`))),
  );
  return lines(
    "enum Seen { Nothing, Seen(int), Clash }",
    `algebra Seen {
      unit = Nothing;
      compose(a, b) = if a == Nothing { b } else if b == Nothing || a == b { a } else { Clash };
      valid(a) = a != Clash;
      without(a, b) = a;
      crash(a, found: int) = match a { Seen(_) => Seen(found), _ => a };
    }`,
    byState && "protocol Rising: int for int { order(a, b) = a <= b; kept(s, v) = s == v; }",
    ["x", "y"].map((cell) => `global ${cell}: ref<int> = 0${byState ? " with Rising" : ""};`),
    `lemma watch(c: ref<int>) -> Name requires ${holds("c", "0")}`,
    `ensures ${star(holds("c", "0"), "own(result, Seen(0))", follows("result", "c"))}`,
    block("", "new_ghost(Seen(0)) with (follows = c)"),
    "ghost global g: Name = watch(x);",
    "ghost global h: Name = watch(y);",
    block("main", dice.shuffled(writes)),
    "recover requires exists v: int, w: int ::",
    star(
      [holds("x", "v"), holds("y", "w"), follows("g", "x"), follows("h", "y")],
      "own(g, Seen(v)) ** own(h, Seen(w))",
      isShared && "own(g, Seen(w))",
      isStale && "own(g, Seen(0))",
    ),
    block("", isShared && "assert !x == !y;", isStale && "assert !x == 0;"),
  );
}

export const VOLATILE: Family = { name: "volatile", needs: ["own"], generate: volatile };
export const FOLLOWERS: Family = {
  name: "followers",
  needs: ["follows_value"],
  generate: (workshop) => followers(workshop, false),
};
export const STATE_FOLLOWERS: Family = {
  name: "state-followers",
  needs: ["follows_state"],
  generate: (workshop) => followers(workshop, true),
};
