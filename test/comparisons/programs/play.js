// Acts out a script from ../scripts.ts.
const DELAYS = [20, 30, 60, 120, 200, 333, 1000, 1200, 2500];
const delayOf = (number) => DELAYS[number % DELAYS.length];
/** Reads one of the choices that a seed stands for. */
const bit = (seed, place) => !!((seed >> place) & 1);

function scheduleOf(library, kind, seed) {
  const delays = [0, 3, 5, 7].map((place) => delayOf(seed >> place));
  if (kind.endsWith('period')) return delays[0];
  if (kind.endsWith('list')) return [...delays, 0, 1];
  if (kind.endsWith('function')) return ({ count }) => delays[count % delays.length];
  return library.aligned(delays[0]);
}

/** Returns an object whose methods are the calls that the actor takes. */
function start(library, clock, { kind, seed }, fire) {
  const delay = delayOf(seed);
  if (kind.startsWith('set')) {
    const id = library[kind](fire, kind === 'setTimeoutAt' ? clock.date() + delay : delay);
    return { clear: () => library.clearTimeout(id) };
  }
  if (kind === 'timeout') return library.timeout(fire, delay);
  if (kind.startsWith('interval')) {
    const options = {
      immediate: bit(seed, 4),
      mode: bit(seed, 5) ? 'delay' : 'rate',
      missed: bit(seed, 6) ? 'burst' : 'skip',
    };
    const onTick = ({ count, missed, lateness }) =>
      fire(count, missed, clock.hasDate ? lateness : undefined);
    return library.interval(onTick, scheduleOf(library, kind, seed), options);
  }
  if (kind.startsWith('countdown')) {
    const end = kind.endsWith('date') ? clock.date() + 2 * delay : { duration: 2 * delay };
    const options = { step: bit(seed, 4) ? 100 : 1000, autostart: seed % 5 > 0 };
    return library.countdown(({ remaining }) => fire(remaining), end, options);
  }
  const options = { leading: bit(seed, 4), trailing: seed % 7 > 0 };
  if (kind === 'debounce' && bit(seed, 5)) options.maxWait = 2 * delay + 1;
  const limited = library[kind](fire, delay, options);
  return { call: limited, flush: limited.flush, cancel: limited.cancel };
}

function createActor(library, clock, actor) {
  const log = [];
  const note = (...words) => log.push(`${words.join(' ')} @${clock.time()}`);
  const group = library.group();
  let fired = 0;
  const handle = start(library, clock, actor, (...values) => {
    note('fired', ...values);
    fired++;
    for (const [count, ...call] of actor.callsInCallback) if (count === fired) act(...call);
  });
  if (handle.state) group.add(handle);

  function act(name, number) {
    const otherKind = ['period', 'list', 'function', 'dates'][number % (clock.hasDate ? 4 : 3)];
    if (name.startsWith('group.')) group[name.slice('group.'.length)]();
    else if (name === 'reschedule(delay)') handle.reschedule(delayOf(number));
    else if (name === 'setSchedule')
      handle.setSchedule(scheduleOf(library, otherKind, number >> 2));
    else if (name === 'setDate') handle.setDate(handle.date + delayOf(number));
    else if (name === 'call') handle.call(number);
    else if (name !== 'read') handle[name]();
    note(name, handle.state, clock.hasDate ? handle.remaining : undefined);
  }

  return { log, act, end: () => (handle.clear ?? handle.cancel).call(handle) };
}

/**
 * Returns each actor's log. The clock has `advance(ms)`, `time()` since the script began, and
 * `date()`. Without `hasDate`, it leaves `Date` real.
 */
export function play(library, clock, script) {
  const actors = script.actors.map((actor) => createActor(library, clock, actor));
  const events = [
    ...script.disturbances.map(([time, name, number]) => [time, () => clock[name](number % 300)]),
    ...script.actors.flatMap(({ calls }, index) =>
      calls.map(([time, ...call]) => [time, () => actors[index].act(...call)]),
    ),
    ...actors.map(({ end }) => [script.length, end]),
  ];
  let reached = 0;
  for (const [time, event] of events.sort(([a], [b]) => a - b)) {
    if (time > reached) clock.advance(time - reached);
    reached = time;
    event();
  }
  return actors.map(({ log }) => log);
}
