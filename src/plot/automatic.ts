import { invalidArgument } from '../core/errors.js';
import { isList, isRecord, oneOf } from '../core/options.js';
import { type BranchPlotOptions, holdsBranches, plotBranch } from './branch.js';
import type { FigureOptions } from './figure.js';
import { type FunctionPlotOptions, holdsFunctions, plotFunctions } from './functions.js';
import { type BandPlotOptions, plotBands, plotHillSpectrum } from './hill.js';
import { hasList } from './input.js';
import { type PseudospectraPlotOptions, plotPseudospectra } from './pseudospectra.js';
import { type SpectrumPlotOptions, plotSpectrum } from './spectrum.js';
import { type SweepPlotOptions, plotSweep } from './sweep.js';

/** The kinds of figure, each of which also has a function of its own. */
export type PlotKind =
  'spectrum' | 'pseudospectra' | 'functions' | 'hill' | 'bands' | 'branch' | 'sweep';

/** The options of one kind of figure. Without `kind`, the result decides it. */
export type PlotOptions =
  | (SpectrumPlotOptions & { kind?: 'spectrum' })
  | (PseudospectraPlotOptions & { kind?: 'pseudospectra' })
  | (FunctionPlotOptions & { kind?: 'functions' })
  | (FigureOptions & { kind?: 'hill' })
  | (BandPlotOptions & { kind?: 'bands' })
  | (BranchPlotOptions & { kind?: 'branch' })
  | (SweepPlotOptions & { kind?: 'sweep' });

const PLOTS: Record<PlotKind, (result: never, options: object) => string> = {
  spectrum: plotSpectrum,
  pseudospectra: plotPseudospectra,
  functions: plotFunctions,
  hill: plotHillSpectrum,
  bands: plotBands,
  branch: plotBranch,
  sweep: plotSweep,
};

const plotKind = oneOf(...(Object.keys(PLOTS) as PlotKind[]));

export function kindOf(result: unknown): PlotKind {
  if (hasList(result, 'sigmaMin')) return 'pseudospectra';
  if (hasList(result, 'spectra')) return hasList(result, 'bands') ? 'bands' : 'hill';
  if (holdsBranches([result].flat()[0])) return 'branch';
  if (hasList(result, 'points')) return 'sweep';
  if (holdsFunctions(result)) return 'functions';
  if (hasList(result, 'values') || hasList(result, 'curves') || isList(result)) return 'spectrum';
  if (hasList(result, 'functions')) return 'functions';
  throw invalidArgument(
    'The result to plot',
    'a spectrum, pseudospectra, functions, a branch or a sweep',
    result,
  );
}

/** Draws any result in the way that suits it, or as `kind` says. Other options go to that plot. */
export function plot(result: object, options: PlotOptions = {}): string {
  if (!isRecord(options)) throw invalidArgument('The options of plot', 'an object', options);
  const { kind = kindOf(result), ...rest } = options;
  // Each plot checks the result that it is given.
  return PLOTS[plotKind(kind, 'kind')](result as never, rest);
}
