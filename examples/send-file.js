// Sends a file over a fading channel, as a pipeline of Node streams.
//   node examples/send-file.js photo.jpg copy.jpg [SNR in dB]
import { createReadStream, createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { createEmulatorStream, createReceiveStream, createTransmitStream, describeSetup } from "chipweave";

const [from, to, snr = 25] = process.argv.slice(2);
if (to === undefined) {
  console.error("usage: node send-file.js FILE COPY [SNR in dB]");
  process.exit(2);
}

const setup = { profile: "narrow" };
const settings = { channel: "pedb", speed: 3, snr, cfo: "12 kHz", ppm: 5 };

function report({ packetsOk, packetsFailed, snrDb, gaps }) {
  console.log(`${packetsOk} packets arrived and ${packetsFailed} failed, at ${snrDb?.toFixed(1)} dB`);
  for (const { startByte, endByte } of gaps)
    console.log(`missing: bytes ${startByte} to ${endByte ?? "the end"}`);
  process.exitCode = gaps.length > 0 ? 1 : 0;
}

await pipeline(
  createReadStream(from),
  createTransmitStream(setup),
  createEmulatorStream({ signal: describeSetup(setup), settings }),
  createReceiveStream({ ...setup, onEnd: report }),
  createWriteStream(to, { flags: "wx" }),
);
