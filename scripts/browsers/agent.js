// Runs in the page and does what `openTab` asks. It polls over plain HTTP, because browsers exempt
// a page with an open WebSocket from some of their throttling.

const commands = new URLSearchParams(location.search).get('commands') || '/command';

/** @type {unknown} */
let outcome = { loaded: true };
for (;;) {
  const response = await fetch(commands, { method: 'POST', body: JSON.stringify(outcome) });
  const { visit, close, module, path, args } = await response.json();
  if (visit || close) {
    if (visit) location.replace(visit);
    else window.close();
    break;
  }
  try {
    let target = await import(module);
    for (const key of path) target = target[key];
    outcome = { value: await target(...args) };
  } catch (error) {
    outcome = { error: String(error), stack: error instanceof Error ? error.stack : '' };
  }
}

export {};
