import './node-globals.js';
import mqtt from 'mqtt';
import { status } from 'wakeful-timers';

// With ?timers=native in the address, the connection drops in a background tab.
const query = new URLSearchParams(location.search);
const client = mqtt.connect(`ws://127.0.0.1:${query.get('port') ?? 8883}`, {
  keepalive: 1,
  timerVariant: query.get('timers') ?? 'auto',
  reconnectPeriod: 0,
});

let pongs = 0;
function show() {
  const state = client.connected ? 'connected' : 'disconnected';
  document.title = `${state}, ${pongs} pongs, timers: ${status().backend}`;
  document.querySelector('output').textContent = document.title;
}

client.on('packetreceive', ({ cmd }) => {
  if (cmd === 'pingresp') pongs++;
  show();
});
client.on('connect', show).on('close', show).on('error', show);
show();

// When this folder is served on its own, there is no demo to go back to.
if (location.pathname === '/') document.querySelector('#back').remove();
