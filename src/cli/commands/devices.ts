import type { Command } from "commander";
import { DIRECTIONS, gainRangeText, rangesText } from "../../../hardware/soapy/limits.js";
import { isRadioName } from "../../../hardware/soapy/name.js";
import { type FoundRadio, findRadios, LOCAL_DRIVERS } from "../../../hardware/soapy/survey.js";
import { printResult, tableOf } from "../output.js";

export const NO_RADIO_ADVICE =
  "Plug one in, close other programs that use it, and install its module (on Debian or Ubuntu, for a HackRF: " +
  "sudo apt install soapysdr0.8-module-hackrf). A USRP, a Pluto or a remote radio is looked for only by name: " +
  "chipweave devices soapy:driver=uhd";

function deviceText({ name, limits, failure }: FoundRadio): string {
  if (limits === undefined) return `${name}\n  ${failure}`;
  const rows = DIRECTIONS.flatMap((direction) => {
    if (limits[direction] === undefined) return [];
    const { channels, format, fullScale, frequenciesHz, ratesHz, filtersHz, gains, antennas, biasSetting } =
      limits[direction];
    return [
      [`  ${direction}`, "samples", `${channels} channel(s), ${format}, full scale ${fullScale}`],
      ["", "frequency", rangesText(frequenciesHz, "Hz")],
      ["", "rate", rangesText(ratesHz, "sps")],
      ["", "filter", rangesText(filtersHz, "Hz")],
      ["", "gain", gains.map((stage) => `${stage.name} ${gainRangeText(stage)}`).join("; ")],
      ["", "antenna", antennas.join(", ") + (biasSetting ? "; bias tee" : "")],
    ].filter(([, , value]) => value !== "");
  });
  const { hardware, isFullDuplex, clockSources } = limits;
  const duplex = limits.receive && limits.transmit ? `, ${isFullDuplex ? "full" : "half"} duplex` : "";
  const clocks = clockSources.length > 0 ? `; clock sources: ${clockSources.join(", ")}` : "";
  return `${name}\n  ${hardware}${duplex}${clocks}\n${tableOf(rows)}`;
}

async function devices(names: readonly string[], { json }: { readonly json?: boolean }): Promise<void> {
  const radios = await findRadios(names.map((name) => (isRadioName(name) ? name : `soapy:driver=${name}`)));
  const none = `No radio was found by ${(names.length > 0 ? names : LOCAL_DRIVERS).join(", ")}.\n${NO_RADIO_ADVICE}`;
  await printResult(json ? JSON.stringify(radios) : radios.map(deviceText).join("\n\n") || none);
}

export function addDevicesCommand(program: Command): void {
  program
    .command("devices")
    .description("list the radios and their limits")
    .argument("[radio...]", "look only for these, such as soapy:driver=uhd; by default for local USB radios")
    .option("--json", "print the result as one line of JSON")
    .action(devices);
}
