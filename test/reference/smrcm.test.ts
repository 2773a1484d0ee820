// The values come from an independent simulation. Errors come in bursts, so each point runs a fixed
// number of frames; its tolerance is 3.5 standard errors of the per-frame counts plus 4 %.
import { checkReferencePoints } from "./support.js";

checkReferencePoints("smrcm", [
  { keys: "mode=usm users=1", ebn0Db: 6, ber: 2.3e-3, frames: 500, tolerance: 1.3 },
  { keys: "mode=usm", ebn0Db: 6, ber: 2.73e-3, frames: 200, tolerance: 1.2 },
  { keys: "mode=uep", ebn0Db: 7, ber: 2.45e-3, frames: 200, tolerance: 1.25 },
  { keys: "mode=eep", ebn0Db: 3, ber: 4.85e-3, frames: 300, tolerance: 1.3 },
  { keys: "", ebn0Db: 4, ber: 1.29e-2, frames: 300, tolerance: 1.25 },
  { keys: "", ebn0Db: 5, ber: 1.62e-3, frames: 1000, tolerance: 1.35 },
  { keys: "iterations=2", ebn0Db: 5, ber: 2.82e-3, frames: 500, tolerance: 1.4 },
  { keys: "iterations=1", ebn0Db: 6, ber: 1.75e-2, frames: 200, tolerance: 1.3 },
  { keys: "iterations=1", ebn0Db: 8, ber: 2.94e-3, frames: 500, tolerance: 1.35 },
  { keys: "users=1 spreading=16", ebn0Db: 4, ber: 6.38e-3, frames: 1000, tolerance: 1.4 },
  { keys: "users=2 spreading=16", ebn0Db: 4, ber: 1.13e-2, frames: 500, tolerance: 1.3 },
  { keys: "spreading=16", ebn0Db: 5, ber: 7.63e-3, frames: 300, tolerance: 1.35 },
  { keys: "users=8 spreading=16", ebn0Db: 7, ber: 2.96e-2, frames: 200, tolerance: 1.2 },
  { keys: "users=8 spreading=16", ebn0Db: 9, ber: 3.58e-3, frames: 300, tolerance: 1.35 },
  { keys: "users=1 channel=rayleigh", ebn0Db: 8, ber: 2.34e-2, frames: 2000, tolerance: 1.4 },
  { keys: "channel=rayleigh", ebn0Db: 8, ber: 3.14e-2, frames: 1000, tolerance: 1.45 },
  { keys: "users=2 hpa=rapp", ebn0Db: 5, ber: 2.51e-3, frames: 1000, tolerance: 1.4 },
  { keys: "hpa=rapp", ebn0Db: 5, ber: 6.39e-3, frames: 300, tolerance: 1.35 },
  { keys: "channel=rayleigh hpa=rapp", ebn0Db: 8, ber: 3.95e-2, frames: 1000, tolerance: 1.4 },
  { keys: "users=8 spreading=16 iterations=10", ebn0Db: 6, ber: 1.38e-2, frames: 200, tolerance: 1.25 },
  { keys: "users=8 spreading=16 receiver=turbo", ebn0Db: 5, ber: 5.8e-3, frames: 200, tolerance: 1.35 },
  {
    keys: "users=8 spreading=16 receiver=turbo schedule=serial iterations=4",
    ebn0Db: 4,
    ber: 6.54e-3,
    frames: 200,
    tolerance: 1.35,
  },
  { keys: "lpPowerDb=3", ebn0Db: 3, ber: 9.06e-3, frames: 300, tolerance: 1.3 },
  {
    keys: "users=8 spreading=16 receiver=turbo schedule=serial iterations=4 lpPowerDb=3",
    ebn0Db: 3,
    ber: 4.4e-3,
    frames: 200,
    tolerance: 1.35,
  },
]);
