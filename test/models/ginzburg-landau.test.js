import { test } from 'vitest';
import { ginzburgLandau } from 'resolvent/models';
import { assertFails } from '../support.js';

test('a misspelt coefficient is refused', () => {
  assertFails(() => ginzburgLandau({ detla: 1 }), 'UNKNOWN_OPTION', /delta/);
});
