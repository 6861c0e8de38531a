/** The browser features that shared timers use. Tests replace them with an imitated browser. */
export interface Platform {
  /** Creates the page's access to the database. The first transaction opens the connection. */
  createDatabase(onCleared: OnCleared): Database;
  /** Calls `task` when the event that the page is handling has reached all its listeners. */
  afterEvent(task: () => void): void;
  /** Opens the channel of one timer. Returns `undefined` if the browser refuses. */
  openChannel(key: string, events: ChannelEvents): Channel | undefined;
  /** This is `undefined` where there are no Web Locks, as on a page that is served over HTTP. */
  readonly locks: Locks | undefined;
  /** Whether there can be no other tab, as in a test's imitated page. */
  readonly isOnlyTab?: boolean;
  /**
   * Calls `onHide` when the page is unloaded or enters the back/forward cache, and `onShow` when it
   * returns from that cache. Returns a function that stops watching.
   */
  watchPage(onHide: () => void, onShow: () => void): () => void;
  /**
   * Starts a native timer and returns a function that cancels it. In a hidden page, where that timer
   * would be throttled, it starts nothing and returns `undefined`.
   */
  waitIfVisible?(callback: () => void, delay: number): (() => void) | undefined;
}

/**
 * Reports that the site's storage has been cleared. `isCertain` is false if a connection has merely
 * failed, which can have other causes too.
 */
export type OnCleared = (isCertain: boolean) => void;

/** A change to one record. It returns the new record, `null` to delete it, or `undefined` to keep it. */
export type Edit = (stored: unknown) => object | null | undefined;

export interface KeyedEdit {
  readonly key: string;
  readonly edit: Edit;
}

export interface Database {
  /**
   * Makes the edits, which have different keys, in one transaction. If that transaction is undone
   * and tried again, the edits are called again. With no edits, this only checks that the database
   * answers. When `signal` aborts, the transaction and its connection are given up.
   */
  transact(edits: readonly KeyedEdit[], signal: AbortSignal): Promise<void>;
  /** Closes the connection. The next transaction opens a new one. */
  close(): void;
}

export interface ChannelEvents {
  onMessage(message: unknown): void;
  /** A message arrived that the browser could not copy into this tab. */
  onUnreadable(): void;
}

export interface Channel {
  /** Sends a message to the other tabs. Throws if the message cannot be cloned. */
  post(message: unknown): void;
  close(): void;
}

/**
 * One lock for each run, by which other tabs notice at once that the run's tab is gone. After the
 * site's storage is cleared, Chromium hides the locks of earlier pages from later ones, and the reverse.
 */
export interface Locks {
  /** Holds the lock until `signal` aborts. Resolves with whether the browser granted it. */
  hold(runner: string, signal: AbortSignal): Promise<boolean>;
  /** Calls `onFree` when no tab holds the lock, unless `signal` aborts first. */
  whenFree(runner: string, signal: AbortSignal, onFree: () => void): void;
  isFree(runner: string): Promise<boolean>;
}
