// One call of `fetchMethod`: what its result, its failure or an abort does to the cache, and what its
// callers get. The options are those of the call that started it, and mean what lru-cache's do.
import { warn } from '../../util/background';
import { isObject, isThenable } from '../../util/checks';
import type { FetchMethod, ResultOptions, WriteOptions } from '../call-options';
import { loadDetails } from './details';
import type { Cancellable, Claim, Entries, Miss } from './entries';
import { giveOld } from './stale';

/** The user's callbacks. */
export interface Origin {
  readonly fetchMethod: FetchMethod;
  readonly onFetchError: ((error: unknown, key: unknown) => unknown) | undefined;
}

type Failure = { kind: 'error'; error: unknown };
/** How `fetchMethod` has ended. */
type Ending =
  { kind: 'value'; raw: unknown; writeOptions: WriteOptions } | { kind: 'nothing' } | Failure;
/**
 * What the callers get. The promise of it always resolves, even with an error, since a rejection
 * with no caller would be unhandled.
 */
type Answer = Ending | { kind: 'old value' };

const failure = (error: unknown): Failure => ({ kind: 'error', error });
const OLD_VALUE: Answer = { kind: 'old value' };

export class Load implements Cancellable {
  /** Whether it replaces a value that may still be fresh. */
  readonly forced: boolean;
  private readonly controller = new AbortController();
  private readonly answer: Promise<Answer>;
  /** `undefined` once the callers have their answer, which an abort can give before the end. */
  private giveAnswer: ((answer: Answer) => void) | undefined = undefined;
  private awaited = false;
  private aborted = false;
  /** Why the cache has cancelled it, if it has. */
  private cancellation: Error | undefined = undefined;
  /** Whether it no longer matters how `fetchMethod` ends. */
  private over = false;

  constructor(
    private readonly entries: Entries,
    private readonly origin: Origin,
    private readonly claim: Claim<Load>,
    private readonly miss: Miss,
  ) {
    this.forced = miss.request.forceRefresh && miss.old !== undefined;
    this.answer = new Promise((resolve) => {
      this.giveAnswer = resolve;
    });
  }

  start(storesAtOnce: boolean): void {
    const { signal } = this.miss.request;
    if (signal?.aborted) this.onAbort();
    else signal?.addEventListener('abort', this.onAbort, { once: true });
    const ending = this.callOrigin();
    if (storesAtOnce && !isThenable(ending)) {
      this.end(ending);
      return;
    }
    // Resolving one promise with another takes two more microtasks. In those, a caller who was
    // given the old value gets to use it before it is disposed of.
    void new Promise<Ending>((resolve) => resolve(Promise.resolve(ending))).then((result) =>
      this.end(result),
    );
  }

  /** Resolves to the load's result. Each caller gets a decoded copy of its own, as from a hit. */
  wait(caller: Miss): Promise<unknown> {
    const { entries, miss } = this;
    // As in lru-cache, only the call that started the load is told that it got the old value.
    const status = caller === miss ? miss.request.status : undefined;
    this.awaited = true;
    return this.answer.then((answer) => {
      if (answer.kind === 'error') throw answer.error;
      if (answer.kind === 'old value') return giveOld(entries, miss.old, status);
      return answer.kind === 'value' ? entries.values.decodeCopy(answer.raw) : undefined;
    });
  }

  /**
   * Aborts the signal, since the result will not be stored. The callers still get whatever
   * `fetchMethod` then gives, unless they have asked for the old value.
   */
  cancel(reason: Error): void {
    const { allowStaleOnFetchAbort, allowStaleOnFetchRejection, ignoreFetchAbort } =
      this.miss.request;
    if (!this.aborted) this.cancellation = reason;
    this.abort(reason, allowStaleOnFetchAbort || (allowStaleOnFetchRejection && !ignoreFetchAbort));
  }

  private readonly onAbort = (): void => {
    const { signal, ignoreFetchAbort, allowStaleOnFetchAbort } = this.miss.request;
    this.abort(signal?.reason, allowStaleOnFetchAbort || !ignoreFetchAbort);
  };

  private abort(reason: unknown, endsTheWait: boolean): void {
    const { old, request } = this.miss;
    this.aborted = true;
    this.controller.abort(reason);
    if (!endsTheWait || this.over) return;
    if (request.allowStaleOnFetchAbort && (old !== undefined || request.ignoreFetchAbort)) {
      // The load goes on, and its result will still be stored.
      this.tellCallers(OLD_VALUE);
      return;
    }
    this.over = true;
    // Fail in a later microtask, since `abort()` was called in the middle of the user's code.
    void Promise.resolve().then(() => this.fail(this.controller.signal.reason));
  }

  private callOrigin(): Ending | Promise<Ending> {
    const { controller, claim } = this;
    const { key, old, request } = this.miss;
    const { values } = this.entries;
    const { fetchMethod } = this.origin;
    const options: ResultOptions = { ...request.writeOptions };
    const capture = (value: unknown): Ending =>
      value === undefined
        ? { kind: 'nothing' }
        : {
            kind: 'value',
            raw: values.encodeCopy(value),
            writeOptions: claim.writeOptionsFor(value, options),
          };
    try {
      const details = loadDetails(controller, request.context, options);
      const result = fetchMethod(key, old && values.decodeCopy(old.raw), details);
      // A result that is no promise is encoded at once, since the next call may fill the same
      // array.
      return isThenable(result)
        ? Promise.resolve(result).then(capture).catch(failure)
        : capture(result);
    } catch (error) {
      return failure(error);
    }
  }

  private end(ending: Ending): void {
    if (this.over) return;
    this.over = true;
    const { claim } = this;
    const abortWasIgnored =
      this.aborted && this.miss.request.ignoreFetchAbort && this.giveAnswer !== undefined;
    if (ending.kind === 'error') this.fail(ending.error);
    else if (ending.kind === 'value')
      this.settle(() => claim.store(ending.raw, ending.writeOptions), ending);
    else if (abortWasIgnored) this.fail(this.controller.signal.reason);
    else this.settle(() => claim.release(), ending);
  }

  private fail(error: unknown): void {
    const { claim } = this;
    const { allowStaleOnFetchRejection, noDeleteOnFetchRejection, allowStaleOnFetchAbort } =
      this.miss.request;
    const keepsOld = allowStaleOnFetchRejection || noDeleteOnFetchRejection;
    const givesOld = allowStaleOnFetchRejection || (allowStaleOnFetchAbort && this.aborted);
    this.settle(
      () => (keepsOld ? claim.release() : claim.remove()),
      givesOld ? OLD_VALUE : failure(error),
      this.isCancellation(error) ? undefined : failure(error),
    );
  }

  /** A `fetchMethod` that stops because the cache has told it to has not failed. */
  private isCancellation(error: unknown): boolean {
    const { cancellation } = this;
    if (cancellation === undefined) return false;
    return (
      error === cancellation || (isObject(error) && Reflect.get(error, 'cause') === cancellation)
    );
  }

  /**
   * Ends the claim and answers the callers. Ending it can throw, since `dispose` can.
   * `onFetchError` is called once at most: with the load's own failure, or else with that error.
   */
  private settle(endClaim: () => void, answer: Answer, loadFailure?: Failure): void {
    const { onFetchError } = this.origin;
    let reported = loadFailure;
    try {
      endClaim();
      this.tellCallers(answer);
    } catch (error) {
      if (onFetchError !== undefined && reported === undefined) reported = failure(error);
      else this.warnUnlessCallersHear(error);
      this.tellCallers(failure(error));
    }
    if (onFetchError === undefined || reported === undefined) return;
    const { error } = reported;
    new Promise((resolve) => resolve(onFetchError(error, this.miss.key))).catch(warn);
  }

  private warnUnlessCallersHear(error: unknown): void {
    const answeredAlready = this.giveAnswer === undefined;
    // Later, since a caller who has started the load just now has yet to wait for it.
    void this.answer.then(() => {
      if (answeredAlready || !this.awaited) warn(error);
    });
  }

  private tellCallers(answer: Answer): void {
    const { giveAnswer } = this;
    if (giveAnswer === undefined) return;
    const { old, request } = this.miss;
    this.giveAnswer = undefined;
    // A signal may outlive a great many loads.
    request.signal?.removeEventListener('abort', this.onAbort);
    giveAnswer(answer);
    // As in lru-cache, a call that was given a fresh value at once now hears that it was stale.
    if (answer === OLD_VALUE && request.allowStale && old !== undefined && request.status)
      Reflect.set(request.status, 'returnedStale', true);
  }
}
