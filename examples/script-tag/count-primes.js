const progress = document.querySelector('progress');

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
  for (let n = start; n < start + 1000; n++) if (isPrime(n)) found++;
  progress.value = start + 1000;
  if (progress.value < progress.max) setImmediate(countFrom, progress.value, found);
  else document.querySelector('output').textContent = found;
}

countFrom(0, 0);
