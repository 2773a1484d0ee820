// A plug-in: a linear equaliser in the frequency domain, in front of hsdpa's despreader and decoder.
//   chipweave sweep --plugin examples/my-detector.js --profile linear --ebn0 4:2:10 --vary loading=0.01,1
const SIZE = 512;

/** @type {import("chipweave").Plugin} */
export default function linear({ addDetector, createIq, Fft }) {
  const fft = new Fft(SIZE);

  /** The spectrum of x[start …], of which `count` values are taken and the rest are zero. */
  function spectrumOf(x, start, count) {
    const window = createIq(SIZE);
    for (let n = 0; n < count; n++) {
      window.re[n] = x.re[start + n] ?? 0;
      window.im[n] = x.im[start + n] ?? 0;
    }
    return fft.forward(window);
  }

  /** Writes one block's unbiased chips, and returns the power of their error. */
  function equalise({ received, channel }, block, loading, chipPower, chips) {
    const { taps, tapCount, blockChips, mainDelay } = channel;
    const noise = channel.noisePower / chipPower;
    const guard = (SIZE - blockChips) >> 1;
    const first = block * blockChips;
    const y = spectrumOf(received, first + mainDelay - guard, SIZE);
    const h = spectrumOf(taps, block * tapCount, tapCount);
    // Y·conj(H)/(|H|² + loading·noise), and the moments of its gain and of the noise that it passes.
    let [gain, gainSquared, passed] = [0, 0, 0];
    for (let k = 0; k < SIZE; k++) {
      const power = h.re[k] ** 2 + h.im[k] ** 2;
      const weight = 1 / (power + loading * noise);
      const re = weight * (y.re[k] * h.re[k] + y.im[k] * h.im[k]);
      y.im[k] = weight * (y.im[k] * h.re[k] - y.re[k] * h.im[k]);
      y.re[k] = re;
      gain += (weight * power) / SIZE;
      gainSquared += (weight * power) ** 2 / SIZE;
      passed += (weight ** 2 * power * noise) / SIZE;
    }
    const x = fft.inverse(y);
    for (let n = 0; n < blockChips && first + n < chips.re.length; n++) {
      const at = (SIZE + guard - mainDelay + n) % SIZE;
      chips.re[first + n] = x.re[at] / (SIZE * gain);
      chips.im[first + n] = x.im[at] / (SIZE * gain);
    }
    return chipPower * ((gainSquared + passed) / gain ** 2 - 1);
  }

  addDetector({
    name: "linear",
    title: "hsdpa with a linear equaliser",
    profile: "hsdpa",
    parameters: { stages: 1 },
    keys: {
      loading: { description: "1 is MMSE, and near 0 is zero forcing", min: 0.001, max: 100, default: 1 },
    },
    createDetector: ({ loading }, scheme) => ({
      detect(frame) {
        const { blockCount } = frame.channel;
        const chips = createIq(scheme.chipCount);
        let errorPower = 0;
        for (let block = 0; block < blockCount; block++)
          errorPower += equalise(frame, block, loading, scheme.chipPower, chips) / blockCount;
        return scheme.decode(chips, errorPower);
      },
    }),
  });
}
