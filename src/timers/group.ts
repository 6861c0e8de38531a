import { BaseHandle, isActive, type Handle } from './handle.js';

/** What `group` returns. Its state is `'running'`, `'paused'` or `'cleared'`. */
export interface Group extends Handle {
  /** The number of members that are running or paused. */
  readonly size: number;
  /**
   * Takes in a timeout, an interval or another group, and returns it. A member that is added or
   * started while the group is paused is paused too; once the group is cleared, it is cleared.
   */
  add<Member extends Handle>(member: Member): Member;
  /** Lets a member go, as it is. */
  delete(member: Handle): void;
}

// Not `instanceof`, which fails for a handle from the package's other module format.
function asMember(member: Handle): BaseHandle {
  if (typeof member === 'object' && member !== null && 'watchers' in member) {
    return member as BaseHandle;
  }
  throw new TypeError('member must be a handle from timeout(), interval() or group()');
}

class HandleGroup extends BaseHandle implements Group {
  /** Only the active members. A finished one is not kept; it joins again if it is restarted. */
  private readonly members = new Set<BaseHandle>();

  private readonly track = (member: BaseHandle): void => {
    if (!isActive(member.state)) {
      this.members.delete(member);
    } else if (!this.members.has(member)) {
      this.members.add(member);
      if (this.state === 'paused') member.pause();
      if (this.state === 'cleared') member.clear();
    }
  };

  constructor() {
    super();
    this.state = 'running';
  }

  get size(): number {
    return this.members.size;
  }

  add<Member extends Handle>(member: Member): Member {
    const handle = asMember(member);
    if (HandleGroup.reaches(handle, this))
      throw new TypeError('member must not contain this group');
    (handle.watchers ??= new Set()).add(this.track);
    this.track(handle);
    return member;
  }

  delete(member: Handle): void {
    const handle = asMember(member);
    handle.watchers?.delete(this.track);
    this.members.delete(handle);
  }

  pause(): void {
    this.apply('paused', 'pause');
  }

  resume(): void {
    this.apply('running', 'resume');
  }

  clear(): void {
    this.apply('cleared', 'clear');
  }

  private static reaches(handle: BaseHandle, target: BaseHandle): boolean {
    const { members = [] } = handle as unknown as { members?: Set<BaseHandle> };
    return handle === target || [...members].some((member) => HandleGroup.reaches(member, target));
  }

  private apply(state: Group['state'], control: 'pause' | 'resume' | 'clear'): void {
    if (this.state === 'cleared') return;
    this.enter(state);
    // A member's subscriber may use the group's controls. The later call wins.
    for (const member of [...this.members]) if (this.state === state) member[control]();
  }
}

/**
 * Makes a group, which pauses, resumes and clears its members together.
 *
 * @example
 * const game = group();
 * game.add(interval(spawnEnemy, 2000));
 * game.pause();
 */
export function group(): Group {
  return new HandleGroup();
}
