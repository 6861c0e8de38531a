import fc from 'fast-check';
import { expect, test } from 'vitest';
import { IdTable } from './id-table.js';

test('an IdTable holds what a Map would, and keeps at most one empty page', () => {
  const steps = fc.array(fc.nat(150), { size: 'large' });
  const property = fc.property(fc.constantFrom(0, 2 ** 29, 2 ** 40), steps, (base, offsets) => {
    const [table, map] = [new IdTable(), new Map()];
    for (const id of offsets.map((offset) => base + offset)) {
      expect([table.get(id), table.get(id + 0.5), table.get(NaN)]).toEqual([
        map.get(id),
        undefined,
        undefined,
      ]);
      if (map.has(id)) table.delete(map.get(id), map.delete(id));
      else table.add(map.set(id, { id }).get(id));
    }
    expect([table.size, new Set(table.values())]).toEqual([map.size, new Set(map.values())]);
    for (const value of table.values()) table.delete(value);
    expect(table.pages.size).toBeLessThanOrEqual(1);
  });
  fc.assert(property, { seed: 8 });
});
