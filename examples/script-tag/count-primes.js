const SLICE = 10_000;

const progress = document.querySelector('progress');
const output = document.querySelector('output');
const button = document.querySelector('button');

/** @param {number} n */
function isPrime(n) {
  for (let divisor = 2; divisor * divisor <= n; divisor++) if (n % divisor === 0) return false;
  return n > 1;
}

/**
 * @param {number} start
 * @param {number} found
 */
function countFrom(start, found) {
  for (let n = start; n < start + SLICE; n++) if (isPrime(n)) found++;
  progress.value = start + SLICE;
  const isDone = progress.value === progress.max;
  output.value = isDone ? found.toLocaleString('en') : 'Counting…';
  button.disabled = !isDone;
  if (!isDone) setImmediate(countFrom, progress.value, found);
}

button.addEventListener('click', () => countFrom(0, 0));
countFrom(0, 0);
