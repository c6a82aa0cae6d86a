// Ghost state of a user's own algebra, which rules out a branch that the program then must not take.
import { block, lines, type Family, type Workshop } from "./family.js";

function generate({ dice, has }: Workshop): string {
  const most = dice.between(2, 4);
  const held = dice.between(1, most);
  const start = dice.flaw("invalid ghost state is allocated") ? most + 1 : held;
  const target = dice.flaw("an update makes something of nothing") ? most + 1 : held - 1;
  const isLawless = dice.flaw("a part of a valid element is invalid");
  const isTorn = dice.flaw("one piece is used twice");
  const isAbsurd = start > most || target > most || isLawless || isTorn;
  const piece = (n: number | string): string => `own(g, Coins { count: ${n} })`;
  return lines(
    "struct Coins { count: int }",
    `algebra Coins {
      unit = Coins { count: 0 };
      compose(a, b) = Coins { count: if a.count < 0 || b.count < 0 { -1 } else { a.count + b.count } };
      valid(a) = 0 <= a.count && a.count <= ${most}${isLawless ? " && a.count != 1" : ""};
      without(a, b) = Coins { count: a.count - b.count };
    }`,
    "ghost global g: Name = mint();",
    "lemma mint() -> Name",
    `ensures ${piece(isLawless ? 2 : start).replace("g,", "result,")}`,
    block("", `new_ghost(Coins { count: ${isLawless ? 2 : start} })`),
    "fn spend(n: int)",
    `requires ${piece("n")}`,
    block("", `assert n <= ${most}${isLawless ? " && n != 1" : ""};`),
    block(
      "main",
      isLawless
        ? "spend(1);"
        : start > most
          ? `spend(${start});`
          : [
              `update_ghost(g, Coins { count: ${held} }, Coins { count: ${target} });`,
              `spend(${isTorn ? most + 1 : target});`,
            ],
    ),
    has("flush") && !isAbsurd && dice.chance(50) && lines("recover", `requires ${piece(0)}`, "{ }"),
  );
}

export const GHOSTS: Family = { name: "ghosts", needs: ["own"], generate };
