// Figures of results, as SVG text.
export { type PlotKind, type PlotOptions, plot } from './plot/automatic.js';
export {
  type BranchPlotOptions,
  type PlottableBranch,
  type PlottablePoint,
  plotBranch,
} from './plot/branch.js';
export type { FigureOptions } from './plot/figure.js';
export {
  type FunctionPlotOptions,
  type PlottableFunction,
  type PlottableFunctions,
  plotFunctions,
} from './plot/functions.js';
export {
  type BandPlotOptions,
  type PlottableFloquetSpectra,
  plotBands,
  plotHillSpectrum,
} from './plot/hill.js';
export { type PseudospectraPlotOptions, plotPseudospectra } from './plot/pseudospectra.js';
export { type PlottableSpectrum, type SpectrumPlotOptions, plotSpectrum } from './plot/spectrum.js';
export { type PlottableSweep, type SweepPlotOptions, plotSweep } from './plot/sweep.js';
