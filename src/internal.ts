// What the tests and benchmarks reach as '#internal'. None of it is public.
export { Random } from './core/random.js';
export { native } from './native/addon.js';
