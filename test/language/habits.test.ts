// What programmers of C and Rust type gets a help line that gives our form.
import { load } from "../checker/support.js";

const HEAD = "struct S { f: ref<int> }\nglobal c: ref<int> = 0;\nglobal l: atomic<int> = 0;\n";
const inMain = (code: string) =>
  `${HEAD}fn f(s: S, p: ref<int>, a: array<ref<int>>, o: Option<int>) {\n  var i = 0;\n  ${code}\n}`;
const helpFor = (text: string) => load(text).diagnostics[0]?.help?.join();

test.each([
  ["let x: u64 = 0;", "write `int`"],
  ["let x: uint32_t = 0;", "`type uint32_t = int;`"],
  ["let x: Vec<int> = a;", "array<ref<T>>"],
  ["s->f := 1;", "`p.field`"],
  ["let x = s->f;", "`p.field`"],
  ["*p = 1;", "`p := v`"],
  ["let x = *p;", "`!p`"],
  ["let x = 1 + *p;", "`!p`"],
  ["f(s, &c, a, o);", "its own address"],
  ["i++;", "`i += 1`"],
  ["i--;", "`i -= 1`"],
  ["++i;", "`i += 1`"],
  ["a[i++] := 1;", "`i += 1`"],
  ["let n = a.len();", "`len(x)`"],
  ["let n = l.load();", "`!c`"],
  ["l.fetch_add(1);", "`faa(c, n)`"],
  ["o.unwrap();", "`if let"],
  ["if o == NULL { }", "`None`"],
  ["let x = malloc(8);", "`ref(v)`"],
  ["pmem_persist(p);", "`flush c; fence_sync;`"],
  ["for (int j = 0; j < 4; j++) { }", "`for i in 0..n"],
  ["for j in 0..=3 { }", "`lo..hi + 1`"],
  ["loop { }", "`while true"],
  ["switch (i) { }", "`match"],
  ["int x = 0;", "`let x = 0;`"],
  ["let mut x = 0;", "`var`"],
  ["const N: int = 4;", "write `let`"],
  ["let x = 1ULL << i;", "suffix"],
  ["let x = 0xFFu64;", "suffix"],
  ["let x = i as u64;", "no casts"],
  ["let x = (int) i;", "no casts"],
  ["let x = i > 0 ? 1 : 2;", "`if condition"],
  ["if i & 1 { }", "`x != 0`"],
  ["if (i == 0) return;", "braces"],
  ["let x = !i;", "`~x`"],
  ["let x = (i == 0) & (i == 1);", "`&&`"],
  ["assert!(i == 0);", "no `!`"],
  ['assert(i == 0, "zero");', '`assert condition, "message";`'],
  ['assert!(i == 0, "zero");', '"message"'],
  ["assert_eq!(i, 0);", "`assert a == b;`"],
  ["let x = [0; 4];", "`array(n, ref(0))`"],
  ["l += 1;", "`faa(c, n)`"],
  ["!c += 1;", "leave out the `!`"],
  ["let x = 1 + ;", undefined],
  ["let x = 1 let y = i * 2;", undefined],
])("in a function: %s", (code, help) => {
  expect(load(inMain(code)).diagnostics).not.toEqual([]);
  if (help) expect(helpFor(inMain(code))).toContain(help);
  else expect(helpFor(inMain(code))).toBeUndefined();
});

test.each([
  ["#define N 4", "`const NAME"],
  ["#include <stdint.h>", "`import"],
  ["typedef int word;", "`type Word"],
  ["static int x = 0;", "`global x"],
  ["uint64_t x = 0;", "`global x"],
  ["const int N = 4;", "`const NAME"],
  ["void g(int x) { }", "`fn name("],
  ["pub fn g() { }", "`pub`"],
  ["impl S { }", "no methods"],
  ["fn g(int x) { }", "after the name"],
  ["fn g(p: *mut S) { }", "`ref<T>`"],
  ["fn g(p: &S) { }", "`ref<T>`"],
  ["struct T { int x; }", "after the name"],
  ["struct T { x: int; y: int; }", "put `,`"],
  ["struct T { x: [int; 4] }", "`array<ref<int>>`"],
])("as a declaration: %s", (code, help) => {
  expect(helpFor(HEAD + code)).toContain(help);
  expect(helpFor(code)).toContain(help);
});
