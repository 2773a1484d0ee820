// The ways to time one side of a comparison. All count CPU time, of all the threads of one process.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const DRIVERS = fileURLToPath(new URL("../../../bench/peers/drivers/", import.meta.url));
const TURN_SECONDS = 0.08;
/** Debian's own Python, which is the one that has its GNU Radio. */
const PYTHON = existsSync("/usr/bin/python3") ? "/usr/bin/python3" : "python3";

/** One side. A turn returns blocks a second, and throws if the output is wrong. */
export interface Runner {
  readonly name: string;
  /** What to install, if it cannot run. */
  readonly missing?: string;
  turn(): number;
}

export interface Comparison {
  readonly name: string;
  /** What a block holds. */
  readonly unit: "sample" | "bit";
  readonly blockUnits: number;
  readonly ours: Runner;
  /** Each with the ratio that we aim for. */
  readonly peers: readonly (readonly [Runner, number])[];
}

/** A peer's input, its arguments after the common ones, and the check of what it writes. */
export interface Job {
  readonly input: NodeJS.ArrayBufferView;
  readonly args: readonly (number | string)[];
  isRight(output: ArrayBuffer): boolean;
}

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

export function inProcess(name: string, block: () => void, isRight: () => boolean): Runner {
  return {
    name,
    turn(): number {
      block();
      const start = cpuSeconds();
      let blocks = 0;
      for (let batch = 1; cpuSeconds() - start < TURN_SECONDS; blocks += batch, batch += 1 + (batch >> 2))
        for (let n = 0; n < batch; n++) block();
      const rate = blocks / (cpuSeconds() - start);
      if (!isRight()) throw new Error(`${name} gave wrong output`);
      return rate;
    },
  };
}

function external(name: string, folder: string, [command, ...head]: readonly string[], job: Job): Runner {
  const [input, output] = ["input", "output"].map((file) => join(folder, file));
  return {
    name,
    turn(): number {
      writeFileSync(input, job.input);
      const args = [...head, input, output, TURN_SECONDS, ...job.args].map(String);
      const { status, stdout, stderr } = spawnSync(command, args, { encoding: "utf8" });
      if (status !== 0) throw new Error(`${name} failed: ${stderr}`);
      if (!job.isRight(new Uint8Array(readFileSync(output)).buffer))
        throw new Error(`${name} gave wrong output`);
      return Number(stdout.trim().split("\n").at(-1));
    },
  };
}

const LIBRARIES = {
  liquid: { link: "liquid", debian: "libliquid-dev" },
  volk: { link: "volk", debian: "libvolk2-dev" },
  fftw: { link: "fftw3f", debian: "libfftw3-dev" },
  libfec: { link: "fec", debian: "libfec-dev" },
  itpp: { link: "itpp", debian: "libitpp-dev" },
};

/** Compiles a driver into `folder`, unless it is already there. */
export function native(name: string, folder: string, driver: keyof typeof LIBRARIES, job: Job): Runner {
  const { link, debian } = LIBRARIES[driver];
  const program = join(folder, driver);
  const flags = ["-O3", "-march=native", join(DRIVERS, `${driver}.cpp`), "-o", program, `-l${link}`];
  const isBuilt = existsSync(program) || spawnSync("c++", flags).status === 0;
  return { ...external(name, folder, [program], job), missing: isBuilt ? undefined : `g++, ${debian}` };
}

export function gnuRadio(name: string, folder: string, job: Job): Runner {
  const isThere = spawnSync(PYTHON, ["-c", "import gnuradio"]).status === 0;
  const runner = external(name, folder, [PYTHON, join(DRIVERS, "flowgraph.py")], job);
  return { ...runner, missing: isThere ? undefined : "gnuradio" };
}
