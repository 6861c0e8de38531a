import { useEffect, type JSX } from 'react';

function format(milliseconds: number): string {
  const seconds = milliseconds / 1000;
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`;
}

/** `remaining` is `undefined` on a server, and until the deadline and the server's time are known. */
export function TimeLeft({ remaining }: { remaining: number | undefined }): JSX.Element {
  const text = remaining === undefined ? undefined : format(remaining);

  // The title keeps counting while the tab is in the background.
  useEffect(() => {
    if (!text) return;
    const { title } = document;
    document.title = `${text} left`;
    return () => {
      document.title = title;
    };
  }, [text]);

  return (
    <p>
      Time left:{' '}
      <span role="timer" className="big">
        {text ?? '–:––'}
      </span>
    </p>
  );
}
