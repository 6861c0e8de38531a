import { expect } from 'chai';
import { useState } from 'react';
import { useCountdown, useInterval } from 'wakeful-timers/react';
import { onWorker, until, whileThrottled } from './page.js';
import { withReact } from './react-root.js';

export const scenarios = {
  'the hooks keep a component rendering on time in a hidden tab': withReact(
    async ({ mount }) => {
      await onWorker();
      const { results } = await whileThrottled(async () => {
        const app = await mount(() => {
          const [ticks, setTicks] = useState(0);
          useInterval(({ count }) => setTicks(count), 100);
          return { ticks, ...useCountdown({ duration: 4000 }, { step: 100 }) };
        });
        await until(() => app.shown()?.state === 'finished');
        return app;
      });
      const whileCounting = results.filter(({ state }) => state === 'running');
      for (const key of ['ticks', 'remaining'])
        expect(new Set(whileCounting.map((result) => result[key])).size, key).to.be.above(15);
    },
    { isRealTime: true },
  ),
};
