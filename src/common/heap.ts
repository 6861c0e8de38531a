export interface HeapNode {
  id: number;
  deadline: number;
  /** The node's position in its heap, or -1 while it is in none. */
  index: number;
}

/** A timer's place in the order of firing: by deadline, then by id. */
export type Rank = Pick<HeapNode, 'id' | 'deadline'>;

export function precedes(a: Rank, b: Rank): boolean {
  return a.deadline < b.deadline || (a.deadline === b.deadline && a.id < b.id);
}

/**
 * Adds a node to a min-heap, or moves it after its deadline has changed. The first node is
 * `heap[0]`. Each has four children, so most are leaves, and a change touches few others.
 */
export function place<Node extends HeapNode>(heap: Node[], node: Node): void {
  let index = node.index < 0 ? heap.push(node) - 1 : node.index;
  const swapWith = (other: Node): void => {
    const vacated = other.index;
    other.index = index;
    heap[index] = other;
    index = vacated;
  };

  while (index > 0) {
    const parent = heap[(index - 1) >> 2] as Node;
    if (!precedes(node, parent)) break;
    swapWith(parent);
  }
  for (;;) {
    let first = node;
    for (let at = 4 * index + 1; at < heap.length && at < 4 * index + 5; at++) {
      if (precedes(heap[at] as Node, first)) first = heap[at] as Node;
    }
    if (first === node) break;
    swapWith(first);
  }
  node.index = index;
  heap[index] = node;
}

/** Takes a node out of the heap, if it is in it. */
export function remove<Node extends HeapNode>(heap: Node[], node: Node): void {
  if (node.index < 0) return;
  const last = heap.pop() as Node;
  if (last !== node) {
    last.index = node.index;
    place(heap, last);
  }
  node.index = -1;
  // V8 keeps an array's storage however much is popped, until its length is assigned.
  if (heap.length % 1024 === 0) heap.length += 0;
}

/** Orders an array as the heap would. */
export function byRank(a: Rank, b: Rank): number {
  return precedes(a, b) ? -1 : 1;
}

/** Up to `limit` of the nodes whose deadline is no later than `time`, in no order. */
export function nodesUpTo<Node extends HeapNode>(
  heap: Node[],
  time: number,
  limit = Infinity,
): Node[] {
  const found: Node[] = [];
  const visit = (index: number): void => {
    const node = heap[index];
    if (!node || node.deadline > time || found.length >= limit) return;
    found.push(node);
    for (let child = 1; child <= 4; child++) visit(4 * index + child);
  };
  visit(0);
  return found;
}
