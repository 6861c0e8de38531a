/** worker/entry.ts, bundled and minified. The build and the test runner provide this module. */
declare module 'virtual:worker-source' {
  const source: string;
  export default source;
}
