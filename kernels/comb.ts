// Spreading and matched filtering for OFDM-CDMA. A symbol has 64 cells; the even ones carry one coded
// bit and the odd ones another, so a vector holds the two in turn. A user's chips for a symbol are two
// words, highest bit first, with 1 for −1. A signature is a = chip·H: 64 real parts, then 64 imaginary.
// `users` lists `count` user numbers. Their chips, soft bits and LLRs lie `stride` elements apart.
import {
  differenceOfProducts,
  highHalves,
  loadAt,
  mulAdd,
  splatAt,
  storeAt,
  sumOfProducts,
} from "./lib/lanes";

const RAIL_BYTES: usize = 256;
const SIGNATURE_BYTES: usize = 512;
/** 1/√32 */
const CHIP: f32 = 0.17677669529663687;

/** Lane l has the word's chip l in its sign bit; a shift by 4 brings the next four. */
function chipLanes(word: usize): v128 {
  return i32x4.mul(v128.load32_splat(word), i32x4(1, 2, 4, 8));
}

function signed(value: v128, chips: v128): v128 {
  return v128.xor(value, v128.and(chips, i32x4.splat(0x80000000)));
}

function offsetOf(users: usize, index: i32, stride: i32): usize {
  return 4 * stride * load<i32>(users + 4 * index);
}

/** The sums of the even and of the odd lanes, twice over. */
function combSums(a: v128): v128 {
  return f32x4.add(a, v128.shuffle<f32>(a, a, 2, 3, 0, 1));
}

/** cell[t,f] = chip[t,f]·values[2t + f mod 2]/√32 */
export function spread(values: usize, chips: usize, cells: usize, symbols: i32): void {
  for (let word = 0; word < 2 * symbols; word++) {
    const pair = f32x4.mul(v128.load64_splat(values + 8 * (word >> 1)), f32x4.splat(CHIP));
    let lanes = chipLanes(chips + 4 * word);
    for (let f = 0; f < 32; f += 4) {
      storeAt(cells, 32 * word + f, signed(pair, lanes));
      lanes = i32x4.shl(lanes, 4);
    }
  }
}

/**
 * Writes the listed users' signatures for one symbol, and residual = received − Σ a·soft in the same form.
 * `hRe` and `hIm` hold 64 cells for each user.
 */
export function cancel(
  receivedRe: usize,
  receivedIm: usize,
  hRe: usize,
  hIm: usize,
  chips: usize,
  soft: usize,
  stride: i32,
  users: usize,
  count: i32,
  signatures: usize,
  residual: usize,
): void {
  memory.copy(residual, receivedRe, RAIL_BYTES);
  memory.copy(residual + RAIL_BYTES, receivedIm, RAIL_BYTES);
  const chip = f32x4.splat(CHIP);
  for (let k = 0; k < count; k++) {
    const own = offsetOf(users, k, stride);
    const re = hRe + offsetOf(users, k, 64);
    const im = hIm + offsetOf(users, k, 64);
    const signature = signatures + SIGNATURE_BYTES * k;
    const pair = v128.load64_splat(soft + own);
    for (let at: usize = 0; at < RAIL_BYTES; ) {
      let lanes = chipLanes(chips + own + (at >> 5));
      do {
        const gain = signed(chip, lanes);
        const aRe = f32x4.mul(v128.load(re + at), gain);
        const aIm = f32x4.mul(v128.load(im + at), gain);
        v128.store(signature + at, aRe);
        v128.store(signature + at, aIm, RAIL_BYTES);
        v128.store(residual + at, f32x4.sub(v128.load(residual + at), f32x4.mul(aRe, pair)));
        v128.store(
          residual + at,
          f32x4.sub(v128.load(residual + at, RAIL_BYTES), f32x4.mul(aIm, pair)),
          RAIL_BYTES,
        );
        lanes = i32x4.shl(lanes, 4);
        at += 16;
      } while (at & 127);
    }
  }
}

/**
 * llr = 4·(Re(aᴴ·residual) + g·s)/(noise + share·Σ_others g·(1 − s²)), with g = |a|², for one symbol.
 * `scratch` holds a vector for each user.
 */
export function match(
  signatures: usize,
  residual: usize,
  soft: usize,
  llrs: usize,
  stride: i32,
  users: usize,
  count: i32,
  noise: f32,
  share: f32,
  scratch: usize,
): void {
  const zero = f32x4.splat(0);
  let total = zero;
  for (let k = 0; k < count; k++) {
    const signature = signatures + SIGNATURE_BYTES * k;
    let matched = zero;
    let energy = zero;
    for (let at: usize = 0; at < RAIL_BYTES; at += 16) {
      const re = v128.load(signature + at);
      const im = v128.load(signature + at, RAIL_BYTES);
      const product = sumOfProducts(re, v128.load(residual + at), im, v128.load(residual + at, RAIL_BYTES));
      matched = f32x4.add(matched, product);
      energy = f32x4.add(energy, sumOfProducts(re, re, im, im));
    }
    energy = combSums(energy);
    const s = v128.load64_splat(soft + offsetOf(users, k, stride));
    const left = f32x4.mul(energy, f32x4.sub(f32x4.splat(1), f32x4.mul(s, s)));
    total = f32x4.add(total, left);
    storeAt(scratch, 4 * k, highHalves(mulAdd(energy, s, combSums(matched)), left));
  }
  for (let k = 0; k < count; k++) {
    const own = loadAt(scratch, 4 * k);
    const variance = mulAdd(f32x4.sub(total, highHalves(own, own)), f32x4.splat(share), f32x4.splat(noise));
    v128.store64_lane(
      llrs + offsetOf(users, k, stride),
      f32x4.div(f32x4.mul(own, f32x4.splat(4)), variance),
      0,
    );
  }
}

/** For each of `count` runs of `paths` gains, 64 cells of H[f] = Σ_l gain[l]·steering[64·l + f]. */
export function respond(
  gainRe: usize,
  gainIm: usize,
  steeringRe: usize,
  steeringIm: usize,
  paths: i32,
  hRe: usize,
  hIm: usize,
  count: i32,
): void {
  for (let run = 0; run < count; run++)
    for (let f = 0; f < 64; f += 8) {
      let re0 = f32x4.splat(0);
      let im0 = re0;
      let re1 = re0;
      let im1 = re0;
      for (let l = 0; l < paths; l++) {
        const a = splatAt(gainRe, run * paths + l);
        const b = splatAt(gainIm, run * paths + l);
        const c = steeringRe + 4 * (64 * l + f);
        const d = steeringIm + 4 * (64 * l + f);
        re0 = f32x4.add(re0, differenceOfProducts(a, v128.load(c), b, v128.load(d)));
        im0 = f32x4.add(im0, sumOfProducts(a, v128.load(d), b, v128.load(c)));
        re1 = f32x4.add(re1, differenceOfProducts(a, v128.load(c, 16), b, v128.load(d, 16)));
        im1 = f32x4.add(im1, sumOfProducts(a, v128.load(d, 16), b, v128.load(c, 16)));
      }
      storeAt(hRe, 64 * run + f, re0);
      storeAt(hRe, 64 * run + f + 4, re1);
      storeAt(hIm, 64 * run + f, im0);
      storeAt(hIm, 64 * run + f + 4, im1);
    }
}

/** received[t,f] += H[⌊t/segmentSymbols⌋·stride + f]·cells[t,f], for real cells. */
export function superpose(
  cells: usize,
  hRe: usize,
  hIm: usize,
  stride: i32,
  segmentSymbols: i32,
  receivedRe: usize,
  receivedIm: usize,
  symbols: i32,
): void {
  for (let t = 0; t < symbols; t++) {
    const start = (t / segmentSymbols) * stride;
    for (let f = 0; f < 64; f += 4) {
      const n = 64 * t + f;
      const cell = loadAt(cells, n);
      storeAt(receivedRe, n, mulAdd(cell, loadAt(hRe, start + f), loadAt(receivedRe, n)));
      storeAt(receivedIm, n, mulAdd(cell, loadAt(hIm, start + f), loadAt(receivedIm, n)));
    }
  }
}
