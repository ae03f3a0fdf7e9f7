/** What `fetch` has done in one instance of a cache, since that was made. */
export class FetchStats {
  /** Calls of `fetchMethod`. */
  loads = 0;
  /** Loads that have failed, those that timed out included. */
  failures = 0;
  /** Loads that ran longer than their `fetchTimeout`. */
  timeouts = 0;
  /** Expired values that `fetch` has given. */
  staleServed = 0;
  /** The milliseconds of the loads that have ended. */
  loadTime = 0;
  /** Loads that have not ended. */
  inFlight = 0;
}
