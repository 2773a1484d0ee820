import type { Answer } from "../src/monitor/protocol.js";
import { button, byId, element } from "./dom.js";
import { fixed } from "./format.js";

export function offerSaving(save: () => Promise<Answer>): void {
  const report = byId("saved");
  const close = button("×", () => report.replaceChildren(), "Dismiss");
  let isSaving = false;
  byId("save").onclick = async () => {
    if (isSaving) return;
    isSaving = true;
    report.replaceChildren("Saving…");
    const answer = await save();
    isSaving = false;
    const text = element("span");
    if (answer.type === "error") text.append(`Not saved: ${answer.message}`);
    else if (answer.recording) {
      const { commandLine, seconds } = answer.recording;
      text.append(
        `The last ${fixed(seconds, 2)} s are saved where chipweave runs. To receive them: `,
        element("code", "", commandLine),
      );
    }
    report.replaceChildren(text, close);
  };
}
