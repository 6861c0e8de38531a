import fc from 'fast-check';
import { expect, test } from 'vitest';
import { place, remove } from './heap.js';

test('after any placing, moving and removing, nodes come out by deadline, then by id', () => {
  const change = fc.tuple(fc.nat(30), fc.option(fc.nat(10)));
  const property = fc.property(fc.array(change, { size: 'large' }), (changes) => {
    const nodes = Array.from({ length: 31 }, (_, id) => ({ id, deadline: 0, index: -1 }));
    const heap = [];
    const present = new Set();
    for (const [id, deadline] of changes) {
      if (deadline === null) {
        remove(heap, nodes[id]);
        present.delete(nodes[id]);
      } else {
        place(heap, Object.assign(nodes[id], { deadline }));
        present.add(nodes[id]);
      }
    }
    const drained = [];
    while (heap.length) {
      drained.push(heap[0]);
      remove(heap, heap[0]);
    }
    expect(drained).toEqual([...present].sort((a, b) => a.deadline - b.deadline || a.id - b.id));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
