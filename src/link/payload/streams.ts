// What feeds each stream of a plan, and what takes it: a file, a pipe or a lane of datagrams.
import type { PayloadSource } from "../../frame/payload.js";
import { DatagramInput } from "../datagrams/input.js";
import { DatagramOutput } from "../datagrams/output.js";
import type { ReceivePlan, RunPlan, TransmitPlan } from "../plan.js";
import type { Board } from "../threads/board.js";
import { FileInput } from "./input.js";
import { FileOutput, type PayloadOutput } from "./output.js";

export function inputsOf({ lanes, paced }: RunPlan, { inputs }: TransmitPlan, board: Board): PayloadSource[] {
  return inputs.map((path, stream) => {
    const lane = lanes?.inputs[stream];
    if (lane) return new DatagramInput(lane, () => board.isStopping);
    return new FileInput(path, () => !paced && !board.isStopping);
  });
}

export function outputsOf({ lanes }: RunPlan, { outputs }: ReceivePlan, board: Board): PayloadOutput[] {
  return outputs.map((path, stream) => {
    const lane = lanes?.outputs[stream];
    return lane ? new DatagramOutput(lane) : new FileOutput(path, () => !board.isGivingUp);
  });
}
