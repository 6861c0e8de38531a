// Plain JavaScript, because the set-up script reads it before any dependency is installed.
import { existsSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, join } from 'node:path';

/** @typedef {'chromium' | 'firefox' | 'webkit'} Engine */

/** @type {Engine[]} */
export const ENGINES = ['chromium', 'firefox', 'webkit'];

/** What Debian calls the packages that each engine needs. */
export const DEBIAN_PACKAGES = {
  chromium: ['chromium'],
  firefox: ['firefox-esr', 'xvfb', 'xauth', 'xdotool'],
  webkit: ['webkit2gtk-driver', 'xvfb', 'xauth', 'xdotool'],
};

/** @param {string[]} names */
export function onPath(...names) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

function playwrightChromium() {
  try {
    /** @type {string} */
    const path = createRequire(import.meta.url)('playwright').chromium.executablePath();
    return existsSync(path) ? path : undefined;
  } catch {
    return undefined;
  }
}

function miniBrowser() {
  if (!existsSync('/usr/lib')) return undefined;
  return readdirSync('/usr/lib')
    .flatMap((folder) =>
      ['webkit2gtk-4.1', 'webkit2gtk-4.0'].map((name) => `/usr/lib/${folder}/${name}/MiniBrowser`),
    )
    .find(existsSync);
}

/**
 * The engine's executable: the one in `CHROMIUM_PATH`, `FIREFOX_PATH` or `WEBKIT_PATH`, or else an
 * installed one. Firefox and WebKit count only with `xvfb-run`, which gives their tabs a window,
 * and `xdotool`, which clicks in it.
 *
 * @param {Engine} engine
 * @returns {string | undefined}
 */
export function findBrowser(engine) {
  const setting = `${engine.toUpperCase()}_PATH`;
  const chosen = process.env[setting];
  if (chosen && !existsSync(chosen)) throw new Error(`${setting} names no file: ${chosen}`);
  if (engine === 'chromium') {
    return (
      chosen ||
      onPath('chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable') ||
      playwrightChromium()
    );
  }
  if (!onPath('xvfb-run') || !onPath('xdotool')) return undefined;
  return chosen || (engine === 'firefox' ? onPath('firefox-esr', 'firefox') : miniBrowser());
}

/** The engines that are installed. It names the others, and what to install for them. */
export function availableEngines({ quietly = false } = {}) {
  return ENGINES.filter((engine) => {
    if (findBrowser(engine)) return true;
    const packages = DEBIAN_PACKAGES[engine].join(' ');
    if (!quietly) console.warn(`Skipping ${engine}: not found. On Debian, install ${packages}.`);
    return false;
  });
}
