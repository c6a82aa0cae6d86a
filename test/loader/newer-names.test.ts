import { expectVerdict } from "../support/verify.js";

const under = (table, program) =>
  expectVerdict(`logic "mine.rules";\n${program}`, { files: { "mine.rules": table } });

test("a table's own resource is not reached by the packaged rules for its namesake", async () => {
  await under(
    `extends "igps";
    knowledge resource rel<T>(l: atomic<T>, q: pred(T)) at S;
    resource acq(n: int);
    rule MINE on ghost permit(n: int) { ensures acq(n); }`,
    `pred any(v: int) = true;
    fn f(c: atomic<int>) requires rel(c, any) { c := 1; } //~ write.unowned
    fn g() ensures acq(3) { permit(3); }`,
  );
});

test("a table's own ghost operation is the one that runs", async () => {
  await under(
    `extends "igps"; rule MINE on ghost reclaim(n: int) -> int { returns n + 1; }`,
    "main { let n = reclaim(1); check n == 2; }",
  );
});

test("the packaged rules keep working with the resource that gave way", async () => {
  await under(
    `extends "base"; pred freed_after(n: int) = n > 0;`,
    `global node: ref<int> = 7; global linked: ref<bool> = true;
    main { check freed_after(1); linked := false; flush linked; fence; free(node); }
    recover { if !linked { assert !node == 7; } }`,
  );
});

test("a table may add to a ghost operation of the first release that a packaged table has added to since", async () => {
  await under(
    `extends "base";
    extend rule GHOST-ALLOC<T> on ghost new_ghost(a: T) -> Name { requires valid(a); ensures own(result, a); }`,
    `import "std/ghost/token.spr"; lemma l() { let g = new_token(); check token(g); }`,
  );
});
