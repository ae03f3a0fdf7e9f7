/** For what is slow to get and often not needed, such as some of Node's modules. */
export function lazily<T>(load: () => T): () => T {
  let loaded: T | undefined;
  return () => (loaded ??= load());
}
