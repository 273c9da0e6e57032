import { test } from 'vitest';
import { BRANCHES } from './branches.js';
import { assertResumes } from './stored.js';

for (const [kind, { isSlow }] of Object.entries(BRANCHES))
  if (isSlow) test(`a stored checkpoint resumes: ${kind}`, () => assertResumes(kind));
