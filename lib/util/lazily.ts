/** For a module of Node's that takes milliseconds to load, and that many programs never need. */
export function lazily<T>(load: () => T): () => T {
  let loaded: T | undefined;
  return () => (loaded ??= load());
}
