/** `Symbol.dispose`, or the stand-in that compilers use for `using` where an engine lacks it. */
export const disposeSymbol: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for('Symbol.dispose');
