// The peers that ship no types, as far as the benchmarks use them.
declare module 'hacktimer';
declare module 'setimmediate';
declare module 'asap' {
  export default function asap(task: () => void): void;
}
