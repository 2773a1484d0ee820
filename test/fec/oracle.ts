// Convolutional codes in plain TypeScript and double precision.

const parity = (word) => [...word.toString(2)].filter((digit) => digit === "1").length & 1;

/** For each column of the puncturing pattern and each register value, the bits that are sent. */
function outputTable({ constraintLength, generators, puncture }) {
  return (puncture?.[0] ?? [1]).map((_, column) =>
    Array.from({ length: 2 ** constraintLength }, (_, register) =>
      generators
        .filter((_, i) => puncture?.[i][column] ?? 1)
        .map((generator) => parity(register & generator)),
    ),
  );
}

export function plainEncode(code, message) {
  const memory = code.constraintLength - 1;
  const table = outputTable(code);
  let register = 0;
  return [...message, ...Array(memory).fill(0)].flatMap((bit, step) => {
    register = (bit << memory) | (register >> 1);
    return table[step % table.length][register];
  });
}

/** A-posteriori LLRs of the information bits and of the sent bits. */
function bcjrOracle(code, infoBits, llrs, plus) {
  const memory = code.constraintLength - 1;
  const states = 2 ** memory;
  const steps = infoBits + memory;
  const table = outputTable(code);
  const row = (first = -Infinity) => new Float64Array(states).fill(-Infinity).fill(first, 0, 1);
  const metric = (bits, at) => bits.reduce((sum, bit, i) => sum + llrs[at + i] * (0.5 - bit), 0);

  const alphas = [row(0)];
  let at = 0;
  for (let step = 0; step < steps; step++) {
    const outputs = table[step % table.length];
    const next = row();
    outputs.forEach((bits, register) => {
      next[register >> 1] = plus(next[register >> 1], alphas[step][register % states] + metric(bits, at));
    });
    alphas.push(next);
    at += outputs[0].length;
  }

  const info = Array(steps);
  const coded = Array(at);
  let beta = row(0);
  for (let step = steps - 1; step >= 0; step--) {
    const outputs = table[step % table.length];
    at -= outputs[0].length;
    const earlier = row();
    const best = [0, ...outputs[0]].map(() => [-Infinity, -Infinity]);
    outputs.forEach((bits, register) => {
      const onward = metric(bits, at) + beta[register >> 1];
      earlier[register % states] = plus(earlier[register % states], onward);
      [register >> memory, ...bits].forEach((bit, i) => {
        best[i][bit] = plus(best[i][bit], alphas[step][register % states] + onward);
      });
    });
    best.forEach(([zero, one], i) => {
      if (i === 0) info[step] = zero - one;
      else coded[at + i - 1] = zero - one;
    });
    beta = earlier;
  }
  return { info: info.slice(0, infoBits), coded };
}

function logSum(a, b) {
  return Math.min(a, b) === -Infinity
    ? Math.max(a, b)
    : Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b)));
}

export const maxLogOracle = (code, infoBits, llrs) => bcjrOracle(code, infoBits, llrs, Math.max);
export const logMapOracle = (code, infoBits, llrs) => bcjrOracle(code, infoBits, llrs, logSum);
