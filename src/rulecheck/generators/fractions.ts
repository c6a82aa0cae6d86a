// Fractional protocols: threads share a cell, and then it is bought back and freed.
import { block, lines, par, type Family, type Workshop } from "./family.js";

const RISING = `protocol Rising: int for int {
  order(a, b) = a <= b;
  read(s, v) = s == v;
}`;

const ending = (dice: Workshop["dice"]): string =>
  lines("free(c);", dice.slip("the cell is read after it is freed", "", "!c;"));

/** One writer, or several that only add. The cell then gets a second identity, with a lower value. */
function counting({ dice }: Workshop): string {
  const isSingle = dice.chance(50);
  const [mine, theirs] = isSingle ? ["writer_part", "reader_part"] : ["observed_part", "observed_part"];
  const part = (kind: string, state: string): string => `${kind}(c, Rising, ${state}, 1/2)`;
  const [update, rival] = dice.shuffled(["faa(c, 1);", "let won = cas(c, 0, 1);"]);
  const raise = lines(isSingle ? "c := !c + 1;" : update);
  const watch = lines(
    "let earlier = !c;",
    `assert earlier ${dice.slip("the reader expects no change", "<=", "==")} !c;`,
  );
  const branches = [
    [`requires ${part(mine, "0")} ensures ${part(isSingle ? mine : "stored_part", "1")}`, raise],
    [`requires ${part(theirs, "0")} ensures ${part(theirs, "_")}`, lines(watch, !isSingle && rival)],
  ] as const;
  const start = `${isSingle ? "fractional_writer" : "fractional"}(c, Rising, 0);`;
  const [[ownClauses], [, other]] = branches;
  return lines(
    RISING,
    block(
      "main",
      "let c = atomic(0);",
      start,
      dice.flaw("the cell is reclaimed with half")
        ? [
            block(`fork requires ${part(theirs, "0")}`, other),
            par([
              [ownClauses, raise],
              ["", ""],
            ]),
          ]
        : par(branches),
      "reclaim(c, Rising);",
      `assert !c >= ${dice.slip("the last value is overrated", "1", "4")};`,
      "c := 0;",
      start,
      `assert !c >= ${dice.slip("an observation outlives its protocol", "0", "1")};`,
      "reclaim(c, Rising);",
      ending(dice),
    ),
  );
}

/** Plain writes, which may race and so must all be in a final state. */
function flagging({ dice }: Workshop): string {
  const isWrong = dice.flaw("a plain write is not in a final state");
  const clauses = "requires observed_part(c, Level, 0, 1/2) ensures observed_part(c, Level, _, 1/2)";
  return lines(
    `protocol Level: int for int {
      order(a, b) = min(a, 2) <= min(b, 2);
      read(s, v) = s == v && v <= 2;
    }`,
    block(
      "main",
      "let c = atomic(0);",
      "fractional(c, Level, 0);",
      par([
        [clauses, "c := 2;\nassert !c == 2;"],
        [clauses, `c := ${isWrong ? 1 : 2};`],
      ]),
      "reclaim(c, Level);",
      ending(dice),
    ),
  );
}

/** The last write holds a resource, which one thread may take: by reclaiming, or by replacing the write. */
function holding({ dice }: Workshop): string {
  const isSingle = dice.chance(35);
  const step = isSingle ? "c := 1" : "faa(c, 1)";
  const isEarly = dice.flaw("the cell is reclaimed within a step");
  const take = "reclaim(c, Holds);";
  return lines(
    `protocol Holds for int {
      full(_, _) = data |-> _;
    }`,
    "global data: ref<int> = 0;",
    block(
      "main",
      "let c = atomic(0);",
      `${isSingle ? "fractional_writer" : "fractional"}(c, Holds, ());`,
      isEarly ? `${step} with ghost { ${take} };` : [`${step};`, take],
      // Two copies of the resource would prove anything.
      isEarly && "assert false;",
      "free(data);",
      ending(dice),
    ),
  );
}

export const FRACTIONS: Family = { name: "fractions", needs: ["permit", "free"], generate: counting };
export const RECLAIMS: Family = {
  name: "reclaims",
  needs: ["permit", "free"],
  generate: (workshop) => workshop.dice.pick([flagging, holding])(workshop),
};
