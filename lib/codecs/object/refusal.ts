// The error for a part of a value that codecs.object cannot store.
import { show } from '../../util/checks';

// Of a longer path, the message has this many steps from each end.
const STEPS_SHOWN = 8;

/**
 * Thrown where the encoder meets such a part. Each enclosing object adds its step to the path as
 * the exception passes.
 */
export class Refusal {
  readonly steps: string[] = [];

  constructor(
    private readonly what: string,
    private readonly advice: string,
    private readonly type: ErrorConstructor = TypeError,
  ) {}

  toError(): Error {
    const steps = this.steps.toReversed();
    if (steps.length > 2 * STEPS_SHOWN)
      steps.splice(STEPS_SHOWN, steps.length - 2 * STEPS_SHOWN, '…');
    const path = `value${steps.join('')}`;
    return new this.type(`codecs.object cannot store ${this.what} at ${path}; ${this.advice}`);
  }
}

/** Returns the error, with this step in its path if it is a refusal. */
export function within(step: string, error: unknown): unknown {
  if (error instanceof Refusal) error.steps.push(step);
  return error;
}

export function stepTo(key: string): string {
  if (/^[A-Za-z_$][\w$]{0,59}$/.test(key)) return `.${key}`;
  return /^(0|[1-9]\d{0,9})$/.test(key) ? `[${key}]` : `[${show(key)}]`;
}
