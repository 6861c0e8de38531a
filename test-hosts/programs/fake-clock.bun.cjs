const { jest, test } = require('bun:test');
const compare = require('./fake-clock.cjs');

test('ours fire as native timers do', () =>
  compare((action) => {
    jest.useFakeTimers();
    action((ms) => jest.advanceTimersByTime(ms));
    jest.useRealTimers();
  }));
