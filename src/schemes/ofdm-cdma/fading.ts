// The channels of the ideal level. All users fade independently, with the same mean power.
import { combKernel } from "../../../kernels/built/comb.js";
import { InputError } from "../../common/errors.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import { CHIP_MARGIN } from "../../dsp/chip-channel.js";
import { ChipFading } from "../../dsp/chip-fading.js";
import type { Multipath } from "../../dsp/multipath.js";
import { GaussianNoise } from "../../dsp/noise.js";
import { deriveSeed, Random } from "../../dsp/random.js";
import { clearIq } from "../../dsp/vector.js";
import { GridChannel, type GridFormat } from "../grid.js";
import { formatOf, type OfdmParameters, SUBCARRIERS } from "./parameters.js";

/** The cyclic prefix that a channel in seconds is given, in samples of the 64-point transform. */
const PREFIX_SAMPLES = 16;
const MOST_CYCLES_A_SEGMENT = 0.005;
const SINUSOIDS = 16;

interface Paths {
  readonly delaysSamples: readonly number[];
  readonly segmentSymbols: number;
  /** Writes one frame's gains, at (segment·users + user)·paths + path. */
  draw(seed: number, gains: Iq): void;
}

/** The channel that the `paths` and `fading` keys describe. */
function keyedPaths(arena: Arena, { paths, fading }: OfdmParameters, { symbols }: GridFormat): Paths {
  const source = new GaussianNoise(arena, 0);
  return {
    delaysSamples: Array.from({ length: Math.max(paths, 1) }, (_, path) => path),
    segmentSymbols: fading === "block" || paths === 0 ? symbols : 1,
    draw(seed: number, gains: Iq): void {
      clearIq(gains);
      source.reseed(seed);
      if (paths === 0) gains.re.fill(1);
      else source.addTo(gains, 0, gains.re.length, 1 / paths);
    },
  };
}

function delaysOf({ paths }: Multipath, chipRateHz: number): number[] {
  const earliest = Math.min(...paths.map(({ delaySeconds }) => delaySeconds));
  const delays = paths.map(({ delaySeconds }) => (delaySeconds - earliest) * chipRateHz);
  const span = Math.max(...delays);
  if (span <= PREFIX_SAMPLES) return delays;
  throw new InputError(
    `the channel's paths span ${span.toPrecision(3)} samples, more than the cyclic prefix of ${PREFIX_SAMPLES}; choose a shorter channel or a lower chipRate`,
  );
}

/** Paths with the Jakes spectrum. Each terminal's oscillator adds a phase of its own to all of them. */
function movingPaths(arena: Arena, multipath: Multipath, { chipRateHz, symbols, users }: GridFormat): Paths {
  const { paths, dopplerHz } = multipath;
  const symbolRateHz = chipRateHz / (SUBCARRIERS + PREFIX_SAMPLES);
  const steadySymbols = Math.floor((MOST_CYCLES_A_SEGMENT * symbolRateHz) / Math.abs(dopplerHz));
  const segmentSymbols = Math.min(Math.max(steadySymbols, 1), symbols);
  const segments = Math.ceil(symbols / segmentSymbols);
  const timing = { chipRateHz: symbolRateHz / segmentSymbols, chipCount: segments, blockChips: 2 };
  // Each path alone is a flat channel, and its gain is what it makes of a bare carrier.
  const routes = paths.map(
    (path) =>
      new ChipFading(arena, { multipath: { paths: [path], dopplerHz }, sinusoids: SINUSOIDS, ...timing }),
  );
  const carrier = arena.iq(segments, CHIP_MARGIN);
  const gain = arena.iq(routes[0].known.receivedCount);
  const phases = new Random(0);
  return {
    delaysSamples: delaysOf(multipath, chipRateHz),
    segmentSymbols,
    draw(seed: number, gains: Iq): void {
      phases.reseed(seed);
      for (let user = 0, index = 0; user < users; user++) {
        const turn = 2 * Math.PI * phases.uniform();
        carrier.re.fill(Math.cos(turn));
        carrier.im.fill(Math.sin(turn));
        for (const route of routes) {
          route.pass(deriveSeed(seed, index), carrier, gain);
          for (let n = 0, at = index++; n < segments; n++, at += users * routes.length) {
            gains.re[at] = gain.re[n];
            gains.im[at] = gain.im[n];
          }
        }
      }
    },
  };
}

/** H[f] = Σ_l h_l·exp(−j·2π·f·delay_l/64) for every user and segment. */
export class UplinkFading {
  /** The last frame's channel. Its `noisePower` is the caller's to set. */
  readonly known: GridChannel;
  private readonly paths: Paths;
  private readonly gains: Iq;
  private readonly steering: Iq;

  constructor(arena: Arena, parameters: OfdmParameters, multipath?: Multipath) {
    const format = formatOf(parameters);
    this.paths = multipath ? movingPaths(arena, multipath, format) : keyedPaths(arena, parameters, format);
    const { delaysSamples, segmentSymbols } = this.paths;
    this.known = new GridChannel(arena, { ...format, segmentSymbols });
    this.gains = arena.iq(this.known.segmentCount * format.users * delaysSamples.length);
    this.steering = arena.iq(delaysSamples.length * SUBCARRIERS);
    const angles = delaysSamples.flatMap((delay) =>
      Array.from({ length: SUBCARRIERS }, (_, f) => (-2 * Math.PI * f * delay) / SUBCARRIERS),
    );
    this.steering.re.set(angles.map(Math.cos));
    this.steering.im.set(angles.map(Math.sin));
  }

  draw(seed: number): void {
    const { gains, steering, known } = this;
    this.paths.draw(seed, gains);
    combKernel.respond(
      addressOf(gains.re),
      addressOf(gains.im),
      addressOf(steering.re),
      addressOf(steering.im),
      this.paths.delaysSamples.length,
      addressOf(known.response.re),
      addressOf(known.response.im),
      known.segmentCount * known.users,
    );
  }

  /** Adds to `received` what arrives of a user's real `cells`. */
  superpose(user: number, cells: Float32Array, received: Iq): void {
    const { response, users, segmentSymbols, symbols } = this.known;
    combKernel.superpose(
      addressOf(cells),
      addressOf(response.re, user * SUBCARRIERS),
      addressOf(response.im, user * SUBCARRIERS),
      users * SUBCARRIERS,
      segmentSymbols,
      addressOf(received.re),
      addressOf(received.im),
      symbols,
    );
  }
}
