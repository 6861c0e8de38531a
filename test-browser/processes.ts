import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { stripVTControlCharacters } from 'node:util';

/** Starts a command, and waits for its output to match. `stop` ends it with all its children. */
export async function startProcess(command, cwd, ready) {
  const child = spawn(command, {
    cwd,
    shell: true,
    detached: true,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  let output = '';
  child.stdout.on('data', (data) => (output += stripVTControlCharacters(String(data))));
  while (!ready.test(output)) {
    await Promise.race([once(child.stdout, 'data'), exited]);
    if (child.exitCode !== null) throw new Error(`${command} ended:\n${output}`);
  }
  return {
    match: ready.exec(output)[0],
    output: () => output,
    async stop() {
      process.kill(-child.pid);
      await exited;
    },
  };
}

/** Starts a Vite server through a command. Its address is `match`. */
export const startVite = (command, cwd) =>
  startProcess(`${command} --host 127.0.0.1`, cwd, /http:\/\/127\.0\.0\.1:\d+\//);
