import { expose } from 'comlink';
import { expect, test, vi } from 'vitest';
import { PROTOCOL_VERSION } from '../src/common/protocol.js';
import './entry.js';

vi.mock('comlink');

test.each([true, false])(
  'with reportsOnPort %j, the worker reports by that path alone',
  (onPort) => {
    const [[control]] = expose.mock.calls;
    const [port, self] = [{ postMessage: vi.fn() }, { postMessage: vi.fn() }];
    vi.stubGlobal('self', self);
    expect(control.connect(port, onPort)).toEqual([PROTOCOL_VERSION, expect.any(Number)]);
    port.onmessage({ data: new Float64Array([0, 0, 1, 0]) });
    const report = [[[expect.any(Number), expect.any(Number), false]]];
    expect([port.postMessage.mock.calls, self.postMessage.mock.calls]).toEqual(
      onPort ? [report, []] : [[], report],
    );
    vi.unstubAllGlobals();
  },
);
