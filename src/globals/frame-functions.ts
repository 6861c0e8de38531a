import { cancelFrame, requestFrame } from '../frames/frames.js';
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
    replacer.replace('requestAnimationFrame', (native) => (...args) => {
      const [callback] = args;
      if (!isInstalled || typeof callback !== 'function') return native(...args);
      const id = requestFrame(callback as (time: number) => unknown, natives, countEnd);
      pending++;
      return id;
    });
    replacer.replace('cancelAnimationFrame', (native) => (...args) => {
      if (!cancelFrame(args[0])) native(...args);
    });
  };
}
