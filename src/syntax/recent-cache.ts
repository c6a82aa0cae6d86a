/** Keeps the values that were used last, up to a total length of their keys. */
export class RecentCache<V> {
  private readonly entries = new Map<string, { key: string; value: V }>();
  private length = 0;

  constructor(private readonly capacity: number) {}

  get(key: string): V | undefined {
    const entry = this.entries.get(key);
    if (entry === undefined) return undefined;
    this.entries.delete(key);
    this.entries.set(entry.key, entry);
    return entry.value;
  }

  set(key: string, value: V): void {
    if (!this.entries.delete(key)) this.length += key.length;
    this.entries.set(key, { key, value });
    for (const oldest of this.entries.keys()) {
      if (this.length <= this.capacity) break;
      this.entries.delete(oldest);
      this.length -= oldest.length;
    }
  }
}
