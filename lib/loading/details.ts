import type { FetchMethodOptions, LoadOptions } from './call-options';

/** The third argument of `fetchMethod`. */
export class LoadDetails implements FetchMethodOptions {
  // Making a signal takes longer than all the rest of a load, so a getter does it on demand. It is
  // an own property, so that spreading keeps it.
  static readonly #lazySignal: PropertyDescriptor = {
    enumerable: true,
    configurable: true,
    get(this: LoadDetails): AbortSignal {
      return this.#controller.signal;
    },
  };
  declare readonly signal: AbortSignal;
  readonly #controller: AbortController;

  constructor(
    controller: AbortController,
    readonly context: unknown,
    readonly options: LoadOptions,
  ) {
    this.#controller = controller;
    Object.defineProperty(this, 'signal', LoadDetails.#lazySignal);
  }
}
