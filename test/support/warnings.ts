import { onTestFinished, vi } from 'vitest';

/** Silences process warnings for this test. Returns a function that gives those so far. */
export function watchWarnings() {
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
  onTestFinished(() => spy.mockRestore());
  return () =>
    spy.mock.calls.map(([warning, options]) =>
      typeof warning === 'string' ? { message: warning, ...options } : warning,
    );
}
