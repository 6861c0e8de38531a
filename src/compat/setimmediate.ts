import '../polyfill.js';
