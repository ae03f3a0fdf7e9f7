// The error for a part of a value that cannot be stored or read, with the path to it.
import { show } from '../../util/checks';

// Of a longer path, the message has this many steps from each end.
const STEPS_SHOWN = 8;

export const LEAVE_OUT = 'leave that out, or convert it to plain data first';

/**
 * Thrown where such a part is met. Each enclosing object adds its step to the path as the exception
 * passes.
 */
export class Refusal {
  readonly steps: string[] = [];

  constructor(
    private readonly what: string,
    private readonly advice: string,
    private readonly makeError: (message: string) => Error = TypeError,
  ) {}

  /** `opening` is such as "codecs.key cannot store". */
  toError(opening: string): Error {
    const steps = this.steps.toReversed();
    if (steps.length > 2 * STEPS_SHOWN)
      steps.splice(STEPS_SHOWN, steps.length - 2 * STEPS_SHOWN, '…');
    return this.makeError(`${opening} ${this.what} at value${steps.join('')}; ${this.advice}`);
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

export function stepInSet(index: number): string {
  return `.values()[${index}]`;
}

/** The index counts keys and values, in turn. */
export function stepInMap(index: number): string {
  return `.${index % 2 === 0 ? 'keys' : 'values'}()[${index >> 1}]`;
}

/** From an instance to what its type stores for it. */
export function stepInType(name: string): string {
  return `<${/^[\w$.]{1,60}$/.test(name) ? name : show(name)}>`;
}
