import { hostWait } from '../host/timers.js';
import { outsideZones } from '../host/zone.js';
import type { MessageSource, Receiver } from './messages.js';

const LOOK_PERIOD = 20;
/** After this many lost messages in a row, the next source is tried. */
const MOST_LOSSES = 3;

/**
 * Makes messages safe to depend on. Returns a function that asks for one message, unless one is
 * under way. It returns nothing where the runtime has none of the sources.
 *
 * Any message may be lost: Firefox drops one in the back/forward cache, and a page can replace
 * `postMessage`. So a native timer watches while a message is under way, and stands in for it. It
 * looks twice, because the first look may only have come straight after a long task.
 *
 *     idle ──send──▶ sent ──look──▶ late ──look──▶ idle, and the timer stands in
 *       ▲              │              │
 *       └── message ───┴──────────────┘
 */
export function watchMessages(
  sources: MessageSource[],
  receiver: Receiver,
): (() => void) | undefined {
  let state: 'idle' | 'sent' | 'late' = 'idle';
  let losses = 0;
  let cancelLook: (() => void) | undefined;
  let send = outsideZones(openNext);

  /** Opens the first source that the runtime has, which then goes to the back of the line. */
  function openNext(): (() => void) | undefined {
    for (const source of sources) {
      const opened = source({ ...receiver, onLane });
      sources = [...sources.slice(1), source];
      if (opened) return opened;
    }
    return undefined;
  }

  function onLane(lane: number): boolean | void {
    if (!lane) {
      losses = 0;
      // A native timer has stood in for this message.
      if (state === 'idle') return false;
      state = 'idle';
    }
    return deliver(lane);
  }

  function deliver(lane: number): boolean | void {
    try {
      return receiver.onLane(lane);
    } finally {
      // A chain of messages keeps one timer, which costs less than a new one for each.
      if (state === 'idle') {
        cancelLook?.();
        cancelLook = undefined;
      }
    }
  }

  function look(): void {
    if (state === 'sent') {
      state = 'late';
      cancelLook = hostWait(look, LOOK_PERIOD);
      return;
    }
    state = 'idle';
    cancelLook = undefined;
    losses++;
    if (losses % MOST_LOSSES === 0) send = openNext() ?? send;
    deliver(0);
  }

  function request(): void {
    if (state !== 'idle') return;
    state = 'sent';
    outsideZones(() => {
      cancelLook ??= hostWait(look, LOOK_PERIOD);
      send?.();
    });
  }

  return send && request;
}
