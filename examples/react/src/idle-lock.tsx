import { useEffect, useRef, type JSX, type ReactNode } from 'react';
import { useIdleTimeout } from 'wakeful-timers/react';

// These times are short so that you can watch them pass. A real exam would allow some minutes.
const IDLE_DELAY = 35_000;
const WARN_BEFORE = 15_000;

interface Props {
  /** An expiry is stored under this name, so each attempt needs a name of its own. */
  name: string;
  children: ReactNode;
}

/** Warns a user who is inactive in every tab, and then hides `children` until they return. */
export function IdleLock({ name, children }: Props): JSX.Element {
  const {
    state,
    remaining = 0,
    extend,
    restart,
  } = useIdleTimeout(name, IDLE_DELAY, { warnBefore: WARN_BEFORE });

  // A modal dialog takes the keyboard focus, and gives it back when it closes.
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => {
    if (state === 'warning') dialog.current?.showModal();
    else dialog.current?.close();
  }, [state]);

  return (
    <>
      {state === 'expired' ? (
        <section className="panel">
          <h2>The questions are hidden</h2>
          <p>You were inactive for too long. The clock is still running.</p>
          <div className="row">
            <button className="primary" onClick={restart}>
              Continue the exam
            </button>
          </div>
        </section>
      ) : (
        children
      )}
      {/* The Escape key cancels the dialog, which also shows that the user is there. */}
      <dialog
        ref={dialog}
        role="alertdialog"
        aria-labelledby="idle-title"
        aria-describedby="idle-text"
        onCancel={extend}
      >
        <h2 id="idle-title">Are you still there?</h2>
        <p id="idle-text">
          The questions will be hidden in <b>{remaining / 1000} s</b>.
        </p>
        <button className="primary" onClick={extend}>
          I am still here
        </button>
      </dialog>
    </>
  );
}
