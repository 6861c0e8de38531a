import type { Service } from '../../service/service.js';
import type { Channel, ChannelEvents, OnCleared, Platform } from './platform.js';
import { Storage } from './storage.js';

const MOST_NAMES = 2000;
/** How many milliseconds a tab waits for another tab to answer a message. */
const ANSWER_TIME = 250;
/** How many milliseconds longer a message may take for each further name that a page has joined. */
const SLACK_PER_NAME = 4;

/** What a shared timer hears from the page that it is in. */
export interface TabEvents extends ChannelEvents {
  /** The page is being unloaded or cached. This is the last chance to post a message. */
  onHide(): void;
  /** The page is back from the back/forward cache, where it received no messages. */
  onReturn(): void;
  /** Storage answers again after it hung. */
  onRecover(): void;
  onCleared: OnCleared;
}

interface Connection {
  readonly key: string;
  readonly events: TabEvents;
  channel: Channel | undefined;
}

/** What all shared timers of one page have in common: storage, channels and the page's life cycle. */
export class Tab {
  /** This is `undefined` where there are no other tabs, as on a server. */
  readonly storage: Storage | undefined;
  /** Whether this page has found that its Web Locks are not those of every other tab. */
  hasSplitLocks = false;
  private visibility: 'shown' | 'away' = 'shown';
  /** How many times each key is joined. */
  private readonly joins = new Map<string, number>();
  private readonly connections = new Set<Connection>();
  private stopWatching: (() => void) | undefined;

  constructor(
    readonly service: Service,
    readonly platform: Platform | undefined,
  ) {
    if (!platform) return;
    this.storage = new Storage(service, platform, {
      onCleared: (isCertain) => this.tellAll((events) => events.onCleared(isCertain)),
      onRecover: () => this.tellAll((events) => events.onRecover()),
      onIdle: () => this.closeIfUnused(),
    });
  }

  /** How long to wait for an answer, which may be queued behind the messages of other names. */
  get answerTime(): number {
    return ANSWER_TIME + SLACK_PER_NAME * Math.max(this.joins.size - 1, 0);
  }

  get hasJoins(): boolean {
    return this.joins.size > 0;
  }

  /** Counts a join against the limit on names. Throws if there is no room. */
  join(key: string): void {
    if (!this.platform) return;
    const count = this.joins.get(key) ?? 0;
    if (!count && this.joins.size >= MOST_NAMES) {
      throw new RangeError(
        `This name cannot be joined, because a page can share at most ${MOST_NAMES} names at a time. Call clear() on the shared timers that you no longer need.`,
      );
    }
    this.joins.set(key, count + 1);
  }

  leave(key: string): void {
    const count = this.joins.get(key) ?? 0;
    if (count > 1) this.joins.set(key, count - 1);
    else this.joins.delete(key);
  }

  /** Opens the channel for `key`, and reports the page's events until that channel is closed. */
  connect(key: string, events: TabEvents): Channel | undefined {
    const { platform } = this;
    if (!platform) return undefined;
    const connection: Connection = { key, events, channel: undefined };
    if (this.visibility === 'shown') connection.channel = platform.openChannel(key, events);
    this.connections.add(connection);
    this.stopWatching ??= platform.watchPage(this.onHide, this.onShow);
    return {
      post: (message) => connection.channel?.post(message),
      close: () => {
        connection.channel?.close();
        connection.channel = undefined;
        this.connections.delete(connection);
        this.closeIfUnused();
      },
    };
  }

  // An open channel or database would cost the page its place in the back/forward cache.
  private readonly onHide = (): void => {
    this.visibility = 'away';
    this.storage?.suspend();
    this.tellAll((events) => events.onHide());
    for (const connection of this.connections) {
      connection.channel?.close();
      connection.channel = undefined;
    }
  };

  private readonly onShow = (): void => {
    if (this.visibility === 'shown') return;
    this.visibility = 'shown';
    for (const connection of this.connections) {
      connection.channel = this.platform?.openChannel(connection.key, connection.events);
    }
    this.storage?.resume();
    this.tellAll((events) => events.onReturn());
  };

  private tellAll(tell: (events: TabEvents) => void): void {
    for (const { events } of [...this.connections]) tell(events);
  }

  private closeIfUnused(): void {
    // A page that is away keeps watching, or it would never resume its storage.
    if (this.connections.size || this.visibility === 'away') return;
    this.storage?.closeIfIdle();
    this.stopWatching?.();
    this.stopWatching = undefined;
  }
}
