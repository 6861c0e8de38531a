/**
 * The results that have been corrected since each release. Each has its reason, and a test for the
 * differences that it explains. `got` is the first line of a log that differs, `expected` is the
 * release's line, and `before` holds the lines up to there.
 */
const words = (line = '') => line.split(' ');
const callOf = (line) => words(line)[0].replace('group.', '');
const remainingOf = (line) => Number(words(line)[2]);

const isInOrder = (log) =>
  log.at(-1) === 'end' && log.every((line, at) => !(parseInt(line) < parseInt(log[at - 1])));

const OF_EVERY_RELEASE = {
  'promisify and timers/promises do not overtake an installed timer': ({ log, reference }) =>
    isInOrder(log) && String(log.toSorted()) === String(reference.toSorted()),
  'in Node, a tick that is up to 3 ms late is never merged with the next': ({ got, expected }) =>
    expected === 'merged a punctual tick' && !words(got).includes('merged') && got !== 'early',
};

export const CORRECTIONS = {
  d0aa133: {
    ...OF_EVERY_RELEASE,
    'setDate() does not start an idle duration': ({ actor, before, got, expected }) =>
      actor.kind === 'countdown of a duration' &&
      before.includes('setDate idle') &&
      remainingOf(got) > remainingOf(expected),
    'a tick that is due survives setSchedule()': ({ got }) =>
      callOf(got) === 'setSchedule' && remainingOf(got) <= 1,
  },

  '272a0c0': {
    ...OF_EVERY_RELEASE,
    'start() does nothing to a countdown whose date is past': ({ actor, got, expected }) =>
      actor.kind === 'countdown to a date' &&
      got?.startsWith('start finished') &&
      remainingOf(expected) === 0,
    "a countdown's date moves with a pause": ({ before, got }) =>
      callOf(got) === 'setDate' && before.includes(' paused '),
    'a date that passed before pause() still gets its tick': ({ actor, got }) =>
      actor.kind === 'interval of dates' && /^(group.)?(resume|start) running 0 /.test(got),
    'reschedule() changes nothing on a schedule of dates': ({ actor, got }) =>
      actor.kind === 'interval of dates' && callOf(got) === 'reschedule',
    "a schedule function's answer for a late tick is not used for a later tick": ({
      actor,
      before,
    }) =>
      actor.kind === 'interval of a function' &&
      /fired \d+ \d+ [1-9]\d* @\d+, reschedule\(delay\)/.test(before),
  },
};
