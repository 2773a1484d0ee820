export const SPEED_OF_LIGHT_MPS = 299_792_458;

export function powerFromDb(db: number): number {
  return 10 ** (db / 10);
}

export function amplitudeFromDb(db: number): number {
  return 10 ** (db / 20);
}

export function dbFromPower(power: number): number {
  return 10 * Math.log10(power);
}

/** The largest Doppler shift, v·f/c. */
export function dopplerHz(speedKmh: number, carrierHz: number): number {
  return ((speedKmh / 3.6) * carrierHz) / SPEED_OF_LIGHT_MPS;
}

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

export function nextPowerOfTwo(value: number): number {
  return 2 ** Math.ceil(Math.log2(value));
}
