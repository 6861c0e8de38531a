// An MQTT broker over WebSocket, on loopback. It prints its port, and then what happens.
import { Aedes } from 'aedes';
import { createWebSocketStream, WebSocketServer } from 'ws';

const broker = await Aedes.createBroker();
for (const event of ['client', 'ping', 'keepaliveTimeout', 'clientDisconnect']) {
  broker.on(event, () => console.log(event));
}

const server = new WebSocketServer({ host: '127.0.0.1', port: Number(process.argv[2] ?? 8883) });
server.on('connection', (socket, request) => broker.handle(createWebSocketStream(socket), request));
server.on('listening', () => console.log(server.address().port));
