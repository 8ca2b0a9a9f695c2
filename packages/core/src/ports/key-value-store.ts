/** Names one stored value and fixes its type and life. Declare it once, beside the code that owns the value. */
export interface StoreKey<T> {
  key: string;
  /** How long the value lasts after it is written. Only what people have set on purpose lasts for ever. */
  ttlMs: number | "forever";
  /** Never set: it only carries the type. */
  type?: T;
}

/** Encrypted storage that all workers share. */
export interface KeyValueStore {
  get: <T>(storeKey: StoreKey<T>) => Promise<T | undefined>;
  set: <T>(storeKey: StoreKey<T>, value: T) => Promise<void>;
  delete: (storeKey: StoreKey<unknown>) => Promise<void>;
  /** Reads and deletes in one step, so that only one caller gets the value. */
  take: <T>(storeKey: StoreKey<T>) => Promise<T | undefined>;
  /** Runs `work` while no other worker holds the lock `name`. */
  withLock: <T>(name: string, signal: AbortSignal, work: () => Promise<T>) => Promise<T>;
  /** The stored value, or else `make`'s, which is then stored. Callers at one moment share one `make`. */
  cached: <T>(storeKey: StoreKey<T>, signal: AbortSignal, make: () => Promise<T>) => Promise<T>;
}
