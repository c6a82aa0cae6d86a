// Small random programs that use every operation, with threads, pointers and a recovery that writes.
import fc from "fast-check";

const GLOBALS = `
global x: atomic<int> = 0; global y: atomic<int> = 0; global a: ref<int> = 0; global b: ref<int> = 0;
global p: atomic<ref<int>> = a;`;

const atomic = fc.constantFrom("x", "y");
const cell = fc.constantFrom("x", "y", "x", "a", "b", "(!p)");
const small = fc.integer({ min: 0, max: 2 });

function statement(recovering: boolean): fc.Arbitrary<string> {
  const simple = fc.oneof(
    { weight: 4, arbitrary: fc.tuple(cell, small).map(([c, v]) => `${c} := ${v + 1};`) },
    { weight: 2, arbitrary: fc.tuple(cell, cell).map(([c, d]) => `${c} := !${d};`) },
    {
      weight: 2,
      arbitrary: fc
        .tuple(cell, fc.constantFrom("", "fence;", "fence_sync;"))
        .map(([c, f]) => `flush ${c}; ${f}`),
    },
    {
      weight: 3,
      arbitrary: fc
        .tuple(cell, fc.constantFrom("fence;", "fence_sync;"))
        .map(([c, f]) => `${c} := 1; flush ${c}; ${f}`),
    },
    { weight: 1, arbitrary: fc.constantFrom("fence;", "fence_sync;") },
    { weight: 2, arbitrary: fc.tuple(atomic, small).map(([c, v]) => `cas(${c}, ${v}, ${v + 1});`) },
    {
      weight: 2,
      arbitrary: fc.tuple(atomic, small).map(([c, v]) => (v ? `faa(${c}, 0);` : `cas(${c}, 1, 1);`)),
    },
    { weight: recovering ? 0 : 1, arbitrary: atomic.map((c) => `faa(${c}, 1);`) },
    {
      weight: 1,
      arbitrary: fc
        .constantFrom("p := n;", "flush n; fence; p := n;", "flush n; fence;")
        .map((s) => `{ let n = ref(2); ${s} }`),
    },
    { weight: 1, arbitrary: atomic.map((c) => `while !${c} == 0 {}`) },
  );
  const guarded = fc.tuple(cell, small, simple).map(([c, v, body]) => `if !${c} == ${v} { ${body} }`);
  return fc.oneof({ weight: 3, arbitrary: simple }, { weight: 1, arbitrary: guarded });
}

function block(most: number, recovering = false) {
  return fc.array(statement(recovering), { minLength: 1, maxLength: most }).map((all) => all.join(" "));
}

const claim = fc
  .tuple(cell, small, cell, small)
  .map(([c, v, d, w]) => `assert not (!${c} == ${v + 1} && !${d} == ${w});`);
const maybe = (part: fc.Arbitrary<string>) => fc.oneof(fc.constant(""), part);

const main = fc.oneof(
  block(5),
  fc.tuple(block(3), block(3), maybe(block(1))).map(([l, r, after]) => `par { ${l} } and { ${r} } ${after}`),
  fc.tuple(maybe(block(1)), block(2), block(2)).map(([before, l, r]) => `${before} fork { ${l} } ${r}`),
  fc.tuple(block(2), block(1), block(1)).map(([l, m, r]) => `par { ${l} } and { fork { ${m} } ${r} }`),
);

const recovery = fc
  .tuple(maybe(claim), maybe(block(2, true)))
  .map(([first, rest]) => `recover { ${first} ${rest} }`);

export const programs = fc
  .tuple(main, maybe(claim), maybe(recovery))
  .map(([body, last, recover]) => `${GLOBALS}\nmain { ${body} ${last} }\n${recover}`);
