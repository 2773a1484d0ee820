// A stage's thread: it obeys orders between runs, and steps its stage during one.
import { type MessagePort, parentPort, receiveMessageOnPort } from "node:worker_threads";
import { Arena } from "../../dsp/arena.js";
import { loadInheritedPlugins } from "../../plugins/load.js";
import { isOnAir } from "../plan.js";
import type { Stage } from "../stages/stage.js";
import { previousStage } from "../wiring.js";
import { assemble } from "./assemble.js";
import { Board, nowMs } from "./board.js";
import { collectGarbage } from "./garbage.js";
import { type Assignment, failureOf, type Message, type Order } from "./messages.js";
import { Pacer } from "./pacer.js";

interface Job extends Omit<Assignment, "board"> {
  readonly board: Board;
  readonly stage: Stage;
}

const port = parentPort as MessagePort;
const arena = new Arena();
let job: Job | undefined;

function post(message: Message): void {
  port.postMessage(message);
}

function postReport({ stage, board }: Job): void {
  post({ kind: "report", report: stage.report(board.wantsTraces), notes: stage.takeNotes() });
}

function pacerOf({ stage, board, wiring }: Job): Pacer {
  return new Pacer(nowMs(), {
    stageCount: wiring.stages.length,
    busyMsOf: (index) => board.busyMsOf(index),
    onOverrun: ({ lateMs, stage: slow, load }): void => {
      const name = wiring.stages[slow];
      board.countOverrun(slow);
      stage.note("warn", `overrun: the link fell behind the clock, and the ${name} is the slowest stage`, {
        stage: name,
        lateMs: Math.round(lateMs),
        load: Number(load.toFixed(2)),
      });
    },
  });
}

function stepToEnd(job: Job): void {
  const { stage, board, index, plan, wiring } = job;
  const pacer = plan.paced && index === 0 && !isOnAir(plan) ? pacerOf(job) : undefined;
  let requestsServed = 0;
  let isFinishing = false;
  while (!stage.done) {
    const bell = board.bellOf(index);
    if (board.requests !== requestsServed) {
      requestsServed = board.requests;
      for (let mail = receiveMessageOnPort(port); mail; mail = receiveMessageOnPort(port)) obey(mail.message);
      postReport(job);
    }
    if (!isFinishing && board.isStopping) {
      isFinishing = true;
      stage.finish();
    }
    if (!stage.ready) {
      board.sleep(index, bell);
      continue;
    }
    const waitMs = pacer?.waitMs((1000 * stage.samples) / plan.sampleRateHz, nowMs()) ?? 0;
    if (waitMs > 0 && !isFinishing) {
      board.sleep(index, bell, waitMs);
      continue;
    }
    if (!stage.waitForRadio()) continue;
    board.beginWork(index);
    stage.step();
    board.endWork(index);
    // Outside the timed part: a woken thread may take this core, which is not this stage's load.
    board.wake((index + 1) % wiring.stages.length);
    const { input } = stage.ports;
    if (input?.hasMadeRoom) {
      input.hasMadeRoom = false;
      board.wake(previousStage(wiring, index));
    }
  }
}

function run(job: Job): void {
  try {
    job.stage.open();
    stepToEnd(job);
  } finally {
    job.stage.close();
    postReport(job);
  }
}

async function prepare(assignment: Assignment): Promise<void> {
  job = undefined;
  arena.release();
  const board = new Board(assignment.board);
  job = { ...assignment, board, stage: await assemble(arena, board, assignment) };
  collectGarbage();
  postReport(job);
}

/** Only "prepare" awaits anything, so during a run an order is answered before the next step. */
async function obey(order: Order): Promise<void> {
  try {
    if (order.kind === "prepare") await prepare(order.assignment);
    else if (order.kind === "retune") job?.stage.retune(order.settings);
    else run(job as Job);
    post({ kind: "answer", id: order.id });
  } catch (error) {
    post({ kind: "answer", id: order.id, failure: failureOf(error) });
  }
}

await loadInheritedPlugins();
port.on("message", obey);
