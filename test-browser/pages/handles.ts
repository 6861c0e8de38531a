// The logic of the handles is tested on the virtual clock. These need real clocks or a real engine.
import { expect } from 'chai';
import { aligned, countdown, interval, sleep } from 'wakeful-timers';
import { READ, REFUSED } from '../../test/fixtures/date-spellings.js';
import { onWorker, until } from './page.js';

const dateOf = (date) => countdown(() => {}, date, { autostart: false }).date;

export const scenarios = {
  async "tick.date is the schedule's date, also after setSchedule() in the callback"() {
    await onWorker();
    const ticks = [];
    const handle = interval(({ count, date }) => {
      ticks.push({ date, now: Date.now() });
      if (count === 3) handle.setSchedule(aligned(40, { offset: 7 }));
      if (count === 6) handle.clear();
    }, aligned(40));
    await until(() => handle.state === 'cleared');
    expect(ticks.map(({ date }) => date % 40)).to.eql([0, 0, 0, 7, 7, 7]);
    for (const { date, now } of ticks) expect(now).to.be.at.least(date);
  },

  async 'delay mode waits for the body of a loop, which does not start after clear()'() {
    await onWorker();
    const starts = [];
    const handle = interval(({ count }) => count === 3 && handle.clear(), 20, { mode: 'delay' });
    for await (const { due } of handle) {
      starts.push(due);
      await sleep(50);
    }
    expect(starts).to.have.length(2);
    expect(starts[1] - starts[0]).to.be.at.least(69);
  },

  'every engine reads the same dates'() {
    const time = Date.UTC(2030, 0, 1);
    const dates = [
      '2030-01-01T00:00Z',
      '2029-12-31 19:00:00-05',
      '2030-01-01T05:30:00.000999+0530',
      '2030-01-01T01:00:00+01:00[Europe/Berlin]',
    ];
    const instant = globalThis.Temporal?.Instant.fromEpochMilliseconds(time);
    if (instant) dates.push(instant, instant.toZonedDateTimeISO('Asia/Tokyo'));
    expect(dates.map(dateOf)).to.eql(dates.map(() => time));
    for (const [text, expected] of READ) expect(dateOf(text), text).to.equal(expected);
    for (const [date, reason] of REFUSED) expect(() => dateOf(date)).to.throw(reason);
  },
};
