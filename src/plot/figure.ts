// A frame with axes and a legend, and the marks inside it. Callers work in the units of their data.
import { integerFrom, interval, text as anyText } from '../core/options.js';
import type { Pair } from '../core/types.js';
import { type Interval, logTicksOf, ticksOf } from './axes.js';
import { type Attributes, type Label, element, labelText, powerOfTen, short, text } from './svg.js';

/** What every plot takes. */
export interface FigureOptions {
  /** The title and the labels of the axes are plain text. */
  title?: string;
  xLabel?: string;
  yLabel?: string;
  /** The ranges of the axes, which fit the data by default. */
  xRange?: Pair;
  yRange?: Pair;
  /** In pixels: 560 by 380 by default. */
  width?: number;
  height?: number;
}

export const FIGURE_OPTIONS = {
  title: anyText,
  xLabel: anyText,
  yLabel: anyText,
  xRange: interval,
  yRange: interval,
  width: integerFrom(300, 20000),
  height: integerFrom(200, 20000),
};

export type Point = readonly [x: number, y: number];

export interface Style {
  color: string;
  dashed?: boolean;
  /** The radius of a dot, or the width of a line. */
  size?: number;
  hollow?: boolean;
}

export interface Key extends Style {
  label: Label;
  mark: 'line' | 'dot';
}

interface Layout extends FigureOptions {
  xRange: Interval;
  yRange: Interval;
  legend?: Key[];
  legendTitle?: string;
  /** Gives both axes one scale, by widening a range or narrowing the frame. */
  equal?: 'widen' | 'narrow';
  /** Whether the horizontal coordinates are logarithms to the base ten. */
  isLogarithmic?: boolean;
}

interface Tag {
  content: string;
  x: number;
  y: number;
}

/** The mean width of a character, and the height of a line. */
const [CHARACTER, LINE] = [7, 17];
/** The room round the frame, besides that for the labels of ticks and keys. */
const MARGIN = { left: 36, bottom: 48, plain: 22, title: 36, legend: 48 };

const stroke = ({ color, dashed, size = 1.6 }: Style): Attributes => ({
  fill: 'none',
  stroke: color,
  'stroke-width': size,
  'stroke-linejoin': 'round',
  'stroke-dasharray': dashed ? '5 3.5' : undefined,
});
const paint = ({ color, hollow }: Style): Attributes =>
  hollow ? { fill: 'white', stroke: color, 'stroke-width': 1.3 } : { fill: color };
const span = ([low, high]: Interval) => high - low;
const widened = (range: Interval, factor: number): Interval => {
  const margin = (span(range) * (Math.max(1, factor) - 1)) / 2;
  return [range[0] - margin, range[1] + margin];
};
const isFinitePoint = (point: Point) => point.every(Number.isFinite);

export class Figure {
  readonly xRange: Interval;
  readonly yRange: Interval;
  readonly #layout: Layout;
  readonly #frame: { x: number; y: number; width: number; height: number };
  readonly #right: number;
  readonly #marks: string[] = [];
  /** The pixels that labels should keep clear of. */
  readonly #taken: Point[] = [];
  readonly #tags: Tag[] = [];

  /** The user's options override the layout that the plot proposes. */
  constructor(proposed: Layout, options: FigureOptions) {
    const layout = (this.#layout = { ...proposed, ...options });
    const { width = 560, height = 380, title, legend = [], legendTitle = '' } = layout;
    const lengths = legend.map(({ label }) => (typeof label === 'string' ? label.length : 4));
    this.#right = legend.length
      ? MARGIN.legend + CHARACTER * Math.max(legendTitle.length - 4, ...lengths)
      : MARGIN.plain;
    const labels = ticksOf(layout.yRange, height).labels.map((label) => label.length);
    const [x, y] = [
      MARGIN.left + CHARACTER * Math.max(4, ...labels),
      title ? MARGIN.title : MARGIN.plain,
    ];
    const frame = {
      x,
      y,
      width: Math.max(120, width - x - this.#right),
      height: height - y - MARGIN.bottom,
    };
    const isFixed = options.xRange ?? options.yRange;
    const ratio = span(layout.yRange) / frame.height / (span(layout.xRange) / frame.width);
    const equal = !isFixed && ratio > 1 / 3 && ratio < 3 ? layout.equal : undefined;
    if (equal === 'narrow' && ratio > 1) frame.width /= ratio;
    else if (equal === 'narrow') frame.height *= ratio;
    this.xRange = widened(layout.xRange, equal === 'widen' ? ratio : 1);
    this.yRange = widened(layout.yRange, equal === 'widen' ? 1 / ratio : 1);
    this.#frame = frame;
  }

  /** Points that are not finite break the line. */
  line(points: readonly Point[], style: Style): void {
    let [path, move] = ['', true];
    for (const point of points) {
      if (isFinitePoint(point)) {
        const pixel = this.#pixel(point);
        path += `${move ? 'M' : 'L'}${pixel.map(short).join(' ')}`;
        this.#taken.push(pixel);
      }
      move = !isFinitePoint(point);
    }
    if (path) this.#marks.push(element('path', { d: path, ...stroke(style) }));
  }

  /** Dots that would fall on one another are drawn once, which keeps a large spectrum small. */
  dots(points: readonly Point[], style: Style): void {
    const circles = new Map<number, string>();
    for (const point of points.filter((entry) => this.#shows(entry))) {
      const [cx, cy] = this.#pixel(point);
      const cell = 1e5 * Math.round(2 * cx) + Math.round(2 * cy);
      if (circles.has(cell)) continue;
      circles.set(cell, element('circle', { cx, cy, r: style.size ?? 3 }));
      this.#taken.push([cx, cy]);
    }
    if (circles.size) this.#marks.push(element('g', paint(style), [...circles.values()].join('')));
  }

  /** Shades the whole width between two heights. */
  band([low, high]: Interval, color: string): void {
    const [top, bottom] = [high, low].map((y) => this.#pixel([0, y])[1]);
    const box = { ...this.#frame, y: top, height: Math.max(0.5, bottom - top) };
    this.#marks.push(element('rect', { ...box, fill: color, 'fill-opacity': 0.12 }));
  }

  /** The axes through the origin. */
  guides(axes: 'x' | 'xy' = 'xy'): void {
    const style = { color: '#cccccc', size: 0.8 };
    const within = ([low, high]: Interval) => low < 0 && 0 < high;
    if (within(this.yRange))
      this.line(
        this.xRange.map((x): Point => [x, 0]),
        style,
      );
    if (within(this.xRange) && axes === 'xy')
      this.line(
        this.yRange.map((y): Point => [0, y]),
        style,
      );
  }

  /** Writes beside a point, on the side that has most room, unless the point has that label. */
  label(point: Point, content: string): void {
    if (!this.#shows(point)) return;
    const [[x, y], frame] = [this.#pixel(point), this.#frame];
    const isSame = (tag: Tag) => tag.content === content && Math.hypot(tag.x - x, tag.y - y) < 2;
    if (this.#tags.some(isSame)) return;
    this.#tags.push({ content, x, y });
    const [halfWidth, halfHeight] = [(CHARACTER * content.length) / 2 + 2, 7];
    const room = ([cx, cy]: Point) =>
      this.#taken.reduce(
        (least, [px, py]) =>
          Math.min(least, Math.max(Math.abs(px - cx) - halfWidth, Math.abs(py - cy) - halfHeight)),
        Math.min(
          frame.width / 2 - Math.abs(cx - frame.x - frame.width / 2) - halfWidth,
          frame.height / 2 - Math.abs(cy - frame.y - frame.height / 2) - halfHeight,
        ),
      );
    const sides = [0, 1, -1].flatMap((i) => [-1, 1, 0].map((j) => [i, j]));
    const [cx, cy] = sides
      .map(([i, j]): Point => [x + i * (halfWidth + 5), y + j * (halfHeight + 5)])
      .reduce((best, side) => (room(side) > room(best) ? side : best));
    for (const i of [-1, 0, 1])
      this.#taken.push([cx + i * halfWidth, cy - 5], [cx + i * halfWidth, cy + 5]);
    this.#marks.push(text(content, { x: cx, y: cy + 4, 'text-anchor': 'middle' }));
  }

  toSvg(): string {
    const { x, y, width, height } = this.#frame;
    const size = {
      width: Math.ceil(x + width + this.#right),
      height: Math.ceil(y + height + MARGIN.bottom),
    };
    const viewBox = [x, y, width, height].map(short).join(' ');
    const parts = [
      element('rect', { ...size, fill: 'white' }),
      // A nested viewport clips without an id, so several figures can share one page.
      element('svg', { ...this.#frame, viewBox }, `\n${this.#marks.join('\n')}\n`),
      element('rect', { ...this.#frame, fill: 'none', stroke: 'black' }),
      ...this.#axes(),
      ...this.#titles(),
      ...this.#legend(),
    ];
    const attributes = {
      xmlns: 'http://www.w3.org/2000/svg',
      ...size,
      viewBox: `0 0 ${size.width} ${size.height}`,
      'font-family': 'Helvetica, Arial, sans-serif',
      'font-size': 12,
    };
    return `${element('svg', attributes, `\n${parts.join('\n')}\n`)}\n`;
  }

  #shows([x, y]: Point): boolean {
    return x >= this.xRange[0] && x <= this.xRange[1] && y >= this.yRange[0] && y <= this.yRange[1];
  }

  #pixel(point: Point): Point {
    const { x, y, width, height } = this.#frame;
    const share = (value: number, range: Interval) =>
      Math.max(-1e3, Math.min(1e3, (value - range[0]) / span(range)));
    return [
      x + width * share(point[0], this.xRange),
      y + height * (1 - share(point[1], this.yRange)),
    ];
  }

  #axes(): string[] {
    const { x, y, width, height } = this.#frame;
    const across = (this.#layout.isLogarithmic ? logTicksOf : ticksOf)(this.xRange, width);
    const up = ticksOf(this.yRange, 1.3 * height);
    const columns = across.at.map((value) => this.#pixel([value, 0])[0]);
    const rows = up.at.map((value) => this.#pixel([0, value])[1]);
    const d = [
      ...columns.map((at) => `M${short(at)} ${short(y + height)}v-4M${short(at)} ${y}v4`),
      ...rows.map((at) => `M${x} ${short(at)}h4M${short(x + width)} ${short(at)}h-4`),
    ].join('');
    const [middle, end] = [{ 'text-anchor': 'middle' }, { 'text-anchor': 'end' }];
    return [
      element('path', { d, stroke: 'black' }),
      ...columns.map((at, j) =>
        labelText(across.labels[j], { x: at, y: y + height + 16, ...middle }),
      ),
      ...rows.map((at, j) => text(up.labels[j], { x: x - 6, y: at + 4, ...end })),
      across.power ? powerOfTen(across.power, { x: x + width - 36, y: y + height + 36 }, '×') : '',
      up.power ? powerOfTen(up.power, { x, y: y - 5 }, '×') : '',
    ].filter(Boolean);
  }

  #titles(): string[] {
    const { x, y, width, height } = this.#frame;
    const { title, xLabel = '', yLabel = '' } = this.#layout;
    const style = { 'text-anchor': 'middle', 'font-size': 14 };
    const transform = `translate(20 ${short(y + height / 2)}) rotate(-90)`;
    return [
      text(xLabel, { x: x + width / 2, y: y + height + 37, ...style }),
      text(yLabel, { transform, ...style }),
      ...(title ? [text(title, { x: x + width / 2, y: y - 14, ...style })] : []),
    ];
  }

  #legend(): string[] {
    const { legend = [], legendTitle } = this.#layout;
    const x = this.#frame.x + this.#frame.width + 12;
    const top = this.#frame.y + 8 + (legendTitle ? LINE : 0);
    const keys = legend.flatMap(({ label, mark, ...style }, j) => {
      const y = top + LINE * j;
      const place = { x: x + 27, y: y + 4 };
      return [
        mark === 'line'
          ? element('path', { d: `M${short(x)} ${y}h22`, ...stroke(style) })
          : element('circle', { cx: x + 11, cy: y, r: 3, ...paint(style) }),
        labelText(label, place),
      ];
    });
    return legendTitle && keys.length ? [text(legendTitle, { x, y: top - 13 }), ...keys] : keys;
  }
}
