import { checkReferencePoints } from "./support.js";

/** Keys, Eb/N0 in dB, the BER of an independent simulation, and the frames that a factor of 1.5 needs. */
const POINTS: [string, number, number, number][] = [
  ["receiver=conventional users=1 iterations=1 fading=awgn", 1.5, 4.49e-2, 18],
  ["receiver=conventional users=1 iterations=3 fading=awgn", 1.5, 2.18e-3, 1300],
  ["receiver=conventional users=1 iterations=3 fading=fast", 2, 2.28e-3, 1400],
  ["receiver=conventional users=1 iterations=1", 4, 2.69e-2, 440],
  ["receiver=conventional users=1 iterations=3", 4, 1.93e-2, 770],
  ["receiver=conventional users=1 iterations=3", 8, 1.1e-3, 14000],
  ["receiver=conventional users=1 iterations=3 antennas=1", 10, 2.62e-2, 940],
  ["receiver=conventional users=8 iterations=3", 6, 1.09e-2, 180],
  ["receiver=conventional users=8 iterations=3", 14, 9.78e-4, 2900],
  ["receiver=tpic users=8 iterations=1", 4, 2.86e-2, 53],
  ["receiver=tpic users=8 iterations=2", 6, 5.83e-3, 320],
  ["receiver=mwpic users=8 iterations=1", 6, 8.16e-3, 180],
  ["receiver=mwpic users=8 iterations=2 tanh=lut8", 8, 1.28e-3, 1400],
  ["receiver=conventional users=12 iterations=3 spreading=5 rhoMax=0.6", 8, 2.44e-2, 56],
  ["receiver=tpic users=12 iterations=1 spreading=5 rhoMax=0.6", 8, 4.47e-3, 230],
  ["receiver=tpic users=12 iterations=5 spreading=5 rhoMax=0.6", 8, 1.06e-3, 1300],
  ["receiver=mwpic users=12 iterations=1 spreading=5 rhoMax=0.6", 8, 2.49e-3, 380],
  ["receiver=tpic users=24 iterations=3 spreading=5 rhoMax=1", 8, 3.07e-2, 150],
  ["receiver=mwpic users=24 iterations=3 spreading=5 rhoMax=1", 8, 1.1e-2, 310],
  ["receiver=mwpic users=24 iterations=3 spreading=5 rhoMax=1 weights=0.6,0.8 alpha=2", 8, 3.2e-3, 410],
  ["receiver=soft-pic users=24 iterations=2 spreading=5 rhoMax=1", 8, 1.55e-2, 51],
  ["receiver=wl-turbo users=24 iterations=1 spreading=5 rhoMax=1", 8, 1.48e-2, 32],
  ["receiver=wl-turbo users=48 iterations=2 spreading=5 rhoMax=1", 8, 1.07e-2, 27],
  // The most users that are carried. The upper limit is under 2.2e-3, twice the BER of one user.
  ["receiver=wl-turbo users=64 iterations=5 spreading=5 rhoMax=1", 8, 1.4e-3, 400],
];

checkReferencePoints(
  "turbo-pic",
  POINTS.map(([keys, ebn0Db, ber, frames]) => ({ keys, ebn0Db, ber, frames, tolerance: 1.5 })),
);
