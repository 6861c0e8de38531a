import { mustBe } from '../../arguments.js';
import { warnOnce } from '../mistakes.js';
import { BaseHandle, checkReceiver, isActive, type Handle, type Watcher } from './handle.js';

/**
 * The handle that `group` returns. Its state is `'running'`, `'paused'` or `'cleared'`.
 *
 * `resume()` on a paused group resumes every member, including any that you paused separately. On a
 * running group it does nothing. To run one member of a paused group, call that member's own
 * `resume()`.
 */
export interface Group extends Handle {
  /** The number of members that are running or paused. */
  readonly size: number;
  /**
   * Adds a timeout, interval, countdown or another group, and returns it. A member that is added
   * or started while the group is paused is paused too. If the group has been cleared, the member
   * is cleared.
   */
  add<Member extends Handle>(member: Member): Member;
  /** Removes a member from the group, without changing the member's state. */
  delete(member: Handle): void;
}

// Not `instanceof`, which fails for a handle from the package's other module format.
function asMember(caller: string, member: Handle): BaseHandle {
  if (typeof member === 'object' && member !== null && 'watchers' in member) {
    return member as BaseHandle;
  }
  const expected = 'a handle from timeout(), interval(), countdown() or group()';
  throw new TypeError(mustBe(caller, 'member', expected, member));
}

/** Not `instanceof`, as above. */
function isGroup(handle: BaseHandle): handle is HandleGroup {
  return 'changeTo' in handle;
}

const CONTROLS = { paused: 'pause', running: 'resume', cleared: 'clear' } as const;
type GroupState = keyof typeof CONTROLS;

/** The groups that a handle is a member of. */
function groupsOf({ watchers = new Set() }: BaseHandle): HandleGroup[] {
  return [...watchers].flatMap(({ group }) => (group && isGroup(group) ? [group] : []));
}

/** Yields each handle that can be reached from `start`, which comes first, one step at a time. */
function* walk(
  start: BaseHandle,
  neighboursOf: (handle: BaseHandle) => Iterable<BaseHandle>,
): Generator<BaseHandle, undefined> {
  const reached = new Set([start]);
  yield start;
  for (const handle of reached) {
    for (const next of neighboursOf(handle)) {
      reached.add(next);
      yield next;
    }
  }
}

/** Nested groups are walked with a list, never by recursion, so that any depth works. */
class HandleGroup extends BaseHandle implements Group {
  /** Only the active members. A finished one is not kept; it joins again if it is restarted. */
  private readonly members = new Set<BaseHandle>();

  /** Whether everything in the group is known to be paused, so that `pause()` need not look again. */
  private isAllPaused = false;

  private readonly track: Watcher = (member) => {
    if (!isActive(member.state)) {
      this.members.delete(member);
    } else if (!this.members.has(member)) {
      this.members.add(member);
      if (this.current === 'paused') member.pause();
      if (this.current === 'cleared') member.clear();
    }
    if (this.members.has(member) && HandleGroup.mayRun(member)) this.noteRunningMember();
  };

  constructor() {
    super();
    this.current = 'running';
    this.track.group = this;
  }

  get size(): number {
    return this.members.size;
  }

  add<Member extends Handle>(member: Member): Member {
    checkReceiver(this, 'add');
    const handle = asMember('add', member);
    if (this.isWithin(handle))
      throw new TypeError('member must not contain this group, but add() got a group that does.');
    handle.watchers ??= new Set();
    handle.watchers.add(this.track);
    if (this.current === 'cleared') handle.clear();
    else this.track(handle);
    return member;
  }

  delete(member: Handle): void {
    checkReceiver(this, 'delete');
    const handle = asMember('delete', member);
    handle.watchers?.delete(this.track);
    this.members.delete(handle);
  }

  pause(): void {
    checkReceiver(this, 'pause');
    this.apply('paused');
  }

  resume(): void {
    checkReceiver(this, 'resume');
    this.apply('running');
  }

  clear(): void {
    checkReceiver(this, 'clear');
    this.apply('cleared');
  }

  /** Changes the state of this group only, and returns the members that must change with it. */
  changeTo(state: GroupState): BaseHandle[] {
    if (this.current === 'cleared' || (state === 'running' && this.current === state)) return [];
    if (state === 'paused' && this.isAllPaused) return [];
    this.current = state;
    this.isAllPaused = false;
    this.notify();
    return [...this.members];
  }

  /** Searches down from `handle` and up from this group in turns, so the shorter search decides. */
  private isWithin(handle: BaseHandle): boolean {
    if (!isGroup(handle)) return false;
    const upwards = walk(this, groupsOf);
    for (const member of walk(handle, (each) => (isGroup(each) ? each.members : []))) {
      const { done, value: group } = upwards.next();
      if (member === this || group === handle) return true;
      if (done) break;
    }
    return false;
  }

  private static mayRun(this: void, member: BaseHandle): boolean {
    return isGroup(member) ? !member.isAllPaused : member.state === 'running';
  }

  private noteRunningMember(): void {
    const groups: HandleGroup[] = [this];
    for (const group of groups) {
      if (!group.isAllPaused) continue;
      group.isAllPaused = false;
      for (const outer of groupsOf(group)) groups.push(outer);
    }
  }

  private apply(state: GroupState): void {
    const errors: unknown[] = [];
    const groups: HandleGroup[] = [];
    const stack: [member: BaseHandle, group?: HandleGroup][] = [[this]];
    for (let next = stack.pop(); next; next = stack.pop()) {
      const [member, group] = next;
      // A member's subscriber may use a group's controls. The later call wins.
      if (group && (group.current !== state || !group.members.has(member))) continue;
      if (isGroup(member)) {
        groups.push(member);
        for (const inner of member.changeTo(state).reverse()) stack.push([inner, member]);
        continue;
      }
      try {
        member[CONTROLS[state]]();
      } catch (error) {
        // One member may fail to resume, for example at `maxTimers`. The others must still do so.
        errors.push(error);
      }
    }
    // This comes last, and from the inside out, because a subscriber may have resumed a member.
    for (const group of groups.reverse()) {
      // A group of an earlier release would not report a member that resumes.
      if (group.isAllPaused !== false || group.current !== 'paused') continue;
      group.isAllPaused = ![...group.members].some(HandleGroup.mayRun);
    }
    if (errors.length) throw errors[0];
  }
}

/**
 * Creates a group, which pauses, resumes and clears its members together.
 *
 * @example
 * const game = group();
 * game.add(interval(spawnEnemy, 2000));
 * game.pause();
 */
export function group(): Group {
  if (arguments.length) warnOnce('group()', 'ignores its arguments. Add each member with add().');
  return new HandleGroup();
}
