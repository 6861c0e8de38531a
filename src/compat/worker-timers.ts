export { clearInterval, clearTimeout, setInterval, setTimeout } from '../index.js';
