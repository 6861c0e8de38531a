import { renderToString } from 'react-dom/server';
import { App } from './app.js';

// Prints the markup for #root. No timer starts and no request is made, so the process exits.
console.log(renderToString(<App />));
