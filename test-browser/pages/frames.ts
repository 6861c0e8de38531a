import { expect } from 'chai';
import * as frames from 'wakeful-timers/frames';
import { gapsOf, median } from './busy-machine.js';
import {
  onWorker,
  spyOnWorkers,
  uncaughtDuring,
  until,
  untilThrottled,
  whileThrottled,
} from './page.js';

export async function frameRules({ requestAnimationFrame, cancelAnimationFrame }) {
  const log = [];
  const times = [];
  const record = (label, time) => (log.push(label), times.push(time));
  const errors = await uncaughtDuring(async () => {
    requestAnimationFrame((time) => {
      record('a', time);
      queueMicrotask(() => log.push('microtask'));
      requestAnimationFrame((next) => record('next', next));
      cancelAnimationFrame(cancelled);
      throw new Error('expected by the test');
    });
    const cancelled = requestAnimationFrame((time) => record('cancelled', time));
    requestAnimationFrame((time) => record('b', time));
    await until(() => log.includes('next'));
  });
  expect([log, errors.length, times[1]]).to.eql([['a', 'microtask', 'b', 'next'], 1, times[0]]);
  expect(times[2]).to.be.above(times[0]);
}

export const scenarios = {
  async 'in a visible page, frames are the native ones, and start no worker'() {
    const workers = spyOnWorkers();
    await frameRules(window);
    await frameRules(frames);
    const [native, ours] = await Promise.all([
      new Promise(requestAnimationFrame),
      new Promise(frames.requestAnimationFrame),
    ]);
    expect([ours, workers]).to.eql([native, []]);
  },
};

const loop = { pending: 0, most: 0, times: [] };

/** Starts a loop of one request at a time. */
export function startLoop() {
  const ask = () => {
    loop.pending++;
    frames.requestAnimationFrame(() => {
      loop.most = Math.max(loop.most, loop.pending--);
      loop.times.push(performance.now());
      ask();
    });
  };
  ask();
}

/** Waits until the loop has gone on in this visibility. A doubled request would show in `most`. */
export async function watchLoop(isHidden) {
  await (isHidden ? untilThrottled() : until(() => !document.hidden));
  loop.times = [];
  await until(() => loop.times.length >= 60);
  return {
    most: loop.most,
    pending: loop.pending,
    rate: 1000 / median(gapsOf(loop.times)),
  };
}

/** Draws to a captured canvas in each frame, and counts the frames that come out of the stream. */
async function countCaptured(request, seconds) {
  const canvas = document.body.appendChild(
    Object.assign(document.createElement('canvas'), { width: 64, height: 64 }),
  );
  const context = canvas.getContext('2d');
  const stream = canvas.captureStream();
  const counts = { drawn: 0, captured: 0 };
  const end = performance.now() + seconds * 1000;
  const draw = () => {
    context.fillStyle = `hsl(${(counts.drawn++ * 37) % 360} 80% 50%)`;
    context.fillRect(0, 0, 64, 64);
    if (performance.now() < end) request(draw);
  };

  // WebKitGTK records no WebM.
  const finish = MediaRecorder.isTypeSupported(WEBM) ? record(stream) : play(stream);
  draw();
  await (await onWorker()).sleep(seconds * 1000);
  counts.captured = await finish();
  return counts;
}

const WEBM = 'video/webm;codecs=vp8';

function record(stream) {
  const recorder = new MediaRecorder(stream, { mimeType: WEBM });
  const chunks = [];
  recorder.ondataavailable = ({ data }) => chunks.push(data);
  recorder.start();
  return async () => {
    await new Promise((onstop) => Object.assign(recorder, { onstop }).stop());
    return countBlocks(new Uint8Array(await new Blob(chunks).arrayBuffer()));
  };
}

function play(srcObject) {
  const video = document.body.appendChild(
    Object.assign(document.createElement('video'), { muted: true, srcObject }),
  );
  video.play();
  return () => video.getVideoPlaybackQuality().totalVideoFrames;
}

/** The number of video frames in a WebM file. */
function countBlocks(bytes) {
  const [SEGMENT, CLUSTER, GROUP, BLOCK, SIMPLE_BLOCK] = [0x18538067, 0x1f43b675, 0xa0, 0xa1, 0xa3];
  let [at, blocks] = [0, 0];
  function readNumber(keepsMarker) {
    const length = Math.clz32(bytes[at]) - 23;
    const first = keepsMarker ? bytes[at] : bytes[at] & (0xff >> length);
    return bytes.subarray(at + 1, (at += length)).reduce((sum, byte) => sum * 256 + byte, first);
  }
  while (at < bytes.length) {
    const [id, size] = [readNumber(true), readNumber(false)];
    if (id === BLOCK || id === SIMPLE_BLOCK) blocks++;
    if (![SEGMENT, CLUSTER, GROUP].includes(id)) at += size;
  }
  return blocks;
}

export const captureHidden = () =>
  whileThrottled(async () => ({
    native: await countCaptured(requestAnimationFrame, 3),
    ours: await countCaptured(frames.requestAnimationFrame, 3),
  }));

/** Draws with WebGL in each frame, copies that to a 2D canvas, and counts the pictures in its stream. */
export const captureWebGl = () =>
  whileThrottled(async () => {
    const createCanvas = () =>
      Object.assign(document.createElement('canvas'), { width: 64, height: 64 });
    const gl = createCanvas().getContext('webgl');
    const [copy, probe] = [createCanvas().getContext('2d'), createCanvas().getContext('2d')];
    const video = Object.assign(document.createElement('video'), {
      muted: true,
      srcObject: copy.canvas.captureStream(),
    });
    video.play();
    const pictures = new Set();
    for (let frame = 0; frame < 150; frame++) {
      await new Promise(frames.requestAnimationFrame);
      gl.clearColor(frame / 150, 0, 0, 1);
      gl.clear(gl.COLOR_BUFFER_BIT);
      copy.drawImage(gl.canvas, 0, 0);
      probe.drawImage(video, 0, 0);
      pictures.add(probe.getImageData(9, 9, 1, 1).data.join());
    }
    return pictures.size;
  });
