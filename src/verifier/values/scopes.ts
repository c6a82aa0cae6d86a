// The variables in scope. A long run of `let`s must not copy them all at each one, so a large scope is kept in two layers.
const LARGEST_COPIED = 64;

class Layered<V> implements ReadonlyMap<string, V> {
  constructor(
    readonly below: ReadonlyMap<string, V>,
    readonly recent: ReadonlyMap<string, V>,
    readonly size: number,
  ) {}

  get(key: string): V | undefined {
    return this.recent.get(key) ?? this.below.get(key);
  }

  has(key: string): boolean {
    return this.recent.has(key) || this.below.has(key);
  }

  flat(): Map<string, V> {
    const all = new Map(this.below);
    for (const [key, value] of this.recent) all.set(key, value);
    return all;
  }

  forEach = (visit: (value: V, key: string, map: ReadonlyMap<string, V>) => void): void =>
    this.flat().forEach(visit);
  entries = (): MapIterator<[string, V]> => this.flat().entries();
  keys = (): MapIterator<string> => this.flat().keys();
  values = (): MapIterator<V> => this.flat().values();
  [Symbol.iterator] = this.entries;
}

/** The scope with these entries added or replaced. */
export function extended<V>(
  scope: ReadonlyMap<string, V>,
  entries: readonly (readonly [string, V])[],
): ReadonlyMap<string, V> {
  const isLayered = scope instanceof Layered;
  const copy = new Map<string, V>(isLayered ? scope.recent : scope.size > LARGEST_COPIED ? [] : scope);
  for (const [key, value] of entries) copy.set(key, value);
  if (scope.size <= LARGEST_COPIED) return copy;
  const added = new Set(entries.map(([key]) => key).filter((key) => !scope.has(key)));
  const layered = new Layered<V>(isLayered ? scope.below : scope, copy, scope.size + added.size);
  // Copying the top layer and merging the two then cost about the same.
  return copy.size ** 2 > 2 * layered.size ? layered.flat() : layered;
}
