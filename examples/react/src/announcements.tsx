import type { JSX } from 'react';

export function Announcements({ texts }: { texts: string[] }): JSX.Element {
  return (
    <section className="panel">
      <h2>Announcements from the examiner</h2>
      <ul aria-live="polite">
        {texts.map((text) => (
          <li key={text}>{text}</li>
        ))}
      </ul>
      <p className="note">One tab asks the server for these, and every tab shows them.</p>
    </section>
  );
}
