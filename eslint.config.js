import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

// A folder may import only from the rows above its own.
const LAYERS = [
  ['core'],
  ['native'],
  ['linalg'],
  ['equations'],
  ['spectral'],
  ['nonlinear'],
  ['multiparameter'],
  ['jordan'],
  ['waves'],
  ['timestepper'],
  ['continuation'],
  ['bounds'],
  ['models'],
  ['io'],
  ['plot'],
  ['jobs'],
  ['cli'],
].flat();

const layering = LAYERS.slice(0, -1).map((layer, index) => ({
  files: [`src/${layer}/**/*.ts`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            regex: `^(\\.\\./)+(${LAYERS.slice(index + 1).join('|')})/`,
            message: 'Imports point to earlier layers only; see docs/architecture.md.',
          },
        ],
      },
    ],
  },
}));

export default [
  { ignores: ['build', 'build-*', 'coverage', 'dist', 'deps/prefix*'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  ...typescript.configs.strict.map((config) => ({ ...config, files: ['src/**/*.ts'] })),
  ...layering,
];
