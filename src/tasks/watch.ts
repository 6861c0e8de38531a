import { hostWait } from '../host/timers.js';
import { afterScript, markedTurn, markTurn } from '../host/turn.js';
import { outsideZones } from '../host/zone.js';

/** A wake-up is lost if two looks in a row find none. One may only have come after a long task. */
const LOOK_PERIOD = 20;
const SILENT_LOOKS = 2;
/** A source is replaced after this many losses, unless enough wake-ups came in between. */
const MOST_LOSSES = 3;
const WAKE_UPS_THAT_FORGIVE = 100;

/** Opens a source, the first or a replacement. Returns what asks it for a call of the listener. */
export type OpenSource = (listener: () => void, replacements: number) => (() => void) | undefined;

/**
 * Makes a source of tasks safe to depend on. Returns a function that asks for one call of `run`, or
 * nothing where the host lacks the source.
 *
 * Any wake-up may be lost: Firefox drops one in the back/forward cache, and older WebKit one that
 * is asked for during another. So a host timer watches while one is owed, and stands in for it. A
 * wake-up that nobody asked for is ignored, and one that comes inside a script is asked for again.
 */
export function watchSource(open: OpenSource, run: () => void): (() => void) | undefined {
  let isOwed = false;
  let cancelLook: (() => void) | undefined;
  let silentLooks = 0;
  let wakeUpsSinceLoss = 0;
  let losses = 0;
  let replacements = 0;
  let askSource = outsideZones(() => open(wake, replacements));

  function ask(): void {
    if (!isOwed) return;
    markTurn();
    outsideZones(() => {
      cancelLook ??= hostWait(look, LOOK_PERIOD);
      askSource?.();
    });
  }

  function wake(): void {
    if (!isOwed) return;
    if (markedTurn()) return void afterScript(ask);
    isOwed = false;
    silentLooks = 0;
    wakeUpsSinceLoss++;
    markTurn();
    try {
      run();
    } finally {
      if (!isOwed) {
        cancelLook?.();
        cancelLook = undefined;
      }
    }
  }

  function look(): void {
    cancelLook = undefined;
    silentLooks++;
    if (silentLooks < SILENT_LOOKS) {
      cancelLook = hostWait(look, LOOK_PERIOD);
      return;
    }
    losses = wakeUpsSinceLoss < WAKE_UPS_THAT_FORGIVE ? losses + 1 : 1;
    wakeUpsSinceLoss = 0;
    if (losses >= MOST_LOSSES) {
      losses = 0;
      replacements++;
      askSource = open(wake, replacements) ?? askSource;
    }
    wake();
  }

  return (
    askSource &&
    (() => {
      if (isOwed) return;
      isOwed = true;
      ask();
    })
  );
}
