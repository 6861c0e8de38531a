import { scenarios as countdown } from '../pages/react-countdown.js';
import { scenarios as idle } from '../pages/react-idle.js';
import { scenarios as timers } from '../pages/react-timers.js';
import { runOnEachReact } from '../react-versions.js';

runOnEachReact({ 'react-timers': timers, 'react-countdown': countdown, 'react-idle': idle });
