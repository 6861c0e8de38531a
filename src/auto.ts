// `import 'wakeful-timers/auto'` replaces the global timer functions as soon as it is evaluated.
// JavaScript evaluates all of a module's imports before its first statement, so a call to
// `install()` comes too late for a library that saves the native functions while it loads.
import { installTimers } from './globals/installation.js';

installTimers();
