import fc from "fast-check";
import { adviseSource, explored, stripped, weakenings } from "./support.js";

const CELLS = ["a", "b", "c", "d"];
const HEAD = `global a: ref<int> = 0;
global b: ref<int> = 0;
global c: atomic<int> = 0;
global d: ref<int> = 0;
global root: ref<ref<int>> = a;
`;
const HELPER = "fn put(cell: ref<int>, value: int) {\n  cell := value;\n}\n";

const step = fc.record({
  cell: fc.constantFrom(...CELLS),
  form: fc.constantFrom("plain", "plain", "call", "branch", "publish"),
  noise: fc.array(fc.constantFrom("fence;", "fence_sync;", ...CELLS.map((cell) => `flush ${cell};`)), {
    maxLength: 2,
  }),
});
const claim = fc.record({
  first: fc.nat(),
  second: fc.nat(),
  isExact: fc.constantFrom(false, false, false, true),
});

/** Step `i` writes `i + 1`. A claim says that one write implies an earlier one, or (often falsely) just that one. */
const program = fc
  .tuple(fc.array(step, { minLength: 2, maxLength: 5 }), fc.array(claim, { minLength: 1, maxLength: 3 }))
  .map(([steps, claims]) => {
    const body = steps.flatMap(({ cell, form, noise }, i) => {
      const write = `${cell} := ${i + 1};`;
      const forms = {
        plain: [write],
        call: [cell === "c" ? `cas(c, !c, ${i + 1});` : `put(${cell}, ${i + 1});`],
        branch: [`if !a <= !b {`, write, "} else {", `${cell} := ${i + 1} + 0;`, "}"],
        publish: [`let new${i} = ref(${i});`, write, `root := new${i};`],
      };
      return [...forms[form], ...noise].map((line) => `  ${line}\n`);
    });
    const checks = claims.map(({ first, second, isExact }) => {
      const later = 1 + (second % (steps.length - 1));
      const earlier = first % later;
      return `  assert !${steps[later]?.cell} < ${later + 1} || !${steps[earlier]?.cell} ${isExact ? "==" : ">="} ${earlier + 1};\n`;
    });
    const helper = body.some((line) => line.includes("put(")) ? HELPER : "";
    return `${HEAD}${helper}main {\n${body.join("")}}\nrecover {\n  assert !(!root) >= 0;\n${checks.join("")}}\n`;
  });

/** An array makes each proof several times slower, so only some programs have one. */
const programs = fc
  .tuple(program, fc.nat(5))
  .map(([text, die]) =>
    die === 5
      ? text.replace("d: ref<int> = 0", "row: array<ref<int>> = array(2, ref(0))").replace(/\bd\b/g, "row[1]")
      : text,
  );

/** Every write is durable before the next: the most that ordering can do. */
function strictlyOrdered(text: string) {
  return text.replace(/(?:(\S+) := .*|let (\w+) = .*|cas\((c),.*);/g, (all, ...cells) => {
    return `${all} flush ${cells.slice(0, 3).find(Boolean)}; fence_sync;`;
  });
}

test("on random loop-free programs the result is safe, with nothing to spare, and a refusal is right", async () => {
  const numRuns = Number(process.env.ADVISE_RUNS ?? 10);
  const seen: string[] = [];
  await fc.assert(
    fc.asyncProperty(programs, async (text) => {
      const { status, result, complete } = await adviseSource(text);
      seen.push(status);
      expect(complete).toBe(true);
      expect(stripped(result)).toBe(stripped(text));
      if (explored(strictlyOrdered(text)) === "unsafe") return expect(status).toBe("unrepairable");
      expect(status === "repairable").toBe(explored(text) === "unsafe");
      expect(explored(result)).toBe("safe");
      expect(weakenings(result).filter((weaker) => explored(weaker) !== "unsafe")).toEqual([]);
    }),
    { seed: 6, numRuns, endOnFailure: true },
  );
  expect(seen.filter((status) => status === "repairable").length).toBeGreaterThan(numRuns / 3);
  expect(seen).toEqual(expect.arrayContaining(["improvable", "unrepairable"]));
}, 900_000);
