// A plug-in: uncoded BPSK on one long code, over a known pilot, with a rake receiver.
//   chipweave link --plugin examples/my-scheme.js --profile bpsk --channel peda --snr 5
const BITS = 512;
const PILOT_LEVEL = 0.3;

/** @type {import("chipweave").Plugin} */
export default function bpsk({ addScheme, createIq, randomBits }) {
  /** Random QPSK chips of the power level². */
  function codeOf(count, key, level = 1) {
    const rail = (seed) =>
      Float32Array.from(randomBits(count, seed), (bit) => (1 - 2 * bit) * level * Math.SQRT1_2);
    return { re: rail(2 * key), im: rail(2 * key + 1) };
  }

  addScheme({
    name: "bpsk",
    title: "Uncoded BPSK on one long code, with a rake",
    keys: { spreading: { description: "Chips in a bit", min: 1, max: 256, default: 16, whole: true } },

    format({ spreading }) {
      const chipCount = BITS * spreading;
      return {
        chipRateHz: 1e6,
        chipCount,
        streams: [{ infoBits: BITS }],
        pilot: codeOf(chipCount, 2, PILOT_LEVEL),
      };
    },

    createModulator({ spreading }) {
      const code = codeOf(BITS * spreading, 1);
      return {
        modulate([bits]) {
          const signed = (chip, n) => (bits[Math.floor(n / spreading)] ? -chip : chip);
          return { re: code.re.map(signed), im: code.im.map(signed) };
        },
      };
    },

    createDetector({ spreading }) {
      const code = codeOf(BITS * spreading, 1);
      return {
        detect({ received, channel: { taps, tapCount, blockChips } }) {
          const sums = new Float32Array(BITS);
          for (let n = 0; n < code.re.length; n++) {
            let [re, im] = [0, 0];
            for (let l = 0, tap = Math.floor(n / blockChips) * tapCount; l < tapCount; l++, tap++) {
              re += taps.re[tap] * received.re[n + l] + taps.im[tap] * received.im[n + l];
              im += taps.re[tap] * received.im[n + l] - taps.im[tap] * received.re[n + l];
            }
            sums[Math.floor(n / spreading)] += code.re[n] * re + code.im[n] * im;
          }
          const scale = Math.sqrt(BITS) / Math.hypot(...sums);
          const symbols = { ...createIq(BITS), re: sums.map((sum) => scale * sum) };
          return { bits: [Uint8Array.from(sums, (sum) => Number(sum < 0))], symbols: [symbols] };
        },
      };
    },
  });
}
