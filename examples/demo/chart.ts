import uPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';

/** A stretch of time, in seconds, in which the tab was hidden. */
export interface Span {
  from: number;
  to: number;
}

/** Seconds, then the native timer's values, then ours. */
export type Series = [number[], (number | null)[], (number | null)[]];

const HEIGHT = 230;

/** Read at each drawing, so that the chart follows a change between light and dark. */
const colour = (name: string) => (): string =>
  getComputedStyle(document.body).getPropertyValue(`--${name}`);

function shade(chart: uPlot, spans: Span[]): void {
  const { ctx, bbox } = chart;
  ctx.save();
  ctx.fillStyle = colour('shade')();
  for (const { from, to } of spans) {
    const left = Math.max(chart.valToPos(from, 'x', true), bbox.left);
    const right = Math.min(chart.valToPos(to, 'x', true), bbox.left + bbox.width);
    if (right > left) ctx.fillRect(left, bbox.top, right - left, bbox.height);
  }
  ctx.restore();
}

/** Draws a chart of both timers in `element`. Returns the function that gives it new data. */
export function createChart(element: HTMLElement, spans: Span[]): (series: Series) => void {
  const axis = {
    stroke: colour('muted'),
    grid: { stroke: colour('grid'), width: 1 },
    ticks: { show: false },
  };
  const line = { width: 2.5, spanGaps: true, points: { show: false } };
  const chart = new uPlot(
    {
      width: element.clientWidth,
      height: HEIGHT,
      legend: { show: false },
      cursor: { show: false },
      scales: {
        x: { time: false, range: (_, least, most) => [least ?? 0, Math.max(most ?? 0, 15)] },
        y: { range: (_, _least, most) => [0, Math.max((most ?? 0) * 1.1, 10)] },
      },
      axes: [
        { ...axis, size: 30, values: (_, seconds) => seconds.map((value) => `${value} s`) },
        { ...axis, size: 55 },
      ],
      series: [
        {},
        { ...line, stroke: colour('native'), dash: [7, 4] },
        { ...line, stroke: colour('ours') },
      ],
      hooks: { drawClear: [(self) => shade(self, spans)] },
    },
    [[], [], []],
    element,
  );
  addEventListener('resize', () => chart.setSize({ width: element.clientWidth, height: HEIGHT }));
  return (series) => chart.setData(series);
}
