// A directed graph on numbered nodes, and the parts of it that a walk can never leave.

/** A list of whole numbers that the garbage collector need not look into. */
class Numbers {
  items = new Int32Array(16);
  length = 0;

  push(item: number): void {
    if (this.length === this.items.length) {
      const larger = new Int32Array(this.length * 2);
      larger.set(this.items);
      this.items = larger;
    }
    this.items[this.length++] = item;
  }
}

export interface Components {
  /** Whether a walk can come back to the node. */
  isOnCycle(node: number): boolean;
  /** A name for the node's component, if no edge leaves that and it has no exit. */
  trapOf(node: number): number | undefined;
}

export class Graph {
  private readonly sources = new Numbers();
  private readonly targets = new Numbers();
  private readonly exits = new Numbers();

  addEdge(from: number, to: number): void {
    this.sources.push(from);
    this.targets.push(to);
  }

  /** Says that a walk may leave the graph at this node. */
  addExit(node: number): void {
    this.exits.push(node);
  }

  /** The strongly connected components of the nodes below `size`. */
  components(size: number): Components {
    const { sources, targets, exits } = this;
    const component = this.tarjan(size);
    const of = (node: number | undefined): number => component[node as number] as number;
    const [cyclic, open] = [new Uint8Array(size), new Uint8Array(size)];
    for (let edge = 0; edge < sources.length; edge++) {
      const from = of(sources.items[edge]);
      (from === of(targets.items[edge]) ? cyclic : open)[from] = 1;
    }
    for (let i = 0; i < exits.length; i++) open[of(exits.items[i])] = 1;
    return {
      isOnCycle: (node) => cyclic[of(node)] === 1,
      trapOf: (node) => (open[of(node)] ? undefined : of(node)),
    };
  }

  /** For each node, one node of its component (Tarjan, 1972). A loop, since paths outgrow the stack. */
  private tarjan(size: number): Int32Array {
    const { sources, targets } = this;
    const nodes = (): Int32Array => new Int32Array(size).fill(-1);
    const [firstEdge, nextEdge] = [nodes(), new Int32Array(sources.length)];
    for (let edge = 0; edge < sources.length; edge++) {
      const from = sources.items[edge] as number;
      nextEdge[edge] = firstEdge[from] as number;
      firstEdge[from] = edge;
    }
    const [component, number, lowest] = [nodes(), nodes(), nodes()];
    const [path, unplaced]: [number[], number[]] = [[], []];
    let count = 0;
    for (let root = 0; root < size; root++) {
      if (number[root] === -1) path.push(root);
      while (path.length > 0) {
        const node = path[path.length - 1] as number;
        if (number[node] === -1) {
          number[node] = lowest[node] = count++;
          unplaced.push(node);
        }
        const edge = firstEdge[node] as number;
        if (edge === -1) {
          path.pop();
          if (lowest[node] !== number[node]) continue;
          while (component[node] === -1) component[unplaced.pop() as number] = node;
          continue;
        }
        const to = targets.items[edge] as number;
        if (number[to] === -1) {
          path.push(to);
          continue;
        }
        if (component[to] === -1) lowest[node] = Math.min(lowest[node] as number, lowest[to] as number);
        firstEdge[node] = nextEdge[edge] as number;
      }
    }
    return component;
  }
}
