import { invalidArgument } from '../core/errors.js';
import { isList, oneOf } from '../core/options.js';
import { plotBranch } from './branch.js';
import { plotFunctions } from './functions.js';
import { hasList } from './input.js';
import { plotPseudospectra } from './pseudospectra.js';
import { plotSpectrum } from './spectrum.js';
import { plotSweep } from './sweep.js';
import { plotBands, plotHillSpectrum } from './waves.js';

const PLOTS = {
  spectrum: plotSpectrum,
  pseudospectra: plotPseudospectra,
  functions: plotFunctions,
  hill: plotHillSpectrum,
  bands: plotBands,
  branch: plotBranch,
  sweep: plotSweep,
};

export type PlotKind = keyof typeof PLOTS;
export const PLOT_KINDS = Object.keys(PLOTS) as PlotKind[];

export function kindOf(result: unknown): PlotKind {
  if (hasList(result, 'sigmaMin')) return 'pseudospectra';
  if (hasList(result, 'spectra')) return hasList(result, 'bands') ? 'bands' : 'hill';
  if (hasList([result].flat()[0], 'special')) return 'branch';
  if (hasList(result, 'points')) return 'sweep';
  if (hasList(result, 'values') || hasList(result, 'curves') || isList(result)) return 'spectrum';
  if (typeof result === 'function' || Object(result).solution || Object(result).profile)
    return 'functions';
  throw invalidArgument(
    'The result to plot',
    'a spectrum, pseudospectra, functions, a branch or a sweep',
    result,
  );
}

/** Draws any result in the way that suits it, or as `kind` says. Other options go to that plot. */
export function plot(
  result: unknown,
  options: { kind?: PlotKind; [option: string]: unknown } = {},
): string {
  const { kind = kindOf(result), ...rest } = options;
  return PLOTS[oneOf(...PLOT_KINDS)(kind, 'kind')](result as never, rest);
}
