/** Why a snapshot could not be read. */
export type SnapshotErrorCode =
  /** Truncated, altered, or impossible in its structure. */
  | 'ERR_SNAPSHOT_DAMAGED'
  /** Not a snapshot at all. */
  | 'ERR_SNAPSHOT_FOREIGN'
  /** A snapshot of another class. */
  | 'ERR_SNAPSHOT_KIND'
  /** Written in a newer format than this release reads. */
  | 'ERR_SNAPSHOT_VERSION'
  /** The codecs in the options do not match those that it was written with. */
  | 'ERR_SNAPSHOT_CODEC';

/**
 * Thrown by `restore`, `load` and `open` for bytes that they cannot turn into a collection, and by a
 * read-only table that meets damage in its file.
 */
export class SnapshotError extends Error {
  /** Tells the causes apart. */
  readonly code: SnapshotErrorCode;

  constructor(code: SnapshotErrorCode, message: string) {
    super(message);
    this.code = code;
  }

  static {
    Object.defineProperty(SnapshotError.prototype, 'name', {
      value: 'SnapshotError',
      writable: true,
      configurable: true,
    });
  }
}
