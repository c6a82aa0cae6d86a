/** The strongly connected components, each after those that it reaches (Tarjan's algorithm, with no recursion). */
export function components<T>(nodes: Iterable<T>, successors: (node: T) => Iterable<T>): T[][] {
  const found: T[][] = [];
  const order = new Map<T, number>();
  const open: T[] = [];
  const path: { node: T; next: Iterator<T>; low: number; height: number }[] = [];
  const enter = (node: T): void => {
    path.push({ node, next: successors(node)[Symbol.iterator](), low: order.size, height: open.length });
    order.set(node, order.size);
    open.push(node);
  };
  for (const root of nodes) {
    if (!order.has(root)) enter(root);
    for (let frame = path.at(-1); frame; frame = path.at(-1)) {
      const step = frame.next.next();
      if (!step.done) {
        const seen = order.get(step.value);
        if (seen === undefined) enter(step.value);
        else frame.low = Math.min(frame.low, seen);
        continue;
      }
      path.pop();
      const parent = path.at(-1);
      if (frame.low === order.get(frame.node)) {
        const component = open.splice(frame.height);
        for (const node of component) order.set(node, Infinity);
        found.push(component);
      } else if (parent) {
        parent.low = Math.min(parent.low, frame.low);
      }
    }
  }
  return found;
}

/** The components in which a node reaches itself. */
export function cycles<T>(nodes: Iterable<T>, successors: (node: T) => T[]): T[][] {
  return components(nodes, successors).filter(
    (component) => component.length > 1 || component.some((node) => successors(node).includes(node)),
  );
}

export function reachable<T>(roots: Iterable<T>, successors: (node: T) => Iterable<T>): Set<T> {
  const seen = new Set(roots);
  for (const node of seen) for (const next of successors(node)) seen.add(next);
  return seen;
}
