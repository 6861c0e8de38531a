import { useEffect, useState, type JSX } from 'react';
import { useCountdown } from 'wakeful-timers/react';
import { Announcements } from './announcements.js';
import { clock, saveAnswer, startExam } from './api.js';
import { IdleLock } from './idle-lock.js';
import { Questions } from './questions.js';
import { TimeLeft } from './time-left.js';
import { useExam } from './use-exam.js';

export function App(): JSX.Element {
  const { exam, isOffline, refresh } = useExam();
  const {
    remaining,
    state,
    start: startCountdown,
  } = useCountdown(exam?.endsAt ?? null, {
    serverClock: clock,
    onFinish: refresh,
  });
  // If the computer's clock jumps while the server cannot be asked, the countdown can end early.
  // So whenever a poll says that the exam is still on, check the time again.
  useEffect(() => {
    if (state !== 'finished' || exam?.score !== null) return;
    clock.sync().then(() => {
      if (clock.now() < exam.endsAt) startCountdown();
    });
  }, [exam, state, startCountdown]);

  const [problem, setProblem] = useState('');

  function send(request: Promise<unknown>, failure: string): void {
    setProblem('');
    request.catch(() => setProblem(failure)).finally(refresh);
  }
  const start = (): void => send(startExam(), 'The exam could not be started.');
  const answer = (question: number, choice: number): void =>
    send(saveAnswer(question, choice), 'An answer could not be saved.');

  const hasScore = typeof exam?.score === 'number';
  const isRunning = exam && !hasScore && remaining !== 0;

  return (
    <>
      <section className="panel">
        <div className="row spread">
          <TimeLeft remaining={remaining} />
          {(exam === null || hasScore) && (
            <button className="primary" onClick={start}>
              {exam ? 'Start again' : 'Start the exam'}
            </button>
          )}
        </div>
        <p role="status">
          {exam === undefined && 'The exam is loading.'}
          {exam === null && 'You have two minutes for three questions.'}
          {isRunning && 'The exam ends by itself when the time is up.'}
          {exam && !isRunning && 'The time is up.'}
          {hasScore && ` You answered ${exam.score} of ${exam.questions.length} correctly.`}
        </p>
        {(problem || isOffline) && (
          <p role="alert" className="problem">
            {problem} {isOffline && 'The exam could not be updated. The page keeps trying.'}
          </p>
        )}
      </section>
      {isRunning && (
        <>
          <IdleLock name={`exam:${exam.endsAt}`} key={exam.endsAt}>
            <Questions questions={exam.questions} onAnswer={answer} />
          </IdleLock>
          <Announcements texts={exam.announcements} />
        </>
      )}
    </>
  );
}
