// Prints, as CSV, what three stages of the iterative chip equaliser gain over one.
//   node examples/curve.js [frames a point] > curve.csv
import { runSweep } from "chipweave";

const frames = Number(process.argv[2] ?? 500);

console.log("stages,ebn0Db,ber,berLow,berHigh");
for (const stages of [1, 3]) {
  const points = await runSweep({ scheme: "ci-dscdma", parameters: { stages }, ebn0Db: [4, 8, 12], frames });
  for (const { ebn0Db, ber, berLow, berHigh } of points)
    console.log([stages, ebn0Db, ber, berLow, berHigh].join());
}
