// What one channel's raw samples say of the radio that took them. Levels are relative to |sample| = 1.
import { dbFromPower } from "../../common/units.js";
import type { Iq } from "../../dsp/arena.js";
import type { Finding } from "./finding.js";

/** An 8-bit converter's top code is 127/128. */
const CLIPPING_LEVEL = 0.99;
const MAX_CLIPPED_SHARE = 1e-4;
/** Two counts of an 8-bit converter on each rail, and the room that a multicarrier signal's peaks need. */
const LOWEST_LEVEL_DB = -33;
const HIGHEST_LEVEL_DB = -8;
const MAX_DC_DB = -10;
const MAX_IMAGE_DB = -25;
/** Chance alone makes E[z²] look like this many times 1/√n, even where neighbouring samples are alike. */
const CHANCE_SPREAD = 10;

const dbText = (db: number): string => `${db.toFixed(1)} dB`;

export class LevelMeter {
  private count = 0;
  private clipped = 0;
  private readonly sums = { re: 0, im: 0, reRe: 0, imIm: 0, reIm: 0 };

  /** In doubles, which a weak signal beside a strong DC offset needs. */
  add({ re, im }: Iq, count: number): void {
    const { sums } = this;
    for (let n = 0; n < count; n++) {
      const i = re[n];
      const q = im[n];
      if (!Number.isFinite(i + q)) continue;
      this.count++;
      if (Math.abs(i) >= CLIPPING_LEVEL || Math.abs(q) >= CLIPPING_LEVEL) this.clipped++;
      sums.re += i;
      sums.im += q;
      sums.reRe += i * i;
      sums.imIm += q * q;
      sums.reIm += i * q;
    }
  }

  findings(): Finding[] {
    const { count, sums } = this;
    const [dcRe, dcIm] = [sums.re / count, sums.im / count];
    const powerRe = sums.reRe / count - dcRe ** 2;
    const powerIm = sums.imIm / count - dcIm ** 2;
    const power = powerRe + powerIm;
    if (!(power > (1e-12 * (sums.reRe + sums.imIm)) / count))
      return [{ check: "level", text: "no samples that vary", advice: "check the source, and raise --gain" }];
    // For z = x + ε·conj(x) with a circular x, |E z²|/E|z|² = 2|ε|/(1 + |ε|²).
    const ellipticity = Math.min(
      1,
      Math.hypot(powerRe - powerIm, 2 * (sums.reIm / count - dcRe * dcIm)) / power,
    );
    return [
      this.clipping(),
      levelFinding(dbFromPower(power)),
      dcFinding(dbFromPower((dcRe ** 2 + dcIm ** 2) / power)),
      imageFinding(ellipticity, CHANCE_SPREAD / Math.sqrt(count)),
    ];
  }

  private clipping(): Finding {
    const clippedShare = this.clipped / this.count;
    return {
      check: "clipping",
      text: `${Number((100 * clippedShare).toPrecision(2))} % of the samples reach full scale`,
      advice:
        clippedShare > MAX_CLIPPED_SHARE
          ? "lower --gain, the amplifier first; on a cable, add attenuation before you go on"
          : undefined,
      values: { clippedShare },
    };
  }
}

function levelFinding(levelDb: number): Finding {
  const change = `${levelDb < LOWEST_LEVEL_DB ? "raise" : "lower"} --gain`;
  const toMiddleDb = Math.abs(levelDb - (LOWEST_LEVEL_DB + HIGHEST_LEVEL_DB) / 2).toFixed(0);
  const isGood = levelDb >= LOWEST_LEVEL_DB && levelDb <= HIGHEST_LEVEL_DB;
  return {
    check: "level",
    text: `${dbText(levelDb)} full scale, without the DC`,
    advice: isGood ? undefined : `with the transmitter on, ${change} by about ${toMiddleDb} dB`,
    values: { levelDb },
  };
}

function dcFinding(dcDb: number): Finding {
  return {
    check: "dc",
    text: Number.isFinite(dcDb) ? `${dbText(dcDb)} relative to the rest` : "none",
    advice:
      dcDb > MAX_DC_DB
        ? "the receiver removes a steady offset; against one that drifts, raise the gain before the mixer, " +
          "or raise --rate to 3 times the signal's width or more, which tunes off-centre"
        : undefined,
    values: { dcDb },
  };
}

function imageFinding(ellipticity: number, floor: number): Finding {
  const dbOf = (ratio: number): number =>
    2 * dbFromPower(ratio / (1 + Math.sqrt(Math.max(0, 1 - ratio ** 2))));
  if (ellipticity < floor) {
    const text = floor < 1 ? `below ${dbText(dbOf(floor))}` : "too few samples to tell";
    return { check: "image", text, values: { imageDb: null } };
  }
  const imageDb = dbOf(ellipticity);
  return {
    check: "image",
    text: `${dbText(imageDb)} relative to the signal`,
    advice:
      imageDb > MAX_IMAGE_DB
        ? "the receiver corrects its own radio's I/Q imbalance; check a raw file's --format, or raise --rate to " +
          "tune off-centre. A signal that is real, such as plain BPSK, also reads high"
        : undefined,
    values: { imageDb },
  };
}
