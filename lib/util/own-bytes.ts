/** `Uint8Array<ArrayBuffer>`, which is never shared memory, in words that TypeScript 5.6 knows too. */
export type OwnBytes = ReturnType<Uint8Array['slice']>;
