import { advance, at, attempt, contract, log, requireFresh } from '../../test/fixtures/contract.js';
import * as entry from './stateful-dynamic-interval.js';

const { both, ours } = contract(entry, () => requireFresh('stateful-dynamic-interval'));
const { StatefulDynterval } = entry;
const tick = (label) => () => at(label)();

both(
  'each topic is emitted after its change of state',
  'pristine | run running | pause paused | 70 | resume resumed | tick @200 | run running | tick @300 | clear cleared',
  async ({ setStatefulDynterval, TOPICS }) => {
    const timer = setStatefulDynterval(tick('tick'), { wait: 100, lazy: true });
    for (const topic of TOPICS)
      timer.on(topic, (...args) => log(topic, timer.state.description, ...args));
    log(timer.state.description);
    timer.play();
    await advance(30);
    timer.pause();
    log(timer.time.remaining);
    await advance(100);
    timer.resume();
    await advance(180);
    timer.stop();
    await advance(500);
  },
);

both(
  'a control that does not apply gives undefined',
  'undefined undefined undefined | TypeError | 10 0 null',
  ({ StatefulDynterval }) => {
    const timer = new StatefulDynterval(() => {}, { wait: 10, lazy: true });
    log(timer.pause(), timer.resume(), timer.pickup());
    attempt(() => timer.add({}));
    log(timer.wait, timer.children.size, timer.time.end);
  },
);

ours('after clear(), resume() does nothing and run() starts afresh', 'tick @60', async () => {
  new StatefulDynterval(tick('lazy'), { lazy: true }).clear();
  const timer = new StatefulDynterval(tick('tick'), 10).pause().clear();
  timer.resume();
  await advance(50);
  timer.run().run();
  await advance(15);
});

ours(
  'children follow, with no second series, until detached',
  'parent @60 | child @65 | parent @70 | child @80 | child @95',
  async () => {
    const child = new StatefulDynterval(tick('child'), 15);
    const parent = new StatefulDynterval(tick('parent'), 10).add(child);
    await advance(5);
    parent.pause();
    await advance(50);
    parent.resume();
    await advance(20);
    parent.detach().clear();
    await advance(20);
    parent.run().add(child).clear();
    await advance(50);
  },
);

ours(
  'the tick after a resume gets the context, pause() works then, and immediate fires once',
  'wait 10 @0 | wait 20 @120 | wait 40 @160',
  async () => {
    const timer = new StatefulDynterval(
      ({ wait }) => (at('wait')(wait), { wait: wait * 2, immediate: true }),
      { wait: 10, immediate: true },
    );
    for (let round = 0; round < 2; round++) {
      await advance(5);
      timer.pause();
      await advance(50);
      timer.resume();
    }
    await advance(60);
  },
);
