import { Buffer } from 'buffer';
import process from 'process';
import { nextTick } from 'wakeful-timers';

// The imitation's own `nextTick` is a native timeout, which a hidden tab throttles.
process.nextTick = nextTick;
Object.assign(globalThis, { Buffer, process, global: globalThis });
