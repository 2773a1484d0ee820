// Steps a running `chipweave link` through some SNRs, and prints what the receiver makes of each.
// Usage: node examples/steer-monitor.js [ws://127.0.0.1:3840/ws] [SNR…]
import { on } from "node:events";
import { WebSocket } from "ws";

const [url = "ws://127.0.0.1:3840/ws", ...snrs] = process.argv.slice(2);
const socket = new WebSocket(url);
const incoming = on(socket, "message");
let symbolCount = 0;

/** Waits for a message of this type. Meanwhile it reads arrays of kind 1: I, Q pairs from byte 40 on. */
async function next(type) {
  for (;;) {
    const [data, isBinary] = (await incoming.next()).value;
    if (isBinary && data.readUInt16LE(2) === 1) symbolCount += data.readUInt32LE(4) / 2;
    if (isBinary) continue;
    const message = JSON.parse(data);
    if (message.type === "error") throw new Error(message.message);
    if (message.type === type) return message;
  }
}

if ((await next("hello")).protocol !== 2) throw new Error("this client speaks version 2 of the protocol");
for (const snr of snrs.length > 0 ? snrs : [8, 4, 2, 0]) {
  socket.send(JSON.stringify({ type: "set", values: { "emulator.snr": snr } }));
  await next("done");
  symbolCount = 0;
  // Recent rates reach back a little over a second.
  let status = await next("status");
  for (const end = status.seconds + 1.5; status.seconds < end; ) status = await next("status");
  const { packetLossRate, evm } = status.recent;
  console.log(
    `${snr} dB: packet loss ${packetLossRate}, EVM ${evm?.toFixed(3)}, ${symbolCount} symbols seen`,
  );
}
socket.close();
