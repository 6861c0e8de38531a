import { Cron } from 'croner';
import { describe, expect, test } from 'vitest';
import { clock, fail, log, note, uncaught, useVirtualClock } from '../../../test/fixtures/clock.js';
import { aligned, interval, sleep } from '../../index.js';

useVirtualClock();

const record = ({ count, missed }) => note(missed ? `${count}+${missed}` : count)();

function* repeat(delay, onClose = note('closed')) {
  try {
    for (;;) yield delay;
  } finally {
    onClose();
  }
}

/** Each of these ticks every `period`, when it starts at a multiple of that. */
const KINDS = {
  'a period': (period) => period,
  'an array': (period) => Array(50).fill(period),
  'a generator': (period) => repeat(period, () => {}),
  'a function': (period) => () => period,
  'an async function': (period) => async () => period,
  dates: (period) => aligned(period),
};
const PAIRS = Object.keys(KINDS).flatMap((from) => Object.keys(KINDS).map((to) => [from, to]));

describe.each(PAIRS)('from %s to %s', (from, to) => {
  test('setSchedule() counts the time already waited', async () => {
    const handle = interval(record, KINDS[from](1000));
    await clock.advanceAsync(30);
    handle.setSchedule(KINDS[to](50));
    await clock.advanceAsync(70);
    expect([log, uncaught]).toEqual([['1@50', '2@100'], []]);
  });

  test('setSchedule() in the callback takes over after that tick', async () => {
    const handle = interval((tick) => {
      record(tick);
      if (tick.count === 1) handle.setSchedule(KINDS[to](50));
    }, KINDS[from](100));
    await clock.advanceAsync(200);
    expect([log, uncaught]).toEqual([['1@100', '2@150', '3@200'], []]);
  });

  test('setSchedule() after a stall lets the due tick run, and adds none beside it', async () => {
    const handle = interval(record, KINDS[from](100));
    await clock.advanceAsync(0);
    clock.stall(1000);
    handle.setSchedule(KINDS[to](50));
    await clock.advanceAsync(50);
    expect([log, uncaught]).toEqual([['1@1000', '2@1050'], []]);
  });
});

test('a cron pattern takes over from inside a date tick', () => {
  const handle = interval((tick) => {
    record(tick);
    if (tick.count === 1) handle.setSchedule(new Cron('*/2 * * * *', { timezone: 'UTC' }));
  }, aligned(60_000));
  clock.advance(240_000);
  expect([log, handle.state]).toEqual([['1@60000', '2@120000', '3@240000'], 'running']);
});

test('in the tick that follows a sleep, the new delay counts from when that tick ran', () => {
  const handle = interval((tick) => (record(tick), handle.setSchedule(50)), aligned(1000));
  clock.sleep(3700);
  clock.advance(100);
  expect(log).toEqual(['1+2@0', '2@50', '3@100']);
});

test('a slightly late tick that sets the schedule again does not drift', () => {
  const handle = interval((tick) => (record(tick), handle.setSchedule(100)), 100);
  clock.stall(107);
  clock.advance(93);
  expect(log).toEqual(['1@107', '2@200']);
});

test('time spent on an endless wait counts, and time spent paused does not', () => {
  const handle = interval(record, Infinity);
  clock.advance(30);
  handle.pause();
  clock.advance(500);
  handle.resume();
  handle.setSchedule(50);
  expect(handle.remaining).toBe(20);
});

test('the rest of a burst is dropped', () => {
  const handle = interval(record, 10, { missed: 'burst' });
  handle.subscribe(({ count }) => count === 2 && handle.setSchedule(25));
  clock.stall(100);
  clock.advance(25);
  expect(log).toEqual(['1@100', '2@100', '3@125']);
});

test('in delay mode, the new schedule replaces a delay that was asked for during the run', async () => {
  const handle = interval((tick) => (record(tick), sleep(20)), 10, { mode: 'delay' });
  await clock.advanceAsync(15);
  handle.reschedule(500);
  handle.setSchedule([5]);
  await clock.runAllAsync();
  expect(log).toEqual(['1@10', '2@35']);
});

test('a subscriber can give a new schedule at the last tick of the old one', () => {
  const handle = interval(record, [10]);
  handle.subscribe(({ count }) => count === 1 && handle.setSchedule([5]));
  clock.runAll();
  expect([log, handle.state]).toEqual([['1@10', '2@15'], 'finished']);
});

describe('a generator', () => {
  test('is closed when it is replaced, and what that throws is reported', () => {
    const handle = interval(record, repeat(10));
    handle.setSchedule(repeat(10, fail));
    handle.setSchedule(5);
    clock.advance(5);
    expect([log, uncaught.map(String)]).toEqual([['closed@0', '1@5'], ['Error: boom']]);
  });

  test('stays open when it replaces itself', () => {
    const delays = repeat(10);
    interval(record, delays).setSchedule(delays);
    clock.advance(20);
    expect(log).toEqual(['1@10', '2@20']);
  });

  test('can replace itself from the inside', () => {
    function* delays() {
      try {
        yield 10;
        handle.setSchedule(3);
        yield 1000;
      } finally {
        note('closed')();
      }
    }
    const handle = interval(record, delays());
    clock.advance(13);
    expect([log, uncaught]).toEqual([['1@10', 'closed@10', '2@13'], []]);
  });
});

describe('a tick that is due survives', () => {
  test.each([
    ['reset()', (handle) => handle.reset()],
    ['stop() and start()', (handle) => (handle.stop(), handle.start())],
    ['reschedule(0)', (handle) => handle.reschedule(0)],
    ['reset() and a pause', (handle) => (handle.reset(), handle.pause(), handle.resume())],
  ])('after %s at the instant of a tick', (_, control) => {
    const handle = interval(note('tick'), 100, { immediate: true });
    clock.advance(100);
    control(handle);
    handle.setSchedule(5000);
    clock.advance(10);
    expect(log).toEqual(['tick@0', 'tick@100', 'tick@101']);
  });

  test('after a callback that outlasted its period', () => {
    const handle = interval((tick) => (record(tick), tick.count === 1 && clock.stall(150)), 100);
    handle.subscribe(({ count }) => count === 1 && handle.setSchedule(5000));
    clock.advance(300);
    expect(log).toEqual(['1@100', '2@250']);
  });
});
