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

export function writesInARow(n: number): string {
  return `global c: ref<int> = 0;
main {
${times(n, (i) => `  c := ${i + 1}; flush c; fence;`)}
}
recover { assert !c <= ${n}; }
`;
}

export function syncedWritesInARow(n: number): string {
  return `fn f(c: ref<int>)
  requires durable c |-> 0
  ensures durable c |-> ${n}
  crash <PC> exists v: int :: durable c |-> v ** v <= ${n}
{
${times(n, (i) => `  c := ${i + 1}; flush c; fence_sync;`)}
}
`;
}

export function manyGlobals(n: number): string {
  return `${times(n, (i) => `global g${i}: ref<int> = 0;`)}
main {
${times(n, (i) => `  g${i} := 1; flush g${i}; fence;`)}
}
recover { if !g${n - 1} == 1 { assert !g0 == 1; } }
`;
}

export function manyFields(n: number): string {
  return `struct S { ${times(n, (i) => `f${i}: ref<int>,`)} }
global t: array<S> = array(4, S { ${times(n, (i) => `f${i}: ref(0),`)} });
main { t[0].f0 := 1; flush t[0]; fence; t[0].f1 := 1; }
recover { if !t[0].f1 == 1 { assert !t[0].f0 == 1; } }
`;
}

export function letsInARow(n: number): string {
  return `fn f(x0: int) -> int ensures result == x0 + ${n} {
${times(n, (i) => `  let x${i + 1} = x${i} + 1;`)}
  x${n}
}
`;
}
