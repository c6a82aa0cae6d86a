// A lemma about any protocol, which leans on the laws that every protocol is proved to obey.
import { block, lines, type Family, type Workshop } from "./family.js";

function generate({ dice }: Workshop): string {
  const reverses = dice.flaw("a crash reverses the order");
  const [low, gap] = [dice.below(3), dice.between(1, 2)];
  return lines(
    `protocol Level: (bool, int) for int {
      order(a, b) = a.0 == b.0 && a.1 <= b.1;
      kept(s, v) = s.1 == if s.0 { ${reverses ? "-v" : "v"} } else { v };
      crash(s) = (true, if s.0 { s.1 } else { ${reverses ? "-s.1" : "s.1"} });
    }`,
    "lemma stays_behind<State>(a: ref<int>, b: ref<int>, p: protocol<State, int>, s: State) -> bool",
    "requires owns_states(a, p, [s]) ** survives(a) ** persisted(b, p, s)",
    "ensures <PC> exists t: State :: owns(a, p, t) ** stored(b, p, t)",
    "{ true }",
    `global x: ref<int> = ${low} with Level with (state = (false, ${low}));`,
    `global y: ref<int> = ${low + gap} with Level with (state = (false, ${low + gap}));`,
    `ghost global behind: bool = stays_behind(x, y, Level, (false, ${low}));`,
    block("main", dice.chance(50) && `y := ${low + gap + 1} with (state = (false, ${low + gap + 1}));`),
    block("recover", `assert !x ${reverses ? ">=" : "<="} !y;`),
  );
}

export const GENERIC: Family = { name: "generic", needs: ["owns_states", "persisted"], generate };
