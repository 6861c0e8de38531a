export interface HeapNode {
  id: number;
  deadline: number;
  /** The node's position in its heap, or -1 while it is in none. */
  index: number;
}

/** A timer's place in the order of firing: by deadline, then by id. */
export type Rank = Pick<HeapNode, 'id' | 'deadline'>;

/** Comes after every timer that can fire. */
export const NEVER: Rank = { id: 0, deadline: Infinity };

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
    heap[(other.index = index)] = other;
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
  heap[(node.index = index)] = node;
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
