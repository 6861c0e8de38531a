// An answer that arrives during a long task must be read before a timeout that falls due later.
import { HubConnectionBuilder, HttpTransportType, LogLevel } from '@microsoft/signalr';
import { Client } from '@stomp/stompjs';
import * as timers from 'wakeful-timers';
import { install } from 'wakeful-timers/install';
import { settle } from './busy-machine.js';
import { block, onWorker, wait } from './page.js';

const times = (count, create) => Promise.all(Array.from({ length: count }, create));

async function prepare(isInstalled) {
  if (isInstalled) {
    install();
    await onWorker();
  }
  // Any other timer of the app, whose reports pile up during the long task.
  setInterval(() => {}, 10);
}

/** Each sets a time limit in its own way, and calls `fail` when that has run out. */
const LIMITS = {
  timeout: (fail) => setTimeout(fail, 700),
  interval: (fail) => setInterval(fail, 700),
  postponed: (fail) => timers.timeout(fail, 60).reschedule(700),
};

/**
 * For each kind of limit, in how many of the rounds it ran before an earlier answer. The first timer
 * after the long task takes `secondTask` ms.
 */
export async function countOvertaken(isInstalled, port, rounds, secondTask) {
  await prepare(isInstalled);
  const socket = new WebSocket(`ws://127.0.0.1:${port}/echo`);
  await new Promise((onopen) => Object.assign(socket, { onopen }));
  const names = isInstalled ? Object.keys(LIMITS) : ['timeout', 'interval'];
  const counts = Object.fromEntries([...names, 'after the task'].map((name) => [name, 0]));
  for (let round = 0; round < rounds; round++) {
    let isAnswered = false;
    const limit = (name) => () => void (isAnswered || counts[name]++);
    const answer = new Promise(
      (resolve) => (socket.onmessage = () => resolve((isAnswered = true))),
    );
    socket.send('');
    for (const name of names) LIMITS[name](limit(name));
    await wait(20);
    setTimeout(block, 15, secondTask);
    await null;
    block(900);
    setTimeout(limit('after the task'));
    await answer;
    await wait(50);
  }
  return counts;
}

function connectStomp(port, onDrop) {
  return new Promise((onConnect) => {
    const client = new Client({
      brokerURL: `ws://127.0.0.1:${port}/stomp`,
      heartbeatIncoming: 1000,
      heartbeatOutgoing: 0,
      reconnectDelay: 0,
      onConnect,
      onWebSocketClose: onDrop,
    });
    client.activate();
  });
}

function connectSignalR(port, onDrop) {
  const options = { skipNegotiation: true, transport: HttpTransportType.WebSockets };
  const connection = new HubConnectionBuilder()
    .withUrl(`http://127.0.0.1:${port}/signalr`, options)
    .withServerTimeout(2000)
    .configureLogging(LogLevel.None)
    .build();
  connection.onclose(onDrop);
  return connection.start();
}

/** How many of eight healthy connections each client drops after a long task. */
export async function countDropped(isInstalled, port) {
  await prepare(isInstalled);
  const dropped = { stompjs: 0, SignalR: 0 };
  await times(8, () => connectStomp(port, () => dropped.stompjs++));
  await times(8, () => connectSignalR(port, () => dropped.SignalR++));
  await wait(1100);
  block(5000);
  await settle(1000);
  return dropped;
}
