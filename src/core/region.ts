import * as complex from './complex.js';
import { invalidArgument } from './errors.js';
import {
  type Reader,
  complexNumber,
  interval,
  isRecord,
  positiveNumber,
  readFields,
} from './options.js';
import type { Complex, Pair, Scalar } from './types.js';

export interface Rectangle {
  re: readonly [number, number];
  im: readonly [number, number];
}

/** A disc or a rectangle of the complex plane. */
export type Region = { center: Scalar; radius: number } | Rectangle;

/** A region as options give it. */
export type RegionLike = Region | { re: Pair; im: Pair };

export const readRegion: Reader<Region> = (value, name) => {
  if (isRecord(value)) {
    const schema = { center: complexNumber, radius: positiveNumber, re: interval, im: interval };
    const { center, radius, re, im } = readFields(name, value, schema);
    if (center && radius && !re && !im) return { center, radius };
    if (re && im && !center && !radius) return { re, im };
  }
  throw invalidArgument(name, '{ center, radius } or { re: [a, b], im: [c, d] }', value);
};

export function boundingBox(region: Region): Rectangle {
  if ('re' in region) return region;
  const { re, im } = complex.from(region.center);
  const { radius } = region;
  return { re: [re - radius, re + radius], im: [im - radius, im + radius] };
}

export function centerOf(region: Region): Complex {
  if ('center' in region) return complex.from(region.center);
  return complex.of((region.re[0] + region.re[1]) / 2, (region.im[0] + region.im[1]) / 2);
}

/** The radius of the smallest disc that holds the region. */
export function radiusOf(region: Region): number {
  if ('radius' in region) return region.radius;
  return Math.hypot(region.re[1] - region.re[0], region.im[1] - region.im[0]) / 2;
}

/** The distance from `z` to the boundary inside the region, and negative outside it. */
export function depthIn(region: Region, z: Complex): number {
  if ('center' in region) return region.radius - complex.distance(z, region.center);
  const { re, im } = region;
  return Math.min(z.re - re[0], re[1] - z.re, z.im - im[0], im[1] - z.im);
}

export const cornersOf = ({ re, im }: Rectangle): Complex[] => [
  complex.of(re[0], im[0]),
  complex.of(re[1], im[0]),
  complex.of(re[1], im[1]),
  complex.of(re[0], im[1]),
];

/** Cuts across the longer side, at the given fraction of it. */
export function splitRectangle({ re, im }: Rectangle, fraction = 0.5): Rectangle[] {
  const halves = ([low, high]: readonly [number, number]): [number, number][] => {
    const cut = low + fraction * (high - low);
    return [
      [low, cut],
      [cut, high],
    ];
  };
  return re[1] - re[0] >= im[1] - im[0]
    ? halves(re).map((half) => ({ re: half, im }))
    : halves(im).map((half) => ({ re, im: half }));
}
