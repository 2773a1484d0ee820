// A user's program, which scripts/check-install.js compiles and runs against an installed package.
import { createIq, Fft, type Iq, type LinkResult, runLink, runSweep } from "chipweave";

const link: LinkResult = await runLink({ profile: "narrow", frames: 4 });
const points = await runSweep({ scheme: "ci-dscdma", ebn0Db: [0, 2], frames: 2, threads: 1 });
const spectrum: Iq = new Fft(16).forward(createIq(16));
console.log(`${link.packetsOk} packets, ${points.length} points, ${spectrum.re.length} bins`);

// @ts-expect-error: the types are real, and not `any`.
export const misspelt = () => runLink({ frame: 4 });
