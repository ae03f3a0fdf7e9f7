// Concurrent misses share one request, but no caller is subject to another's signal, timeout or socket.
import type { Argument, CallOptions, Client } from './provider';
import { unpack } from './replies';
import type { Request } from './tracked-replies';

export function haveSameLimits(a: CallOptions, b: CallOptions): boolean {
  return (
    a.abortSignal === b.abortSignal &&
    a.timeout === b.timeout &&
    a.rejectInFlight === b.rejectInFlight
  );
}

function isTimeout(error: unknown): boolean {
  return error instanceof Error && /^(Command)?Timeout/.test(error.constructor.name);
}

/** Waits for a request with the same limits. If that cannot answer, sends the command in the time left. */
export async function join(
  request: Request,
  client: Client,
  args: readonly Argument[],
  options: CallOptions,
): Promise<unknown> {
  const began = performance.now();
  try {
    const packed = await request.reply;
    if (packed !== undefined) return unpack(packed);
  } catch (error) {
    // The request began earlier, and so did its timeout.
    if (request.client === client && !isTimeout(error)) throw error;
  }
  const timeout = options.timeout ?? client._commandOptions?.timeout;
  if (!timeout) return client.sendCommand(args, options);
  // A timeout of 0 would be none.
  const left = Math.max(Math.ceil(timeout - (performance.now() - began)), 1);
  return client.sendCommand(args, { ...options, timeout: left });
}
