// Runs in the page and does what `openTab` asks. It polls over plain HTTP, because browsers exempt
// a page with an open WebSocket from some of their throttling.

/** @type {unknown} */
let outcome = { loaded: true };
for (;;) {
  const response = await fetch('/command', { method: 'POST', body: JSON.stringify(outcome) });
  const { visit, module, path, args } = await response.json();
  if (visit) {
    location.replace(visit);
    break;
  }
  try {
    let target = await import(module);
    for (const key of path) target = target[key];
    outcome = { value: await target(...args) };
  } catch (error) {
    outcome = { error: `${error}\n${error instanceof Error ? error.stack : ''}` };
  }
}

export {};
