// The figures of `fetchStats`.

/** What `fetch` has done in one instance of a cache, since that was made. */
export interface FetchStats {
  /** Calls of `fetchMethod`. */
  loads: number;
  /** Loads that have failed, those that timed out included. */
  failures: number;
  /** Loads that ran longer than their `fetchTimeout`. */
  timeouts: number;
  /** Expired values that `fetch` has given. */
  staleServed: number;
  /** The milliseconds of the loads that have ended. */
  loadTime: number;
  /** Loads that have not ended. */
  inFlight: number;
}

export function noFetches(): FetchStats {
  return { loads: 0, failures: 0, timeouts: 0, staleServed: 0, loadTime: 0, inFlight: 0 };
}
