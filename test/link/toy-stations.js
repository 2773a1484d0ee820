// Stations that close a loop with plain levels: each sends a level of its own plus a quarter of the
// last sample that it heard, so that any change in the loop's timing changes all that follows.
const BLOCKS = 40;

function addTo(hash, value) {
  return (Math.imul(hash, 31) + Math.round(value * 1e5)) | 0;
}

export function createSender(_arena, { station = 0, setup }) {
  const { blocks = BLOCKS } = setup.parameters;
  const counters = { framesSent: 0, packetsSent: 0, payloadBytesSent: 0 };
  let lastHeard = 0;
  const sender = {
    counters,
    samplesSent: 0,
    /** How many samples it had sent when it first heard anything. */
    firstHeardAt: undefined,
    read(antennas, count) {
      if (counters.framesSent === blocks) return 0;
      counters.framesSent++;
      for (const { re, im } of antennas) {
        re.fill(0.1 * (station + 1) + 0.25 * lastHeard, 0, count);
        im.fill(0, 0, count);
      }
      sender.samplesSent += count;
      return count;
    },
    finish() {},
    reverse: {
      write([{ re }], count) {
        sender.firstHeardAt ??= sender.samplesSent;
        if (count > 0) lastHeard = re[count - 1];
      },
    },
  };
  return sender;
}

export function createListener(_arena, { station = 0, setup }) {
  const { answers = true, stallMs = 0 } = setup.parameters;
  // `bits` holds a hash of all that it heard, so that it reaches the main thread.
  const slot = { packetsOk: 0, packetsFailed: 0, bits: 0, bitErrors: 0, payloadBytes: 0 };
  const counters = { samples: 0, framesDetected: 0 };
  let lastHeard = 0;
  return {
    counters,
    slotCounters: [slot],
    estimates: {},
    write(antennas, count) {
      for (const { re } of antennas) for (let n = 0; n < count; n++) slot.bits = addTo(slot.bits, re[n]);
      if (count > 0) lastHeard = antennas[0].re[count - 1];
      counters.samples += count;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, stallMs);
    },
    end() {},
    reverse: {
      read(antennas, count) {
        for (const { re } of antennas) re.fill(0.05 * (station + 1) + 0.25 * lastHeard, 0, count);
        return answers ? count : 0;
      },
    },
  };
}
