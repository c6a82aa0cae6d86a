function times(n: number, make: (i: number) => string): string {
  return Array.from({ length: n }, (_, i) => make(i)).join("\n");
}

/** No two are alike, so that no cache of any stage helps. */
export function manyFunctions(n: number): string {
  return times(
    n,
    (i) => `fn add_${i}(x: ref<int>)
  given v: int
  requires durable x |-> v
  ensures durable x |-> v + ${i}
  crash <PC> exists w: int :: durable x |-> w ** (w == v || w == v + ${i})
{
  x := !x + ${i};
  flush x;
  fence_sync;
}
`,
  );
}

/** 2^n paths, if branches were not joined. */
export function ifsInARow(n: number): string {
  return `fn count(x: ref<int>, ${times(n, (i) => `b${i}: bool,`)})
  requires durable x |-> 0
  ensures exists v: int :: x |-> v ** 0 <= v && v <= ${n}
  crash <PC> exists v: int :: durable x |-> v ** 0 <= v && v <= ${n}
{
${times(n, (i) => `  if b${i} { x := !x + 1; }`)}
}
`;
}
