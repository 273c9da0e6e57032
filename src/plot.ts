// Figures of results, as SVG text.
export { type PlotKind, plot } from './plot/automatic.js';
export type { FigureOptions } from './plot/figure.js';
export { type FunctionPlotOptions, plotFunctions } from './plot/functions.js';
export { type PseudospectraPlotOptions, plotPseudospectra } from './plot/pseudospectra.js';
export { type SpectrumOptions, plotSpectrum } from './plot/spectrum.js';
export { type SweepPlotOptions, plotSweep } from './plot/sweep.js';
export { type BranchPlotOptions, plotBranch } from './plot/branch.js';
export { type BandOptions, plotBands, plotHillSpectrum } from './plot/waves.js';
