// One call of `fetchMethod`: what its result, its failure or its deadline does to the cache, and what
// its callers get. Its options are those of the call that started it. The rule is in loader.ts.
import { warn } from '../util/background';
import { isThenable, show } from '../util/checks';
import { Timer } from '../util/timers';
import type {
  FailureSwitch,
  FetchMethod,
  FetchRequest,
  LoadOptions,
  ResultOptions,
  WriteOptions,
} from './call-options';
import { LoadDetails } from './details';
import type { Entries } from './entries';
import { giveOld, type OldValue } from './stale';
import { Waiters } from './waiting';

/** A call of `fetch` that has found no value to give. */
export interface Call {
  /** As the caller gave it, who may have changed it since; see `Encoding.asItWas`. */
  readonly key: unknown;
  readonly rawKey: unknown;
  readonly request: FetchRequest;
  /** The value that a load would replace. */
  old: OldValue | undefined;
  /** Whether the key must be loaded even if its entry is fresh. */
  forced: boolean;
  /** How many loads it has waited for in vain. */
  waits: number;
}

/**
 * The right to store the result of one load. The load ends it by `store` or `release`. A `set`,
 * `delete` or `clear` of the key takes it away first, and those two then change nothing.
 */
export interface Claim {
  /** Tells it from the key's other claims. `undefined` if the key could not be claimed. */
  readonly ticket: number | undefined;
  /** The loader fills this in. */
  load: Load | undefined;
  /** How the value will be stored, with its weight as the `size`. Throws if it cannot be. */
  writeOptionsFor(value: unknown, options: ResultOptions): WriteOptions;
  store(raw: unknown, writeOptions: WriteOptions): void;
  release(removesOld: boolean): void;
}

/** What all loads of one instance of a cache have in common. */
export interface Origin {
  readonly entries: Entries;
  readonly fetchMethod: FetchMethod;
  readonly onFetchError: ((error: unknown, key: unknown) => unknown) | undefined;
  /** For a result that the cache has refused, which is a mistake in the program and no outage. */
  warnOfRefusal(error: unknown): void;
}

type Value = { kind: 'value'; raw: unknown; writeOptions: WriteOptions };
type Failure = { kind: 'error'; error: unknown };
/** What the callers get. */
type Result = Value | Failure | { kind: 'nothing' | 'old value' };

/** As `fetchMethod` has set it, or else as the call has. No getter is run, since it could throw. */
function isOn(name: FailureSwitch, request: FetchRequest, set: LoadOptions): boolean {
  return Boolean(Object.getOwnPropertyDescriptor(set, name)?.value ?? request[name]);
}

/** Whether a failure gives the old value. A timeout, a cancellation and a caller's signal are aborts. */
export function wantsOld(request: FetchRequest, set: LoadOptions, isAbort: boolean): boolean {
  if (isAbort && isOn('allowStaleOnFetchAbort', request, set)) return true;
  return isOn('allowStaleOnFetchRejection', request, set);
}

export class Load {
  readonly waiters = new Waiters(() => this.timer?.holdProcess(this.waiters.hasCaller));
  readonly ticket: number | undefined;
  readonly timeout: number;
  /** Set once it has ended, after which nothing that `fetchMethod` does matters. */
  result: Result | undefined = undefined;
  /** What `fetchMethod` is given to change. */
  readonly options: LoadOptions;
  private readonly controller = new AbortController();
  private readonly began = performance.now();
  private timer: Timer | undefined = undefined;
  /** Why the cache has told `fetchMethod` to stop, if it has. */
  private cancellation: Error | undefined = undefined;
  /** Whether it is the cache that could not take the result. */
  private refused = false;

  constructor(
    private readonly origin: Origin,
    private readonly claim: Claim,
    readonly starter: Call,
  ) {
    const { ttl, start, size, noUpdateTTL } = starter.request.writeOptions;
    this.options = { ttl, start, size, noUpdateTTL };
    this.ticket = claim.ticket;
    this.timeout = starter.request.fetchTimeout;
  }

  start(): void {
    const { fetchStats } = this.origin.entries;
    fetchStats.loads++;
    fetchStats.inFlight++;
    this.callOrigin().then(
      (result) => this.end(result),
      (error) => this.fail(error, false),
    );
  }

  /**
   * Aborts the signal, since the result will not be stored. The callers still get whatever
   * `fetchMethod` then gives, unless they have asked for the old value.
   */
  cancel(reason: Error): void {
    this.cancellation ??= reason;
    if (wantsOld(this.starter.request, this.options, true)) this.fail(this.cancellation, true);
    this.controller.abort(reason);
  }

  /** Each caller gets a decoded copy of its own, as from a hit. */
  resultFor(call: Call): unknown {
    const { result, starter } = this;
    const { entries } = this.origin;
    if (result?.kind === 'error') throw result.error;
    if (result?.kind === 'value') return entries.values.decodeCopy(result.raw);
    if (result?.kind !== 'old value') return undefined;
    return giveOld(entries, starter.old, call === starter ? call.request.status : undefined);
  }

  private keyAsItWas(): unknown {
    return this.origin.entries.keys.asItWas(this.starter.key, this.starter.rawKey);
  }

  private async callOrigin(): Promise<Result> {
    const { key, old, request, waits } = this.starter;
    const { fetchMethod } = this.origin;
    const details = new LoadDetails(this.controller, request.context, this.options);
    const given = fetchMethod(waits === 0 ? key : this.keyAsItWas(), old?.value, details);
    // A result that is no promise is encoded at once, since the next call may fill the same array.
    if (!isThenable(given)) return this.encode(given);
    // Its starter is about to wait for it, unless that has a stale value or has given up.
    const isAwaited = !(request.allowStale && old) && !request.signal?.aborted;
    if (this.result === undefined)
      this.timer = new Timer(this.timeout, () => this.timeOut(), isAwaited);
    return this.encode(await given);
  }

  private encode(value: unknown): Result {
    if (value === undefined || this.result !== undefined) return { kind: 'nothing' };
    const { sizeCalculation, noDisposeOnSet } = this.starter.request.writeOptions;
    try {
      const raw = this.origin.entries.values.encodeCopy(value);
      const options = Object.assign({ sizeCalculation, noDisposeOnSet }, this.options);
      return { kind: 'value', raw, writeOptions: this.claim.writeOptionsFor(value, options) };
    } catch (error) {
      this.refused = true;
      throw error;
    }
  }

  private timeOut(): void {
    const error = new DOMException(
      `The load of key ${show(this.starter.key)} took longer than its fetchTimeout of ${this.timeout} ms`,
      'TimeoutError',
    );
    this.origin.entries.fetchStats.timeouts++;
    this.fail(error, true);
    this.controller.abort(error);
  }

  private fail(error: unknown, isAbort: boolean): void {
    const failure: Failure = { kind: 'error', error };
    const { request } = this.starter;
    const result: Result = wantsOld(request, this.options, isAbort)
      ? { kind: 'old value' }
      : failure;
    const removesOld =
      result === failure && !isOn('noDeleteOnFetchRejection', request, this.options);
    this.end(result, removesOld, this.isCancellation(error) ? undefined : failure);
  }

  /** A `fetchMethod` that stops because the cache has told it to has not failed. */
  private isCancellation(error: unknown): boolean {
    if (this.cancellation === undefined) return false;
    try {
      return error === this.cancellation || Object(error).cause === this.cancellation;
    } catch {
      return false;
    }
  }

  /** Ending the claim can throw, since `dispose` can. The callers then get that error. */
  private end(result: Result, removesOld = false, failure?: Failure): void {
    if (this.result !== undefined) return;
    this.result = result;
    this.timer?.stop();
    const { fetchStats } = this.origin.entries;
    fetchStats.inFlight--;
    fetchStats.loadTime += performance.now() - this.began;
    if (failure !== undefined) fetchStats.failures++;
    let claimFailure: Failure | undefined;
    try {
      if (result.kind === 'value') this.claim.store(result.raw, result.writeOptions);
      else this.claim.release(removesOld);
    } catch (error) {
      this.result = claimFailure = { kind: 'error', error };
    }
    const heard = this.waiters.hasCaller ? this.result : undefined;
    this.waiters.endAll();
    this.report(failure, claimFailure, heard);
  }

  /**
   * `onFetchError` is called once at most: with the load's own failure, or else with that of ending
   * its claim. What points to a mistake in the program, and reaches nobody, becomes a warning.
   */
  private report(failure?: Failure, claimFailure?: Failure, heardByCallers?: Result): void {
    const { onFetchError } = this.origin;
    const reported = onFetchError && (failure ?? claimFailure);
    const isUnheard = (each: Failure): boolean => each !== reported && each !== heardByCallers;
    if (onFetchError && reported)
      new Promise((done) => done(onFetchError(reported.error, this.keyAsItWas()))).catch(warn);
    if (claimFailure && isUnheard(claimFailure)) warn(claimFailure.error);
    if (failure && this.refused && isUnheard(failure)) this.origin.warnOfRefusal(failure.error);
  }
}
