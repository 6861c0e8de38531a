import dayjs from 'dayjs';
import fc from 'fast-check';
import { DateTime, Duration } from 'luxon';
import moment from 'moment';
import { runInNewContext } from 'node:vm';
import { Temporal } from 'temporal-polyfill';
import { expect, test } from 'vitest';
import { clock, log, note, START_DATE, useVirtualClock } from '../test/fixtures/clock.js';
import { READ, REFUSED } from '../test/fixtures/date-spellings.js';
import { countdown, interval, setTimeoutAt } from './index.js';
import { createVirtualClock } from './testing.js';

useVirtualClock();

const TIME = START_DATE + 60_000;
const read = (date) => countdown(() => {}, date, { autostart: false }).date;

test.each([
  ['an ISO string', '2030-01-01T01:01+01:00'],
  ['an HTTP date', new Date(TIME).toUTCString()],
  ['a string of digits', String(TIME)],
  ['a BigInt', BigInt(TIME)],
  ['a Date from another realm', runInNewContext(`new Date(${TIME})`)],
  ['a Temporal.Instant', Temporal.Instant.fromEpochMilliseconds(TIME)],
  ['a Temporal.ZonedDateTime', Temporal.ZonedDateTime.from('2030-01-01T09:01[Asia/Tokyo]')],
  ['a Day.js date', dayjs(TIME)],
  ['a Luxon date', DateTime.fromMillis(TIME, { zone: 'America/New_York' })],
  ['a Moment date', moment(TIME).utcOffset(120)],
])('%s is accepted wherever a date is', (_, date) => {
  setTimeoutAt(note('timer'), date);
  interval(note('tick'), { nextRun: (after) => (after < TIME ? date : null) });
  const moved = countdown(() => {}, START_DATE, { autostart: false });
  moved.setDate(date);
  const clocks = [createVirtualClock({ date }), createVirtualClock()];
  clocks[1].setDate(date);
  clock.runAll();
  expect(log).toEqual(['timer@60000', 'tick@60000']);
  expect([read(date), moved.date, ...clocks.map((each) => each.wallNow())]).toEqual(
    Array(4).fill(TIME),
  );
});

test.each([
  ['2030-01-01T00:00Z', 0],
  ['2030-01-01t00:00:07z', 7000],
  ['2030-01-01T00:00:00.5Z', 500],
  ['2030-01-01T00:00:00,123456789Z', 123],
  ['2030-01-01T05:30:00+05:30', 0],
  ['2030-01-01T05:30:00+0530', 0],
  ['2029-12-31 19:00:00-05', 0],
  ['2030-01-01 01:00:00 +0100', 0],
  ['2030-01-01T01:00:00+01:00[Europe/Berlin][u-ca=iso8601]', 0],
])('%s is parsed', (text, offset) => {
  expect(read(text)).toBe(START_DATE + offset);
});

test.each([
  '2030-01-01',
  '2030-01-01T09:00',
  '2030-01-01 09:00:00.000',
  '2030-01-01T09:00[Europe/Berlin]',
  Temporal.PlainDate.from('2030-01-01'),
  Temporal.PlainDateTime.from('2030-01-01T09:00'),
])('%s has no offset, and the error says so', (date) => {
  expect(() => read(date)).toThrow(TypeError);
  expect(() => read(date)).toThrow(/^date must be given with Z or a UTC offset/);
  expect(() => read(date)).toThrow(String(date));
  expect(() => read(date)).toThrow('is a different moment in each time zone');
});

test.each([
  ['30 February', '2030-02-30T00:00Z'],
  ['month 13', '2030-13-01T00:00Z'],
  ['hour 25', '2030-01-01T25:00Z'],
  ['text before a date', 'on 2030-01-01T00:00Z'],
  ['text after a date', '2030-01-01T00:00Z or so'],
  ['an invalid Day.js date', dayjs(NaN)],
  ['an invalid Luxon date', DateTime.invalid('test')],
  ['an invalid Moment date', moment.invalid()],
  ['a Luxon duration', Duration.fromMillis(5000)],
  ['a Temporal.Duration', Temporal.Duration.from({ seconds: 5 })],
])('%s is refused', (_, date) => {
  expect(() => read(date)).toThrow(
    /^date must be a valid Date, .* Moment date, but countdown\(\) got /,
  );
});

test.each(READ)('%j is read', (text, time) => {
  expect(read(text)).toBe(time);
});

test.each(REFUSED)('%j is refused, and the error says why', (date, reason) => {
  expect(() => read(date)).toThrow(reason);
  expect(() => read(date)).toThrow(JSON.stringify(date));
});

test('what Luxon writes in any zone is read as the same second', () => {
  const seconds = fc.integer({ min: 1e9, max: 4e9 });
  const zone = fc.constantFrom('UTC', 'America/St_Johns', 'Asia/Kathmandu', 'Pacific/Kiritimati');
  const property = fc.property(seconds, zone, (second, zone) => {
    const date = DateTime.fromSeconds(second, { zone });
    const texts = [date.toISO(), date.toRFC2822(), date.toHTTP(), date.toSQL()];
    expect([...texts, String(date.toJSDate())].map(read)).toEqual(Array(5).fill(second * 1000));
  });
  fc.assert(property, { seed: 4, numRuns: 500 });
});

test('the virtual clock refuses a date that is not finite', () => {
  expect(() => createVirtualClock({ date: Infinity })).toThrow('options.date must be finite');
  expect(() => clock.setDate('soon')).toThrow('date must be a valid Date');
});
