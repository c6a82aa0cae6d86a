import { expectVerdict } from "../support/verify.js";

test("an imported entailment finds its `given` variables by matching", async () => {
  const library = `abstract pred p(x: ref<int>, n: int) = x |-> n ** n > 0;
    lemma positive(x: ref<int>): p(x, n) |- n > 0 given n: int {}`;
  const client = `import "lib.spr";
    fn f(x: ref<int>, k: int) requires p(x, k) ensures k > 0 {}
    fn g(x: ref<int>, k: int) requires p(x, k) ensures k > 1 {} //~ postcondition.failed`;
  await expectVerdict(client, { files: { "lib.spr": library } });
});

test("an entailment about cells of either mode is not applied at another sort", async () => {
  const library = `abstract pred unset<T>(x: Option<T>) = <obj> (x == None);
    lemma law(x: Option<cell<int>>): unset(x) |- x == None;`;
  const client = 'import "lib.spr";\nlemma use(x: Option<ref<int>>) requires unset(x) {}';
  await expectVerdict(client, { files: { "lib.spr": library } });
});

test("a quality is not granted to an instance that its own proof folds", async () => {
  const library = `logic igps; manual knowledge pred wrapped(q: knowledge pred(), n: int) = q();
    lemma wrap(q: knowledge pred()): q() |- wrapped(q, 0) { fold wrapped(q, 0); }`;
  const client = `logic igps; import "lib.spr"; global c: ref<int> = 0;
    knowledge pred owner() = wrapped(owner, 0) || c |-> 0; //~ predicate.quality`;
  await expectVerdict(client, { files: { "lib.spr": library } });
});
