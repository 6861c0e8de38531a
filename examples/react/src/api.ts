import { serverClock, withTimeout } from 'wakeful-timers';
import type { Exam } from '../server/exam.js';

function request<Result>(method: string, path: string, signal?: AbortSignal): Promise<Result> {
  return withTimeout(
    async (signal) => {
      const response = await fetch(`api/${path}`, { method, signal, cache: 'no-store' });
      if (!response.ok) throw new Error(`HTTP ${response.status}`);
      return response.json();
    },
    5000,
    { signal },
  );
}

/** The server's time. It makes no request until a countdown starts, so a server can import it. */
export const clock = serverClock((signal) => request<number>('GET', 'time', signal), {
  onError: console.warn,
});

/** Gives `null` if the user has not started the exam. */
export const loadExam = (signal: AbortSignal): Promise<Exam | null> =>
  request('GET', 'exam', signal);

export const startExam = (): Promise<null> => request('POST', 'start');

let lastSave = Promise.resolve(null);

/** Answers are sent one at a time, so that an earlier choice cannot overtake a later one. */
export function saveAnswer(question: number, choice: number): Promise<null> {
  const save = (): Promise<null> => request('POST', `questions/${question}/choices/${choice}`);
  lastSave = lastSave.then(save, save);
  return lastSave;
}
