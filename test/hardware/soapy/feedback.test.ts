import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { DUPLEXES, HACKRFS, Lab, resultAfter } from "./support.js";

test("mccdma-up closes its loop over two HackRFs that take turns, and loses no byte", async (context) => {
  const lab = new Lab(context);
  const [A, B] = HACKRFS;
  const message = Uint8Array.from({ length: 2400 }, (_, n) => (n * n) % 251);
  writeFileSync(lab.path("in"), message);
  const shared =
    "--profile mccdma-up --set users=1 --set antennas=1 --freq 915M --feedback-freq 920M --rate 2M --json";
  const deaf = { STANDIN_DEAF: 0.3, STANDIN_LOSS_DB: 22 };
  const rx = lab.start(
    `rx --from ${B} --feedback ${B} ${shared} --gain LNA=8,AMP=14 --tx-gain 6 --output out`,
    {
      ...deaf,
      STANDIN_PPM: 15,
    },
  );
  await rx.logged(/receives at/);
  const tx = lab.start(`tx --to ${A} --feedback ${A} ${shared} --gain 3 --rx-gain VGA=16 --input in`, deaf);
  const sent = await resultAfter(tx);
  rx.child.kill("SIGINT");
  const received = await resultAfter(rx);

  expect(new Uint8Array(readFileSync(lab.path("out")))).toEqual(message);
  expect(sent).toMatchObject({ feedback: { state: "closed" }, overruns: 0 });
  expect(received).toMatchObject({ packetsOk: sent.packetsSent, packetsFailed: 0, overruns: 0 });
  const state = (side: string, mhz: number, gains: string) =>
    `streaming_${side} freq=${mhz}000000 rate=2000000 filter=1750000 ${gains} bias=0`;
  const leader = [
    state("tx", 915, "lna=0 vga=0 txvga=3 amp=0"),
    state("rx", 920, "lna=0 vga=16 txvga=0 amp=0"),
  ];
  const follower = [
    state("rx", 915, "lna=8 vga=0 txvga=0 amp=1"),
    state("tx", 920, "lna=0 vga=0 txvga=6 amp=0"),
  ];
  expect(lab.states(0).slice(-5)).toEqual([...leader, ...leader, leader[0]]);
  expect(lab.states(1)).toEqual([...follower, ...follower, follower[0]]);
});

test("mccdma-down closes its loop with two antennas over full-duplex radios", async (context) => {
  const lab = new Lab(context);
  const [base, terminal] = DUPLEXES;
  const shared =
    "--profile mccdma-down --set users=2 --set antennas=2 --set reportLifetime=0.5 --freq 915M --feedback-freq 935M";
  const rx = lab.start(`rx --from ${terminal} --feedback ${terminal} ${shared} --terminal 1 --json`, {
    STANDIN_PPM: 10,
  });
  await rx.logged(/receives at/);
  const sent = await lab.result(`tx --to ${base} --feedback ${base} ${shared} --duration 0.8`);
  rx.child.kill("SIGINT");
  const received = await resultAfter(rx);

  expect(sent).toMatchObject({ feedback: { state: "closed" }, overruns: 0 });
  expect(received).toMatchObject({ feedback: { state: "closed" }, framesMissed: 0, bitErrors: 0 });
  expect(received.packetsOk).toBe(sent.framesSent);
  expect(lab.states(2)).toContain(
    `streaming_tx freq=915000000 rate=${sent.sampleRate} gain=0 channels=2 antenna=A`,
  );
});
