// Shared timers on the real IndexedDB and BroadcastChannel. Two handles of one name act as two tabs.
import { expect } from 'chai';
import { sharedInterval, sharedTimeout } from 'wakeful-timers/shared';
import { duringNextRead, leaveAndComeBack, until, wait } from './page.js';

export const address = () => location.href;

const settled = (request) =>
  new Promise((resolve, reject) =>
    Object.assign(request, {
      onsuccess: () => resolve(request.result),
      onerror: () => reject(request.error),
    }),
  );

async function withStore(action) {
  const request = indexedDB.open('wakeful-timers');
  request.onupgradeneeded = () => request.result.createObjectStore('timers');
  const database = await settled(request);
  try {
    return await action(database.transaction('timers', 'readwrite').objectStore('timers'));
  } finally {
    database.close();
  }
}

let isHeld = false;
let released;

/** Keeps a transaction open until `releaseStore`, so that all others wait behind it. */
export function holdStore() {
  isHeld = true;
  released = withStore(async (store) => {
    while (isHeld) await settled(store.get('nothing'));
  });
}

export const releaseStore = () => ((isHeld = false), released);

function joinTwice(work = () => 'token', lease = undefined) {
  const name = String(Math.random());
  const seen = { runs: 0, results: [0, 0], errors: [] };
  // A stall of a whole period can cost a handle one outcome, as ledger.ts says. On a busy machine
  // that happens now and then, so such an error counts only if no outcome is missing for it.
  const missed = [0, 0];
  function onError(index, { message }) {
    const isGap = message.includes('could not receive');
    if (!isGap || ++missed[index] > seen.runs - seen.results[index]) seen.errors.push(message);
  }
  const handles = [0, 1].map((index) =>
    sharedInterval(name, () => (seen.runs++, work()), 100, {
      lease,
      onResult: () => seen.results[index]++,
      onError: (error) => onError(index, error),
    }),
  );
  /** Waits for ten runs, and tells whether both heard nearly all of them. */
  async function isSharing() {
    const before = structuredClone(seen);
    await until(() => seen.runs >= before.runs + 10);
    return seen.results.every((count, index) => count - before.results[index] >= 8);
  }
  return { name, seen, handles, isSharing };
}

/** Checks that each handle goes on alone during a fault, is told once, and shares again after it. */
async function checkFault(cause, begin, lease) {
  const { seen, isSharing } = joinTwice(undefined, lease);
  expect(await isSharing()).to.equal(true);
  const end = await begin();
  await until(() => seen.errors.length === 2);
  if (end) expect(await isSharing()).to.equal(false);
  await end?.();
  await until(isSharing);
  expect(seen.errors).to.have.length(2);
  for (const message of seen.errors) expect(message).to.match(cause);
}

function breakMethod(owner, name, error) {
  const native = owner[name];
  owner[name] = () => {
    throw new DOMException('Injected', error);
  };
  return () => (owner[name] = native);
}

/** Returns a list that gets the time of each later opening of a database. */
function watchOpens() {
  const times = [];
  IDBFactory.prototype.open = new Proxy(IDBFactory.prototype.open, {
    apply: (...call) => (times.push(performance.now()), Reflect.apply(...call)),
  });
  return times;
}

/** Hides and shows the page while its next commit has no answer. A real navigation seldom hits that. */
async function cacheDuringCommit(end = (transaction) => transaction.commit()) {
  const { commit } = IDBTransaction.prototype;
  await new Promise((resolve) => {
    IDBTransaction.prototype.commit = function () {
      IDBTransaction.prototype.commit = commit;
      end(this);
      this.oncomplete = null;
      resolve();
    };
  });
  dispatchEvent(new PageTransitionEvent('pagehide', { persisted: true }));
  await wait(200);
  dispatchEvent(new PageTransitionEvent('pageshow', { persisted: true }));
}

export const scenarios = {
  // If it fills during a run, the end of that run is not stored, and the other waits out the lease.
  'shared timers go on when storage is full': () =>
    checkFault(
      /Quota/,
      () => breakMethod(IDBObjectStore.prototype, 'put', 'QuotaExceededError'),
      3000,
    ),
  'shared timers go on when storage is refused': () =>
    checkFault(/Security/, () =>
      breakMethod(IDBDatabase.prototype, 'transaction', 'SecurityError'),
    ),
  'shared timers go on when the database is deleted': () =>
    checkFault(
      /deleted/,
      async () => void (await settled(indexedDB.deleteDatabase('wakeful-timers'))),
    ),

  'shared timers go on while a transaction of another hangs': () =>
    checkFault(/does not answer/, () => (holdStore(), releaseStore)),

  async 'shared timers go on while the database is blocked'() {
    const blocker = await settled(indexedDB.open('wakeful-timers'));
    const deleted = settled(indexedDB.deleteDatabase('wakeful-timers'));
    const { seen, isSharing } = joinTwice();
    expect(await isSharing()).to.equal(false);
    blocker.close();
    await deleted;
    await withStore(() => {});
    await until(isSharing);
    expect(seen.errors).to.have.length(2);
  },

  async 'a database that another script created without the store is repaired'() {
    await settled(indexedDB.deleteDatabase('wakeful-timers'));
    (await settled(indexedDB.open('wakeful-timers'))).close();
    const { seen, isSharing } = joinTwice();
    expect([await isSharing(), seen.errors]).to.eql([true, []]);
  },

  async 'an open() that never answers is tried again'() {
    const { open } = IDBFactory.prototype;
    IDBFactory.prototype.open = () => ((IDBFactory.prototype.open = open), {});
    const { seen } = joinTwice();
    await until(() => seen.results.every((count) => count > 1));
    expect(seen.errors).to.eql([]);
  },

  async 'a lost connection is reopened, and the deadline read again, before a timeout fires'() {
    const connections = new Set();
    const { transaction } = IDBDatabase.prototype;
    IDBDatabase.prototype.transaction = function (...args) {
      connections.add(this);
      return transaction.apply(this, args);
    };
    const log = [];
    const note = (what) => log.push(what);
    const name = String(Math.random());
    const handle = sharedTimeout(name, () => note('fired'), 1000, { onError: note });
    await until(() => connections.size);
    const key = `timeout:${name}`;
    await withStore(async (store) => {
      const record = await settled(store.get(key));
      await settled(store.put({ ...record, date: Date.now() + 60_000 }, key));
    });
    // Safari on iOS leaves a resumed tab with a connection that fails as a closed one does.
    for (const connection of connections) connection.close();
    await until(() => log.length || handle.remaining > 1000);
    expect(log).to.eql([]);
  },

  async 'a shared timeout fires where there is no IndexedDB'() {
    Object.defineProperty(window, 'indexedDB', { value: undefined });
    const errors = [];
    await new Promise((resolve) =>
      sharedTimeout('alone', resolve, 50, { onError: (error) => errors.push(error) }),
    );
    expect(errors).to.have.length(1);
  },

  async 'a result that cannot be cloned is a clear error, and no result is stored'() {
    let result = 'secret';
    const { name, seen } = joinTwice(() => result);
    await until(() => seen.results[0] > 1);
    result = () => {};
    await until(() => seen.errors.length > 1);
    expect(seen.errors[0]).to.include('The result of work cannot be cloned');
    const record = await withStore((store) => settled(store.get(`interval:${name}`)));
    expect([record.version, JSON.stringify(record).includes('secret')]).to.eql([1, false]);
  },

  async 'format 1 opens from the database; old records go, and newer ones stay'() {
    const fixture = await (await fetch('/src/shared/format-1.json')).json();
    const longAgo = Date.now() - 91 * 86_400_000;
    const old = { ...fixture['timeout:idle'], usedAt: longAgo, date: longAgo };
    const records = { ...fixture, 'timeout:old': old, 'timeout:newer': { ...old, version: 2 } };
    await withStore((store) =>
      Promise.all(Object.entries(records).map(([key, record]) => settled(store.put(record, key)))),
    );
    const exam = sharedTimeout('exam', () => {}, 1e9);
    await new Promise((resolve) => sharedTimeout('idle', resolve, 1e9));
    await until(() => exam.remaining <= 65_000);
    await exam.forget();
    const keys = await withStore((store) => settled(store.getAllKeys()));
    expect(keys).to.include.members(['interval:inbox', 'timeout:idle', 'timeout:newer']);
    expect(keys).not.to.include('timeout:old').and.not.to.include('timeout:exam');
  },

  async 'a page with shared timers comes from the back/forward cache, though another posts meanwhile'() {
    const results = [];
    const handle = sharedInterval('cache', () => 'own', 3_600_000, {
      onResult: (result) => results.push(result),
    });
    sharedTimeout('cache', () => {}, 3_600_000);
    for (let trip = 1; trip <= 2; trip++) {
      await leaveAndComeBack();
      handle.runNow();
      await until(() => results.length === trip);
    }
    await wait(100);
    expect(results).to.eql(['own', 'own']);
  },

  // A cached page's transaction would block every tab. Real navigations seldom hit this moment.
  async 'a page that is left in a transaction undoes it, and makes it again when it is back'() {
    const { seen, isSharing } = joinTwice();
    await isSharing();
    const transaction = await new Promise((resolve) =>
      duringNextRead((open) => {
        dispatchEvent(new Event('pagehide'));
        resolve(open);
      }),
    );
    let isComplete = false;
    transaction.addEventListener('complete', () => (isComplete = true));
    const opens = watchOpens();
    await wait(300);
    expect([isComplete, opens]).to.eql([false, []]);
    dispatchEvent(new Event('pageshow'));
    await until(isSharing);
    expect(seen.errors.filter((message) => !message.includes('closed or reloaded'))).to.eql([]);
  },

  async 'a page that may be leaving waits before a run opens a cleared database'() {
    const { handles, isSharing } = joinTwice();
    await isSharing();
    dispatchEvent(new Event('beforeunload'));
    const start = performance.now();
    const opens = watchOpens();
    await settled(indexedDB.deleteDatabase('wakeful-timers'));
    handles[0].runNow({ fresh: true });
    await until(() => opens.length);
    expect(opens[0] - start).to.be.above(450);
    await until(isSharing);
  },

  async 'a page that is cached while its transaction commits goes on without an error'() {
    const { seen, isSharing } = joinTwice();
    await isSharing();
    // Firefox drops the transaction's last event.
    await cacheDuringCommit();
    await until(isSharing);
    expect(seen.errors.filter((message) => !message.includes('closed or reloaded'))).to.eql([]);
  },

  async 'a commit that fails while the page is cached is made again'() {
    const name = String(Math.random());
    const timer = sharedTimeout(name, () => {}, 60_000);
    const count = () => withStore((store) => settled(store.count(`timeout:${name}`)));
    await until(count);
    const forgotten = timer.forget();
    let onAbort;
    await cacheDuringCommit((transaction) => {
      transaction.abort();
      onAbort = transaction.onabort;
      transaction.onabort = null;
    });
    // WebKit sends the event a few milliseconds after the page's return.
    await wait(20);
    onAbort();
    await forgotten;
    expect(await count()).to.equal(0);
  },

  async 'a page that is left in its own run comes from the cache, and gives that run up'() {
    // Firefox decides before `pagehide`, and caches no page that holds a lock at that time.
    if (navigator.userAgent.includes('Firefox'))
      Object.defineProperty(navigator, 'locks', { value: undefined });
    const { seen, handles } = joinTwice(() => (seen.runs > 1 ? 'done' : new Promise(() => {})));
    await until(() => seen.runs);
    await leaveAndComeBack();
    await until(() => seen.results.every(Boolean));
    for (const { clear } of handles) clear();
    expect(seen.errors[0]).to.include('closed or reloaded');
  },
};
