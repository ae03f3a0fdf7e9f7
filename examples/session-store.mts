// A store for express-session that every worker shares:
//   app.use(session({ store: new SharedSessionStore({ name: 'sessions', maxBytes }), secret }))
import {
  type CacheStatus,
  codecs,
  type SharedCacheOptions,
  SharedCuckooCache,
} from 'cuckoo-collections';
import { type SessionData, Store } from 'express-session';

// For a cookie that lasts until the browser is closed.
const DAY = 24 * 60 * 60 * 1000;

type Callback<T = void> = (error: unknown, result?: T) => void;

function lifetimeOf({ cookie }: SessionData): number {
  // 0 would mean for ever.
  return cookie.expires ? new Date(cookie.expires).getTime() - Date.now() || -1 : DAY;
}

/** A cache's calls can throw, as when a shard is busy, and the middleware expects a callback. */
function answer<T>(callback: Callback<T> | undefined, action: () => T): void {
  new Promise<T>((resolve) => resolve(action())).then(
    (result) => callback?.(null, result),
    (error: unknown) => callback?.(error),
  );
}

export class SharedSessionStore extends Store {
  readonly #cache: SharedCuckooCache<string, SessionData>;

  constructor(options: SharedCacheOptions<string, SessionData>) {
    super();
    this.#cache = new SharedCuckooCache({ ...options, valueCodec: codecs.json });
  }

  get(id: string, callback: Callback<SessionData | undefined>): void {
    answer(callback, () => this.#cache.get(id));
  }

  set(id: string, session: SessionData, callback?: Callback): void {
    answer(callback, () => {
      const ttl = lifetimeOf(session);
      const status: CacheStatus = {};
      this.#cache.set(id, session, { ttl, status });
      if (status.set === 'miss' && ttl > 0)
        throw new RangeError('The session is over maxEntrySize');
    });
  }

  /** The stored cookie is renewed too, since the next request may save the session with it. */
  override touch(id: string, session: SessionData, callback?: Callback): void {
    answer(callback, () => {
      this.#cache.update(id, (stored) => stored && { ...stored, cookie: session.cookie });
      this.#cache.touch(id, lifetimeOf(session));
    });
  }

  destroy(id: string, callback?: Callback): void {
    answer(callback, () => void this.#cache.delete(id));
  }
}
