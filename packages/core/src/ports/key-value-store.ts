/** A typed key: the name, type and time to live of one stored value. Declare it once, beside the code that owns it. */
export interface StoreKey<T> {
  key: string;
  /**
   * The time to live, counted from the last write. "retention" is the operator's `retention.days`, for what a
   * conversation or a run has read or written. Use "forever" only for settings that a person has chosen.
   */
  ttlMs: number | "retention" | "forever";
  /** Never set. It exists only to carry the type `T`. */
  type?: T;
}

/** An encrypted key-value store that all workers share. */
export interface KeyValueStore {
  get: <T>(storeKey: StoreKey<T>) => Promise<T | undefined>;
  set: <T>(storeKey: StoreKey<T>, value: T) => Promise<void>;
  delete: (storeKey: StoreKey<unknown>) => Promise<void>;
  /** Reads and deletes atomically, so that only one caller gets the value. */
  take: <T>(storeKey: StoreKey<T>) => Promise<T | undefined>;
  /** Runs `work` while holding the lock `name`, which is exclusive across all workers. */
  withLock: <T>(name: string, signal: AbortSignal, work: () => Promise<T>) => Promise<T>;
  /** Whether anyone holds the lock `name` just now. */
  isLocked: (name: string) => Promise<boolean>;
  /**
   * Returns the stored value, or else calls `make` and stores its result. Concurrent callers share one call of `make`.
   * A result that `isCacheable` refuses is neither stored nor shared.
   */
  cached: <T>(
    storeKey: StoreKey<T>,
    signal: AbortSignal,
    make: () => Promise<T>,
    isCacheable?: (value: T) => boolean,
  ) => Promise<T>;
}
