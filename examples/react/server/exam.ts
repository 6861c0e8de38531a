// The rules of the exam. Every `now` is the server's time, in milliseconds since the epoch.

const DURATION = 2 * 60_000;

const QUESTIONS = [
  {
    text: 'How often does a native timer run in a hidden tab, at most?',
    choices: ['Every frame', 'Every second', 'Never'],
    correct: 1,
  },
  {
    text: 'Which clock can a user not change?',
    choices: ['The laptop’s', 'The phone’s', 'The server’s'],
    correct: 2,
  },
  {
    text: 'Five tabs share a poll. How many requests does one tick make?',
    choices: ['One', 'Five', 'Ten'],
    correct: 0,
  },
];

const ANNOUNCEMENTS = [
  { after: 0, text: 'The exam has begun. Each answer is saved as you choose it.' },
  { after: 10_000, text: 'Question 1 is about a tab that plays no sound.' },
  { after: DURATION / 2, text: 'Half of the time has passed.' },
  { after: DURATION - 20_000, text: 'Please check your answers now.' },
];

/** What the server keeps about one user's exam. */
export interface Attempt {
  startedAt: number;
  /** The index of the choice for each question that has an answer. */
  answers: Map<number, number>;
}

/** What the page may know about an attempt. */
export interface Exam {
  endsAt: number;
  questions: { text: string; choices: string[]; answer: number | null }[];
  /** The newest comes first. */
  announcements: string[];
  /** The number of correct answers, or `null` until the deadline. */
  score: number | null;
}

export const isOver = ({ startedAt }: Attempt, now: number): boolean => now >= startedAt + DURATION;

export const isChoice = (question: number, choice: number): boolean =>
  QUESTIONS[question]?.choices[choice] !== undefined;

export function describe(attempt: Attempt, now: number): Exam {
  const { startedAt, answers } = attempt;
  const announced = ANNOUNCEMENTS.filter(({ after }) => now >= startedAt + after);
  const right = QUESTIONS.filter(({ correct }, index) => answers.get(index) === correct);
  return {
    endsAt: startedAt + DURATION,
    questions: QUESTIONS.map(({ text, choices }, index) => ({
      text,
      choices,
      answer: answers.get(index) ?? null,
    })),
    announcements: announced.map(({ text }) => text).reverse(),
    score: isOver(attempt, now) ? right.length : null,
  };
}
