import { expect, test } from "vitest";
import { Arena } from "../../src/dsp/arena.js";
import { Block, createRingMemory, RING_SLOTS, Ring } from "../../src/link/ring.js";

test.for([
  [RING_SLOTS, true],
  [RING_SLOTS - 1, false],
] as const)("a consumer that drains %i blocks at once owes the producer a wake-up: %s", ([blocks, owes]) => {
  const memory = createRingMemory({ antennas: [1], capacitySamples: 16 });
  const [producer, consumer] = [new Ring(memory), new Ring(memory)];
  const block = new Block(new Arena(), memory);
  for (let n = 0; n < blocks; n++) producer.push(block);
  expect(producer.canPush).toBe(!owes);
  while (consumer.pop(block));
  expect(consumer.hasMadeRoom).toBe(owes);
});
