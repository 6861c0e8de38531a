const progress = document.querySelector('progress');

function isPrime(n) {
  for (let divisor = 2; divisor * divisor <= n; divisor++) if (n % divisor === 0) return false;
  return n > 1;
}

function countFrom(start, found) {
  for (let n = start; n < start + 1000; n++) if (isPrime(n)) found++;
  progress.value = start + 1000;
  if (progress.value < progress.max) setImmediate(countFrom, progress.value, found);
  else document.querySelector('output').textContent = found;
}

countFrom(0, 0);
