// A resource that the first write of an atomic cell holds, and that at most one thread may come to own.
import type { Dice } from "./dice.js";
import { TOKENS, block, lines, threads, tokens, type Family, type Workshop } from "./family.js";

/** The first write makes the offer. With `dies`, a crash withdraws it. */
function slot(isKept: boolean, offer: string, dies: boolean): string {
  return block(
    "protocol Slot: bool for int",
    isKept
      ? `kept(live, v) = v >= 0 ** (${offer});`
      : ["kept(_, v) = v >= 0;", `handed(live, v) = ${offer};`],
    dies && "crash(_) = false;",
  );
}

function taking(dice: Dice): string {
  const update = dice.pick(["cas(c, 0, 1)", "cas(c, 0, 1)", "faa(c, 1) == 0"]);
  return dice.slip(
    "a read takes the resource",
    update,
    dice.pick(["!c == 0", "!c == 0", "not cas(c, 5, 5) && !c == 0"]),
  );
}

/** Two threads try for the resource. */
function contest(dice: Dice, persistent: boolean): string {
  const isKept = dice.flaw("a read takes what is kept");
  const attempt = (): string =>
    block(
      `if ${isKept ? "!c == 0" : taking(dice)}`,
      persistent && "fence;",
      "assert !data == 0;",
      "data := 1;",
    );
  const restock = dice.slip("the resource is offered again", "", "c := 0;");
  return lines(
    slot(isKept, `${persistent ? "live && " : ""}v == 0 ==> data |-> 0`, persistent),
    "global data: ref<int> = 0;",
    "global c: atomic<int> = 0 with Slot with (state = true);",
    block(
      "main",
      threads(dice, [
        ["", lines(attempt(), restock)],
        ["", attempt()],
      ]),
    ),
  );
}

/** The winner keeps a token through a crash, which may undo the write that won it. */
function acrossCrash(dice: Dice): string {
  const isKept = dice.flaw("the resource is kept, and taken all the same");
  const revives = isKept || dice.flaw("the resource is handed out again after a crash");
  const offer = `${revives ? "" : "live && "}v == 0 ==> token(prize)`;
  const update = dice.pick(["cas(c, 0, 1)", "cas(c, 0, 1)", "faa(c, 1) == 0"]);
  // A recovery that counted up would have no end of states.
  const again = isKept ? "!c == 0" : "cas(c, 0, 1)";
  const concludes = revives || dice.flaw("the recovery counts on the write that won");
  return lines(
    TOKENS,
    slot(isKept, offer, !revives),
    tokens("prize"),
    "global c: atomic<int> = 0 with Slot with (state = true);",
    "global won: ref<int> = 0;",
    block("main", block(`if ${update}`, dice.chance(50) && "fence;", "won := 1;")),
    "recover",
    "requires exists w: int :: durable won |-> w ** (w == 1 ==> token(prize)) ** observed(c, _) ** survives(c)",
    block("", block("if !won == 1", `let free = ${again};`, concludes && "assert not free;")),
  );
}

export const CONTEST: Family = {
  name: "contest",
  needs: ["observed"],
  generate: ({ dice, has }: Workshop) => contest(dice, has("flush")),
};

export const HANDOVER: Family = {
  name: "handover",
  needs: ["observed", "survives"],
  generate: ({ dice }: Workshop) => acrossCrash(dice),
};
