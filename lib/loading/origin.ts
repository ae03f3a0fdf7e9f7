// The user's callbacks for loading, as one instance of a cache has them.
import { warn } from '../util/background';
import type { FetchMethod } from './call-options';

export class Origin {
  private hasWarned = false;

  constructor(
    readonly fetchMethod: FetchMethod,
    readonly onFetchError: ((error: unknown, key: unknown) => unknown) | undefined,
  ) {}

  /**
   * For a result that the cache has refused, where no caller and no `onFetchError` hears of it. That
   * is a mistake in the program and no outage, and will come again at every load.
   */
  warnOfRefusal(error: unknown): void {
    if (!this.hasWarned) warn(error);
    this.hasWarned = true;
  }
}
