import { basename } from "node:path";
import { koffi } from "../../../hardware/soapy/native.js";
import { findRadios, inspectLibrary } from "../../../hardware/soapy/survey.js";
import { NO_RADIO_ADVICE } from "../commands/devices.js";
import type { Finding } from "./finding.js";

export async function checkSystem(): Promise<Finding[]> {
  let library: Awaited<ReturnType<typeof inspectLibrary>>;
  try {
    koffi();
    library = await inspectLibrary();
  } catch (error) {
    return [
      { check: "library", text: "radios cannot be used; all else works", advice: (error as Error).message },
    ];
  }
  const { version } = library;
  const modules = library.modules.map((path) => basename(path).replace(/^lib|(Support)?\.\w+$/g, ""));
  const radios = await findRadios();
  return [
    { check: "library", text: `SoapySDR ${version}`, values: { version } },
    {
      check: "modules",
      text: modules.join(", ") || "none",
      advice: modules.length > 0 ? undefined : "install your radio's, such as soapysdr0.8-module-hackrf",
      values: { modules },
    },
    ...radios.map(({ name, limits, failure }) => ({
      check: "radio",
      text: limits ? `${limits.hardware}, ${name}` : name,
      advice: failure,
      values: { name },
    })),
    ...(radios.length > 0 ? [] : [{ check: "radio", text: "none found", advice: NO_RADIO_ADVICE }]),
  ];
}
