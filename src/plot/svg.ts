// The pieces of SVG text. Everything that a user wrote goes through `escaped`.

const escaped = (text: string): string =>
  text
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, ' ')
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

export type Attributes = Record<string, string | number | undefined>;

export const short = (x: number): string => String(Math.round(x * 100) / 100);

/** `content` is SVG, not text. */
export function element(name: string, attributes: Attributes, content?: string): string {
  const written = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined
      ? []
      : ` ${key}="${typeof value === 'number' ? short(value) : escaped(value)}"`,
  );
  return `<${name}${written.join('')}${content === undefined ? '/>' : `>${content}</${name}>`}`;
}

export const text = (content: string, attributes: Attributes): string =>
  element('text', attributes, escaped(content));

/** Ten to a power, with the power raised. */
export const powerOfTen = (power: number, attributes: Attributes, factor = ''): string =>
  element(
    'text',
    attributes,
    `${factor}10${element('tspan', { dy: -5, 'font-size': 9 }, String(power).replace('-', '−'))}`,
  );

/** Plain text, or a power of ten. */
export type Label = string | { power: number };

export const labelText = (label: Label, attributes: Attributes): string =>
  typeof label === 'string' ? text(label, attributes) : powerOfTen(label.power, attributes);

/** Okabe and Ito's colours, which stay distinct under colour blindness. */
export const COLORS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000'];
export const [BLUE, RED] = COLORS;
export const GREY = '#777777';

const RAMP = [
  [68, 1, 84],
  [59, 82, 139],
  [33, 145, 140],
  [94, 201, 98],
  [222, 200, 30],
];

/** From dark purple at 0 to yellow at 1, steadily lighter. */
export function ramp(share: number): string {
  const at = (share || 0) * (RAMP.length - 1);
  const low = Math.min(RAMP.length - 2, Math.floor(at));
  const mixed = RAMP[low].map((x, j) => Math.round(x + (at - low) * (RAMP[low + 1][j] - x)));
  return `rgb(${mixed.join(',')})`;
}
