import type { TrafficTotals, UdpInputTotals, UdpOutputTotals } from "../link/datagrams/traffic.js";

type Row = [string, string];

function inputRow({ address, datagrams, bytes, dropped, unsent }: UdpInputTotals): Row {
  const rest = `${dropped} dropped at the queue, ${unsent} not sent yet`;
  return ["UDP in", `${address}: ${datagrams} datagrams sent, ${bytes} bytes; ${rest}`];
}

function outputRow({ address, datagrams, bytes, dropped, lost, lostIsExact }: UdpOutputTotals): Row {
  const bound = lost > 0 && !lostIsExact ? "at least " : "";
  const rest = `${bound}${lost} lost on the air, ${dropped} dropped at the queue or socket`;
  return ["UDP out", `${address}: ${datagrams} datagrams received, ${bytes} bytes; ${rest}`];
}

export function trafficRows(traffic: TrafficTotals | undefined): Row[] {
  return traffic ? [...traffic.inputs.map(inputRow), ...traffic.outputs.map(outputRow)] : [];
}
