import { place, remove, type HeapNode } from '../../worker/heap.js';
import { bindArguments } from '../arguments.js';
import { clockOf, fakeClock } from '../host/clock.js';
import type { Timer } from '../service/broker.js';
import type { Service } from '../service/service.js';

/** The wall clock can jump, and runs on in a sleep that stops the monotonic one. No event tells. */
const WALL_CHECK_PERIOD = 1000;

/** Its `deadline` is a date. Its timer is pending, but has no deadline until the date has come. */
interface Appointment extends HeapNode {
  timer: Timer;
}

type Calendar = (timer: Timer, date: number) => void;

const calendars = new WeakMap<Service, Calendar>();

/** All of a service's dates share one timer, which watches the wall clock for the earliest. */
function createCalendar(service: Service): Calendar {
  const appointments: Appointment[] = [];
  const watcher = service.create(review);
  let lastAddedAt = 0;
  let stopListening: (() => void) | undefined;

  function review(): void {
    const clock = clockOf(service);
    const wallNow = clock.wallNow();
    const now = service.now();
    let first;
    while ((first = appointments[0]) && first.deadline <= wallNow) {
      remove(appointments, first);
      // Backdated, so that dates which passed in one sleep keep their order.
      service.arm(first.timer, now - (wallNow - first.deadline));
    }
    stopListening?.();
    stopListening = first && clock.onWallJump?.(review);
    // A test that advances fake timers by a month should not have to step through every second.
    const period = Math.max(WALL_CHECK_PERIOD, fakeClock() ? (now - lastAddedAt) / 100 : 0);
    const longestWait = stopListening ? Infinity : period;
    if (first) service.arm(watcher, now + Math.min(first.deadline - wallNow, longestWait));
    else service.disarm(watcher);
  }

  return (timer, date) => {
    // A past date means now. Backdated, a chain of them would keep every other timer waiting.
    const deadline = Math.max(date, clockOf(service).wallNow());
    const appointment = { id: timer.id, deadline, index: -1, timer };
    timer.onClear = () => {
      remove(appointments, appointment);
      review();
    };
    lastAddedAt = service.now();
    service.arm(timer, Infinity);
    place(appointments, appointment);
    review();
  };
}

export function startTimerAt<Args extends unknown[]>(
  service: Service,
  callback: (...args: Args) => unknown,
  date: Date | number,
  args: Args,
): Timer {
  const task = bindArguments(callback, args);
  // Not `instanceof`, which fails for a Date from another frame.
  const time: unknown = typeof date === 'object' ? date?.getTime?.() : date;
  if (typeof time !== 'number' || Number.isNaN(time)) {
    throw new TypeError('date must be a valid Date, or a number of milliseconds since the epoch');
  }
  service.admit();
  const calendar = calendars.get(service) ?? createCalendar(service);
  calendars.set(service, calendar);
  const timer = service.create(task);
  calendar(timer, time);
  return timer;
}
