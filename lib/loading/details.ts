// The third argument of `fetchMethod`.
import type { FetchMethodOptions, LoadOptions } from './call-options';

const CONTROLLER = Symbol('controller');

// Making a signal takes longer than all the rest of a load, so a getter does it on demand. All
// loads share this one getter. If each had its own, V8 would keep it, and through it the load's
// values, until a full garbage collection.
const LAZY_SIGNAL: PropertyDescriptor = {
  enumerable: true,
  configurable: true,
  get(this: { [CONTROLLER]: AbortController }): AbortSignal {
    return this[CONTROLLER].signal;
  },
};

export function loadDetails(
  controller: AbortController,
  context: unknown,
  options: LoadOptions,
): FetchMethodOptions {
  const details = Object.defineProperty({}, 'signal', LAZY_SIGNAL) as { signal: AbortSignal };
  Object.defineProperty(details, CONTROLLER, { value: controller });
  return Object.assign(details, { context, options });
}
