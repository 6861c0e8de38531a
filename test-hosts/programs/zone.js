// A poller runs outside the app's zone, which then sets one timeout.
import 'zone.js/node';
import * as ours from 'wakeful-timers';

const { Zone } = globalThis;
for (const timers of [globalThis, ours]) {
  const seen = { isBusy: false, tasks: 0 };
  const app = Zone.root.fork({
    name: 'app',
    onInvokeTask: (delegate, _, ...rest) => (seen.tasks++, delegate.invokeTask(...rest)),
    onHasTask: (delegate, _, target, state) => (
      (seen.isBusy = state.macroTask),
      delegate.hasTask(target, state)
    ),
  });
  const poller = timers.setInterval(() => {}, 20);
  app.run(() => timers.setTimeout(() => (seen.zone = Zone.current.name), 10));
  await new Promise((resolve) => setTimeout(resolve, 300));
  timers.clearInterval(poller);
  console.log(JSON.stringify(seen));
}
