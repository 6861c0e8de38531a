import { cancelFrame, requestFrame } from '../frames/frames.js';
import { callHost } from '../host/timers.js';
import { inCallersZone, outsideZones } from '../host/zone.js';
import { createReplacer } from './replace.js';

/** Puts our frames over the two global functions. Returns the switch that turns that on and off. */
export function createFrameGlobals(): (isOn: boolean) => void {
  const replacer = createReplacer();
  let isInstalled = false;
  let pending = 0;

  // As with timers, the cancel function stays while one of our ids may be handed to it.
  function update(): void {
    if (isInstalled) return;
    replacer.restore('requestAnimationFrame');
    if (!pending) replacer.restore('cancelAnimationFrame');
  }

  function countEnd(): void {
    pending--;
    update();
  }

  return (isOn) => {
    isInstalled = isOn;
    if (!isOn) return update();
    const natives = {
      requestAnimationFrame: replacer.native('requestAnimationFrame'),
      cancelAnimationFrame: replacer.native('cancelAnimationFrame'),
    };
    // As with timers, pages cancel every request by counting down from a new id.
    const takeNativeId = (): number => {
      const id = callHost(natives.requestAnimationFrame, () => undefined) as number;
      callHost(natives.cancelAnimationFrame, id);
      return id;
    };
    replacer.replace('requestAnimationFrame', (native) => (...args) => {
      const [callback] = args;
      if (!isInstalled || typeof callback !== 'function') return native(...args);
      const inZone = inCallersZone(callback as (time: number) => unknown);
      const id = requestFrame(inZone, natives, countEnd, outsideZones(takeNativeId));
      pending++;
      return id;
    });
    replacer.replace('cancelAnimationFrame', (native) => (...args) => {
      const [id] = args;
      // Web IDL's conversion, but for the values that the native function refuses.
      const isConvertible = typeof id !== 'bigint' && typeof id !== 'symbol';
      if (!(isConvertible && cancelFrame(Math.trunc(Number(id))))) native(...args);
    });
  };
}
