// One call of `fetchMethod`: what its result, its failure, its deadline or an abort does to the
// cache, and what its callers get. The options are those of the call that started it, and mean what
// lru-cache's do.
import { warn } from '../util/background';
import { isObject, isThenable, show } from '../util/checks';
import { after } from '../util/timers';
import {
  type FailureOptions,
  type LoadOptions,
  readSwitch,
  type WriteOptions,
} from './call-options';
import { loadDetails } from './details';
import type { Cancellable, Claim, Entries, Miss } from './entries';
import type { Origin } from './origin';
import { giveOld, isPastMaxStale } from './stale';
import { Listeners } from './waiting';

/** `refused` if it was the cache that could not take the result. */
type Failure = { kind: 'error'; error: unknown; refused: boolean };
/** How `fetchMethod` has ended. */
type Ending =
  { kind: 'value'; raw: unknown; writeOptions: WriteOptions } | { kind: 'nothing' } | Failure;
/**
 * What the callers get. The promise of it always resolves, even with an error, since a rejection
 * with no caller would be unhandled.
 */
type Answer = Ending | { kind: 'old value' };

const failure = (error: unknown): Failure => ({ kind: 'error', error, refused: false });
const OLD_VALUE: Answer = { kind: 'old value' };

export class Load implements Cancellable {
  /** Whether it replaces a value that may still be fresh. */
  readonly forced: boolean;
  /** Its `fetchTimeout`. */
  readonly timeout: number;
  /** Told when its callers have their answer, which an abort can give before the end. */
  readonly answered = new Listeners();
  /** Told when it has ended, or another load has taken its place. */
  readonly ended = new Listeners();
  /** What `fetchMethod` is given to change. */
  private readonly options: LoadOptions;
  private readonly controller = new AbortController();
  private readonly answer: Promise<Answer>;
  /** `undefined` once the callers have their answer. */
  private giveAnswer: ((answer: Answer) => void) | undefined = undefined;
  private stopTimer: (() => void) | undefined = undefined;
  private readonly began = performance.now();
  private awaited = false;
  private aborted = false;
  private abortedByCaller = false;
  /** Why the cache has cancelled it, if it has. */
  private cancellation: Error | undefined = undefined;
  /** Whether it no longer matters how `fetchMethod` ends. */
  private over = false;
  private gaveValue = false;

  constructor(
    private readonly entries: Entries,
    private readonly origin: Origin,
    private readonly claim: Claim<Load>,
    private readonly miss: Miss,
  ) {
    const { forceRefresh, fetchTimeout, writeOptions } = miss.request;
    const { ttl, start, size, noUpdateTTL } = writeOptions;
    this.forced = forceRefresh && miss.old !== undefined;
    this.timeout = fetchTimeout;
    this.options = { ttl, start, size, noUpdateTTL };
    this.answer = new Promise((resolve) => {
      this.giveAnswer = resolve;
    });
  }

  get hasDeadline(): boolean {
    return this.timeout !== Number.POSITIVE_INFINITY;
  }

  get hasAnswered(): boolean {
    return this.giveAnswer === undefined;
  }

  /** Whether it has an answer that does not come from the signal of the call that started it. */
  get hasAnswerForAll(): boolean {
    return this.hasAnswered && !this.abortedByCaller;
  }

  /** Whether an abort has made it answer with an old value that has since passed `maxStale`. */
  get hasOutlivedItsAnswer(): boolean {
    const { old } = this.miss;
    return this.hasAnswered && old !== undefined && isPastMaxStale(this.entries, old);
  }

  hasWritten(): boolean {
    return this.gaveValue;
  }

  start(storesAtOnce: boolean): void {
    const { fetchStats } = this.entries;
    fetchStats.loads++;
    fetchStats.inFlight++;
    // A load with a deadline is nobody's to abort.
    const signal = this.hasDeadline ? undefined : this.miss.request.signal;
    const abortedAlready = signal?.aborted;
    if (abortedAlready) this.abort(signal.reason, false);
    else signal?.addEventListener('abort', this.onAbort, { once: true });
    this.stopTimer = after(this.timeout, () => this.timeOut());
    const ending = this.callOrigin();
    // Only now, since `fetchMethod` may have changed what an abort does.
    if (abortedAlready) this.onAbort();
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
    if (!this.aborted) this.cancellation = reason;
    this.abort(
      reason,
      this.isOn('allowStaleOnFetchAbort') ||
        (this.isOn('allowStaleOnFetchRejection') && !this.isOn('ignoreFetchAbort')),
    );
  }

  /** As `fetchMethod` has set it, or else as the call did. */
  private isOn(name: keyof FailureOptions): boolean {
    return readSwitch(this.options, name, this.miss.request);
  }

  private readonly onAbort = (): void => {
    this.abortedByCaller = true;
    this.abort(
      this.miss.request.signal?.reason,
      this.isOn('allowStaleOnFetchAbort') || !this.isOn('ignoreFetchAbort'),
    );
  };

  private abort(reason: unknown, endsTheWait: boolean): void {
    this.aborted = true;
    this.controller.abort(reason);
    if (!endsTheWait || this.over) return;
    const hasOld = this.miss.old !== undefined;
    if (this.isOn('allowStaleOnFetchAbort') && (hasOld || this.isOn('ignoreFetchAbort'))) {
      // The load goes on, and its result will still be stored.
      this.tellCallers(OLD_VALUE);
      return;
    }
    this.over = true;
    // Fail in a later microtask, since `abort()` was called in the middle of the user's code.
    void Promise.resolve().then(() => this.fail(failure(this.controller.signal.reason)));
  }

  private timeOut(): void {
    if (this.over) return;
    this.over = true;
    this.entries.fetchStats.timeouts++;
    const error = new DOMException(
      `The load of key ${show(this.miss.key)} took longer than its fetchTimeout of ${this.timeout} ms`,
      'TimeoutError',
    );
    this.abort(error, false);
    this.fail(failure(error));
  }

  /** The key as it was at the call. */
  private originalKey(): unknown {
    return this.entries.keys.asItWas(this.miss.key, this.miss.rawKey);
  }

  private callOrigin(): Ending | Promise<Ending> {
    const { key, old, request, waits } = this.miss;
    const { fetchMethod } = this.origin;
    try {
      const result = fetchMethod(
        waits === 0 ? key : this.originalKey(),
        old && this.entries.values.decodeCopy(old.raw),
        loadDetails(this.controller, request.context, this.options),
      );
      // A result that is no promise is encoded at once, since the next call may fill the same
      // array.
      return isThenable(result)
        ? Promise.resolve(result)
            .then((value) => this.capture(value))
            .catch(failure)
        : this.capture(result);
    } catch (error) {
      return failure(error);
    }
  }

  private capture(value: unknown): Ending {
    if (value === undefined) return { kind: 'nothing' };
    const { sizeCalculation, noDisposeOnSet } = this.miss.request.writeOptions;
    try {
      const raw = this.entries.values.encodeCopy(value);
      const options = { sizeCalculation, noDisposeOnSet, ...this.options };
      return { kind: 'value', raw, writeOptions: this.claim.writeOptionsFor(value, options) };
    } catch (error) {
      return { kind: 'error', error, refused: true };
    }
  }

  private end(ending: Ending): void {
    if (this.over) return;
    this.over = true;
    this.gaveValue = ending.kind === 'value';
    const { claim } = this;
    const abortWasIgnored = this.aborted && this.isOn('ignoreFetchAbort') && !this.hasAnswered;
    if (ending.kind === 'error') this.fail(ending);
    else if (ending.kind === 'value')
      this.settle(() => claim.store(ending.raw, ending.writeOptions), ending);
    else if (abortWasIgnored) this.fail(failure(this.controller.signal.reason));
    else this.settle(() => claim.release(), ending);
  }

  private fail(cause: Failure): void {
    const { claim } = this;
    const ridesOut = this.isOn('allowStaleOnFetchRejection');
    const keepsOld = ridesOut || this.isOn('noDeleteOnFetchRejection');
    const givesOld = ridesOut || (this.isOn('allowStaleOnFetchAbort') && this.aborted);
    this.settle(
      () => (keepsOld ? claim.release() : claim.remove()),
      givesOld ? OLD_VALUE : cause,
      this.isCancellation(cause.error) ? undefined : cause,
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

  /** Ends the claim and answers the callers. Ending it can throw, since `dispose` can. */
  private settle(endClaim: () => void, answer: Answer, loadFailure?: Failure): void {
    this.stopTimer?.();
    this.count(loadFailure !== undefined);
    let claimFailure: Failure | undefined;
    try {
      endClaim();
      this.tellCallers(answer);
    } catch (error) {
      claimFailure = failure(error);
      this.tellCallers(claimFailure);
    }
    this.ended.notify();
    this.report(loadFailure, claimFailure);
  }

  /**
   * `onFetchError` is called once at most: with the load's own failure, or else with that of ending
   * its claim. What points to a mistake in the program, and reaches nobody, becomes a warning.
   */
  private report(loadFailure: Failure | undefined, claimFailure: Failure | undefined): void {
    const { origin } = this;
    const { onFetchError } = origin;
    const reported = onFetchError && (loadFailure ?? claimFailure);
    if (claimFailure !== undefined && claimFailure !== reported)
      this.unlessCallersHear(claimFailure, warn);
    if (onFetchError !== undefined && reported !== undefined)
      new Promise((done) => done(onFetchError(reported.error, this.originalKey()))).catch(warn);
    else if (loadFailure?.refused)
      this.unlessCallersHear(loadFailure, (error) => origin.warnOfRefusal(error));
  }

  private unlessCallersHear(cause: Failure, action: (error: unknown) => void): void {
    // Later, since a caller who has started the load or been woken just now has yet to wait for it.
    void this.answer.then((answer) => {
      if (answer !== cause || !this.awaited) action(cause.error);
    });
  }

  private count(failed: boolean): void {
    const { fetchStats } = this.entries;
    fetchStats.inFlight--;
    fetchStats.loadTime += performance.now() - this.began;
    if (failed) fetchStats.failures++;
  }

  private tellCallers(answer: Answer): void {
    const { giveAnswer } = this;
    if (giveAnswer === undefined) return;
    const { old, request } = this.miss;
    this.giveAnswer = undefined;
    // A signal may outlive a great many loads.
    request.signal?.removeEventListener('abort', this.onAbort);
    giveAnswer(answer);
    this.answered.notify();
    // As in lru-cache, a call that was given a fresh value at once now hears that it was stale.
    if (answer === OLD_VALUE && request.allowStale && old !== undefined && request.status)
      Reflect.set(request.status, 'returnedStale', true);
  }
}
