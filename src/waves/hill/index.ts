export { type ProfileSamples, type SampledProfile, sampledProfile } from '../profile.js';
export { type HillOptions, type HillResult, hill } from './hill.js';
