import type { JSX } from 'react';
import type { Exam } from '../server/exam.js';

interface Props {
  questions: Exam['questions'];
  onAnswer(question: number, choice: number): void;
}

/** A choice is shown as selected only after the server has saved it. */
export function Questions({ questions, onAnswer }: Props): JSX.Element {
  return (
    <section className="panel" aria-label="Questions">
      {questions.map(({ text, choices, answer }, question) => (
        <fieldset key={text}>
          <legend>{`${question + 1}. ${text}`}</legend>
          {choices.map((label, choice) => (
            <label key={label}>
              <input
                type="radio"
                name={`question-${question}`}
                checked={choice === answer}
                readOnly
                // onChange would miss a return to the selected choice while another is being saved.
                onClick={() => onAnswer(question, choice)}
              />{' '}
              {label}
            </label>
          ))}
        </fieldset>
      ))}
    </section>
  );
}
