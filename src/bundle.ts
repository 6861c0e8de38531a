// The entry of the two self-contained builds, for pages that have no bundler.
export * from './frames.js';
export * from './index.js';
export * from './install.js';
export * from './shared.js';
