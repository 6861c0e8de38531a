import { useEffect, useRef, useState } from 'react';
import { sharedInterval, type SharedInterval } from 'wakeful-timers/shared';
import type { Exam } from '../server/exam.js';
import { loadExam } from './api.js';

const POLL_PERIOD = 3000;

export interface SharedExam {
  /** It is `undefined` until the server has answered, and `null` before the exam starts. */
  exam: Exam | null | undefined;
  /** Whether the latest poll failed. */
  isOffline: boolean;
  /** Polls now, so that every tab sees a change at once. */
  refresh(): void;
}

/** Follows the exam on the server. One tab polls, and all open tabs get the result. */
export function useExam(): SharedExam {
  const [exam, setExam] = useState<Exam | null>();
  const [isOffline, setOffline] = useState(false);
  const poller = useRef<SharedInterval>(null);

  useEffect(() => {
    // In an app with a login, put the user's id in this name.
    const joined = sharedInterval('exam', loadExam, POLL_PERIOD, {
      immediate: true,
      onResult(result) {
        setExam(result);
        setOffline(false);
      },
      // A run is lost when its tab is closed or reloaded, which says nothing about the server.
      onError: (error) => setOffline((error as Error).name !== 'LostRunError'),
    });
    poller.current = joined;
    return () => joined.clear();
  }, []);

  return { exam, isOffline, refresh: () => poller.current?.runNow({ fresh: true }) };
}
