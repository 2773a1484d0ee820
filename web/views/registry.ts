import { constellation } from "./constellation.js";
import { feedback } from "./feedback.js";
import { frequencyResponse } from "./frequency-response.js";
import { impulseResponse } from "./impulse-response.js";
import { iterations } from "./iterations.js";
import { spectrum } from "./spectrum.js";
import { stages } from "./stages.js";
import { totals } from "./totals.js";
import { trends } from "./trends.js";
import { users } from "./users.js";
import type { ViewKind } from "./view.js";
import { waterfall } from "./waterfall.js";

/** Within an area, views appear in this order. */
export const VIEWS: readonly ViewKind[] = [
  totals,
  ...trends,
  spectrum,
  waterfall,
  constellation,
  iterations,
  impulseResponse,
  frequencyResponse,
  users,
  feedback,
  stages,
];
