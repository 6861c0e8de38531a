import { countdown } from 'wakeful-timers';
import * as frames from 'wakeful-timers/frames';
import { element, show } from './page.js';

const LENGTH = 10 * 60_000;
const STEP = 100;
/** Once round in a minute, at 60 frames a second. */
const FRAMES_PER_TURN = 3600;

function showTime(id: string, ms: number): void {
  show(id, new Date(ms).toISOString().slice(14, 21));
}

/** Moves a dial one step in each frame, as a game or a recording does. */
function animate(name: string, request: (callback: () => void) => unknown): void {
  const canvas = element<HTMLCanvasElement>(`${name}-dial`);
  const context = canvas.getContext('2d') as CanvasRenderingContext2D;
  const centre = canvas.width / 2;
  let count = 0;

  function drawArc(share: number, opacity: number): void {
    context.globalAlpha = opacity;
    context.beginPath();
    context.arc(centre, centre, centre * 0.8, -Math.PI / 2, (2 * share - 0.5) * Math.PI);
    context.stroke();
  }

  function draw(): void {
    count++;
    context.clearRect(0, 0, canvas.width, canvas.height);
    context.strokeStyle = getComputedStyle(canvas).color;
    context.lineWidth = centre * 0.3;
    drawArc(1, 0.15);
    drawArc((count % FRAMES_PER_TURN) / FRAMES_PER_TURN, 1);
    show(`${name}-frames`, count);
    request(draw);
  }
  draw();
}

/** Runs a countdown and an animation, each beside its naive version. */
export function startJobs(): void {
  let naiveLeft = LENGTH;
  const id = setInterval(() => {
    naiveLeft -= STEP;
    showTime('naive-countdown', naiveLeft);
    if (!naiveLeft) clearInterval(id);
  }, STEP);
  countdown(({ remaining }) => showTime('our-countdown', remaining), Date.now() + LENGTH, {
    step: STEP,
  });

  animate('naive', requestAnimationFrame);
  animate('our', frames.requestAnimationFrame);
}
