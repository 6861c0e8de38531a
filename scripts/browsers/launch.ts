import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { findBrowser, type Engine } from './find.js';

export interface LaunchOptions {
  /** Puts the pages behind another tab. */
  hidden?: boolean;
  /** Firefox's `about:config` settings. */
  preferences?: Record<string, boolean | number | string>;
  /** Firefox's extensions, as the contents of each one's XPI file, by its id. */
  extensions?: Record<string, Uint8Array>;
}

export interface Browser {
  /** Leads the process group that holds all of the browser's processes. */
  pid: number;
  /** Chromium's DevTools endpoint. */
  devtools?: string;
  /** The variables with which a program reaches the X display of Firefox or WebKit. */
  display(): Record<string, string | undefined>;
  close(): Promise<void>;
}

export const CHROMIUM_FLAGS = [
  '--headless',
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  '--remote-debugging-port=0',
  ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
];

// No welcome tabs, and no traffic but to the test server.
const FIREFOX_PREFERENCES = {
  'browser.aboutwelcome.enabled': false,
  'browser.preonboarding.enabled': false,
  'browser.shell.checkDefaultBrowser': false,
  'browser.startup.homepage_override.mstone': 'ignore',
  'browser.newtabpage.enabled': false,
  'datareporting.policy.dataSubmissionEnabled': false,
  'termsofuse.bypassNotification': true,
  'network.dns.disabled': true,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'dom.disable_open_during_load': false,
  'dom.allow_scripts_to_close_windows': true,
  'dom.max_script_run_time': 0,
};

async function devtoolsEndpoint(profile: string): Promise<string> {
  const file = join(profile, 'DevToolsActivePort');
  for (let attempt = 0; attempt < 600; attempt++) {
    const port = existsSync(file) && readFileSync(file, 'utf8').split('\n')[0];
    if (port) return `http://127.0.0.1:${port}`;
    await sleep(100);
  }
  throw new Error('Chromium did not start');
}

/**
 * Starts a browser as a plain process. A page that Playwright drives is never hidden and never
 * throttled, and Playwright cannot drive a stock Firefox or WebKitGTK.
 */
export async function launch(
  engine: Engine,
  urls: [string, ...string[]],
  { hidden, preferences, extensions = {} }: LaunchOptions = {},
): Promise<Browser> {
  const executable = findBrowser(engine);
  if (!executable) throw new Error(`${engine} is not installed`);
  const profile = mkdtempSync(join(tmpdir(), 'wakeful-browser-'));
  const [url, ...others] = urls;
  const tabs = hidden ? [new URL('/blank', url).href, ...urls] : urls;

  let command = executable;
  let args = [...CHROMIUM_FLAGS, `--user-data-dir=${profile}`, url];
  if (engine !== 'chromium') {
    command = 'xvfb-run';
    const noteDisplay = [
      'sh',
      '-c',
      'echo "$DISPLAY $XAUTHORITY" > "$HOME/display"; exec "$@"',
      'sh',
    ];
    const flags = engine === 'firefox' ? ['--profile', profile] : [];
    args = ['-a', ...noteDisplay, executable, ...flags, ...tabs];
  }
  if (engine === 'firefox') {
    const lines = Object.entries({ ...FIREFOX_PREFERENCES, ...preferences }).map(
      ([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});`,
    );
    writeFileSync(join(profile, 'user.js'), lines.join('\n'));
    mkdirSync(join(profile, 'extensions'));
    for (const [id, xpi] of Object.entries(extensions))
      writeFileSync(join(profile, 'extensions', `${id}.xpi`), xpi);
  }

  const env = { ...process.env, HOME: profile, TMPDIR: profile };
  const child = spawn(command, args, { detached: true, stdio: 'ignore', env });
  await once(child, 'spawn');
  const exited = once(child, 'exit');
  const pid = child.pid as number;
  const signal = (name: NodeJS.Signals): void => {
    try {
      process.kill(-pid, name);
    } catch {
      // The whole group has ended already.
    }
  };
  const stop = (): void => signal('SIGTERM');
  process.once('exit', stop);

  const browser: Browser = {
    pid,
    display() {
      const [DISPLAY, XAUTHORITY] = readFileSync(join(profile, 'display'), 'utf8')
        .trim()
        .split(' ');
      return { DISPLAY, XAUTHORITY };
    },
    async close() {
      process.off('exit', stop);
      // Xvfb removes its display lock only when it is asked politely.
      stop();
      await Promise.race([exited, sleep(2000)]);
      await sleep(200);
      signal('SIGKILL');
      rmSync(profile, { recursive: true, force: true, maxRetries: 10 });
    },
  };
  if (engine === 'chromium') {
    browser.devtools = await devtoolsEndpoint(profile);
    for (const other of hidden ? [...others, 'about:blank'] : others) {
      await fetch(`${browser.devtools}/json/new?${encodeURIComponent(other)}`, { method: 'PUT' });
    }
  }
  return browser;
}
