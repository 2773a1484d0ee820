// A plan's radios as a stage's source or sink.
import { RadioSink } from "../../hardware/soapy/sink.js";
import { RadioSource } from "../../hardware/soapy/source.js";
import type { RadioPort } from "../../hardware/soapy/status.js";
import type { SampleSink, SampleSource } from "../../hardware/stream.js";
import type { Arena } from "../dsp/arena.js";
import type { RunPlan } from "./plan.js";
import { FollowingSink, FollowingSource } from "./turns/follower.js";
import { LeadingSink } from "./turns/leader.js";

export function radioSourceOf(arena: Arena, plan: RunPlan, port: RadioPort): SampleSource {
  const { head, sampleRateHz, turns } = plan;
  if (turns && head.kind === "samples") return new FollowingSource(arena, port, sampleRateHz, turns);
  return new RadioSource(arena, port, sampleRateHz);
}

export function radioSinkOf(arena: Arena, plan: RunPlan, port: RadioPort): SampleSink {
  const { head, sampleRateHz, turns } = plan;
  const sink = new RadioSink(arena, port, sampleRateHz);
  if (turns === undefined) return sink;
  if (head.kind === "transmit") return new LeadingSink(arena, sink, plan, turns);
  return new FollowingSink(arena, sink, sampleRateHz, turns);
}
