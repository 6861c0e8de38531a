import { nextId, realm } from '../host/realm.js';
import { callHost } from '../host/timers.js';
import { outsideZones } from '../host/zone.js';
import { defaultService } from '../service/service.js';

const FRAME = 1000 / 60;

/** The host's frame functions, where it has them. */
export interface HostFrames {
  requestAnimationFrame?: (callback: (time: number) => void) => unknown;
  cancelAnimationFrame?: (id: never) => unknown;
}

/** The requests that run together, with one timestamp. It has begun once it has that. */
interface Frame {
  timestamp?: number;
  /** How many requests are in it. */
  size: number;
  /** For a frame of ours: when it is due, and on which clock. */
  deadline?: number;
  timeline?: object;
}

interface Request {
  callback: (time: number) => unknown;
  host: HostFrames;
  onEnd: (() => void) | undefined;
  frame?: Frame;
  /** Withdraws its native request or its timer. */
  withdraw?: () => void;
}

interface Frames {
  requests: Map<number, Request>;
  /** The frame that new requests join. */
  upcoming: Frame;
  lastTimestamp: number;
  onVisibilityChange: () => void;
}

/** Shared, so that all entries and formats accept each other's ids, and make one frame together. */
function frames(): Frames {
  const slots = realm<{ countedFrames: Frames }>();
  slots.countedFrames ??= {
    requests: new Map(),
    upcoming: { size: 0 },
    lastTimestamp: 0,
    onVisibilityChange,
  };
  return slots.countedFrames;
}

function run(id: number, request: Request, timestamp: number): void {
  const { callback, frame = { size: 1 }, onEnd } = request;
  frame.timestamp ??= timestamp;
  frames().requests.delete(id);
  onEnd?.();
  callback(frame.timestamp);
}

function askHost(
  id: number,
  request: Request,
  { requestAnimationFrame, cancelAnimationFrame }: Required<HostFrames>,
): void {
  request.frame = undefined;
  // A native frame is stamped with its start, which can lie before the last of ours.
  const onFrame = (time: number): void => run(id, request, Math.max(time, frames().lastTimestamp));
  const nativeId = callHost(requestAnimationFrame, onFrame);
  request.withdraw = () => void callHost(cancelAnimationFrame, nativeId as never);
}

/** Each request is a timer of its own, so order, microtasks and errors are as between timers. */
function askTimer(id: number, request: Request, hasHostFrames: boolean): void {
  const state = frames();
  const service = defaultService();
  service.admit();
  const onDue = service.wrap(() => {
    const now = timer.backend.now();
    const isFirstOfFrame = request.frame?.timestamp === undefined;
    if (hasHostFrames && isFirstOfFrame && !timeline) state.lastTimestamp = now;
    run(id, request, now);
  });
  const timer = service.create(onDue, 0, { onClear: () => cancelFrame(id) });
  const { timeline } = timer.backend;
  const now = timer.backend.now();
  const { upcoming } = state;
  const isAbandoned = !upcoming.size && (upcoming.deadline ?? now) <= now;
  if (upcoming.timestamp !== undefined || upcoming.timeline !== timeline || isAbandoned) {
    // On a grid, so that frames do not drift. The margin keeps rounding from giving one frame twice:
    // a fake clock drops the fraction of a delay, and so runs a frame up to 1 ms before it is due.
    const margin = timer.backend.isSimulated ? 0.999 : 1e-5;
    const deadline = (Math.floor((now + margin) / FRAME) + 1) * FRAME;
    state.upcoming = { size: 0, timeline, deadline };
  }
  const frame = state.upcoming;
  frame.size++;
  request.frame = frame;
  request.withdraw = () => {
    frame.size--;
    service.disarm(timer);
  };
  service.arm(timer, frame.deadline as number, now);
}

function ask(id: number, request: Request): void {
  const { host } = request;
  const hasHostFrames = typeof document === 'object' && !!host.requestAnimationFrame;
  if (hasHostFrames && !document.hidden) askHost(id, request, host as Required<HostFrames>);
  else askTimer(id, request, hasHostFrames);
}

function onVisibilityChange(): void {
  for (const [id, request] of frames().requests) {
    // A frame that has begun is finished as it is, with its one timestamp.
    if (request.frame?.timestamp !== undefined) continue;
    request.withdraw?.();
    ask(id, request);
  }
}

/** Asks for a native frame while the page is visible, and for one of ours while it is not. */
export function requestFrame(
  callback: Request['callback'],
  host: HostFrames,
  onEnd?: () => void,
  id = nextId(),
): number {
  const { requests, onVisibilityChange: listener } = frames();
  const { requestAnimationFrame, cancelAnimationFrame } = host;
  const request = { callback, host: { requestAnimationFrame, cancelAnimationFrame }, onEnd };
  ask(id, request);
  requests.set(id, request);
  // Added again each time, because `document.open()` removes it.
  if (typeof document === 'object') {
    outsideZones(() => document.addEventListener?.('visibilitychange', listener));
  }
  return id;
}

/** Tells whether the id was one of ours. */
export function cancelFrame(id: unknown): boolean {
  const { requests } = frames();
  // Like the native function, this takes an id that has been through a string, as in `dataset`.
  const number = typeof id === 'string' ? Number(id) : (id as number);
  const request = requests.get(number);
  requests.delete(number);
  request?.withdraw?.();
  request?.onEnd?.();
  return !!request;
}
