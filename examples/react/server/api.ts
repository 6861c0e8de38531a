import { randomUUID } from 'node:crypto';
import type { RequestListener } from 'node:http';
import { describe, isChoice, isOver, type Attempt } from './exam.js';

/**
 * This server runs on your own computer, so `Date.now()` would move when you try changing the
 * clock. A real server can use `Date.now()`.
 */
const steadyNow = (): number => Math.round(performance.timeOrigin + performance.now());

/**
 * Answers the page's requests. A cookie names each browser's attempt, which is kept in memory.
 * A real server would keep it in a database, under the user who is signed in.
 */
export function createApi(now: () => number = steadyNow): RequestListener {
  const attempts = new Map<string, Attempt>();

  return (request, response) => {
    function reply(status: number, body: unknown): void {
      response.writeHead(status, {
        'content-type': 'application/json',
        'cache-control': 'no-store',
      });
      response.end(JSON.stringify(body));
    }

    const route = `${request.method} ${request.url}`;
    const attempt = attempts.get(request.headers.cookie?.match(/\bexam=([\w-]+)/)?.[1] ?? '');
    const isRunning = attempt !== undefined && !isOver(attempt, now());

    if (route === 'GET /time') return reply(200, now());
    if (route === 'GET /exam') return reply(200, attempt ? describe(attempt, now()) : null);

    if (route === 'POST /start') {
      // Starting again in a second tab must not move the deadline.
      if (isRunning) return reply(200, null);
      const key = randomUUID();
      attempts.set(key, { startedAt: now(), answers: new Map() });
      response.setHeader('set-cookie', `exam=${key}; HttpOnly; SameSite=Strict`);
      return reply(200, null);
    }

    const answer = route.match(/^POST \/questions\/(\d+)\/choices\/(\d+)$/);
    const [question, choice] = [Number(answer?.[1]), Number(answer?.[2])];
    if (!isChoice(question, choice)) return reply(404, 'There is nothing at this address.');
    // The countdown only shows the time. This check is what enforces the deadline.
    if (!isRunning) return reply(403, 'The exam is not running.');
    attempt.answers.set(question, choice);
    reply(200, null);
  };
}
