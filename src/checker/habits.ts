// The names that programmers of C and Rust reach for, each with the form to write in its place.

type Habits = [names: RegExp, help: string][];

const TYPES: Habits = [
  [
    /^([iu](8|16|32|64|128|size)|u?int(\d+|ptr)?_t|s?size_t|off_t|uint|long|short|char|byte|unsigned)$/,
    "write `int`, which has no bound; `x & 0xFF` keeps the low bits, and `type NAME = int;` keeps your name for it",
  ],
  [
    /^(Atomic(Bool|Ptr|[IU]\w+)|atomic_\w+)$/,
    "write `atomic<int>`, `atomic<bool>` or `atomic<Option<ref<T>>>`",
  ],
  [/^(Box|Rc|Arc|Cell|RefCell|UnsafeCell|NonNull)$/, "write `ref<T>`"],
  [/^Vec$/, "write `array<ref<T>>`, whose length is fixed when it is made"],
  [/^void$/, "write `()`, or leave out the result type"],
  [/^(f32|f64|float|double)$/, "there are no floating-point numbers: model the value as an `int`"],
  [
    /^(String|str|string)$/,
    "there are no strings: model the text as an `int`, or as an array of characters such as `'a'`",
  ],
];

const VALUES: Habits = [
  [
    /^(NULL|null|nullptr|nil|null_mut)$/,
    "a pointer that may be null is an `Option<ref<T>>`: write `None`, and `Some(p)` for any other",
  ],
  [/^(malloc|calloc|pmalloc|new)$/, "allocate with `ref(v)`, `atomic(v)` or `array(n, ref(v))`"],
  [/^sizeof$/, "a cell has no size in bytes; `len(a)` counts the elements of an array"],
  [/^((_mm_)?(clwb|clflushopt)|pmem_flush)$/, "write `flush c;`"],
  [/^((_mm_)?sfence|pmem_drain)$/, "write `fence_sync;`"],
  [/^(pmem(obj)?_)?persist$/, "write `flush c; fence_sync;`"],
  [/^(__sync_bool_compare_and_swap|(__)?atomic_compare_exchange\w*|CAS)$/, "write `cas(c, expected, new)`"],
  [/^(__sync_fetch_and_add|(__)?atomic_fetch_add\w*)$/, "write `faa(c, n)`"],
  [/^(__)?atomic_(load|store)\w*$/, "read an `atomic` cell with `!c`, and write to it with `c := v`"],
  [/^mem(cpy|move|set)$/, "write a `for` loop over the cells"],
  [/^(abort|panic)$/, 'write `assert false, "message";`'],
];

const METHODS: Habits = [
  [/^(len|length|size)$/, "write `len(x)`"],
  [/^(load|get)$/, "read a cell with `!c`, and index an array with `a[i]`"],
  [/^(store|set)$/, "write to a cell with `c := v`"],
  [/^compare_(exchange|and_swap)/, "write `cas(c, expected, new)`"],
  [/^fetch_(add|sub)$/, "write `faa(c, n)`"],
  [/^(unwrap|expect)/, "take an `Option` apart with `if let Some(v) = o { }` or `match`"],
  [/^is_(none|some)$/, "write `o == None` or `o != None`"],
  [/^(min|max)$/, "write `min(a, b)` or `max(a, b)`"],
  [/^iter/, "write `for i in 0..len(a) { }`"],
  [/^clone$/, "leave it out: values are copied as they are used"],
];

const helpIn =
  (habits: Habits) =>
  (name: string): string | undefined =>
    habits.find(([names]) => names.test(name))?.[1]?.replace("NAME", name);

export const helpForForeignType = helpIn(TYPES);
export const helpForForeignName = helpIn(VALUES);
export const helpForMethod = helpIn(METHODS);
