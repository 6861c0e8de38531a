import core from 'jasmine-core';
import { install } from 'wakeful-timers/install';

const clock = core.noGlobals().jasmine.clock();

let uninstall = install();
try {
  clock.install();
} catch (error) {
  console.log(error.message);
}
uninstall();

clock.install();
uninstall = install();
setTimeout(() => console.log('fired'), 60_000);
clock.tick(60_000);
uninstall();
clock.uninstall();
