type Task = () => unknown;

interface Link {
  task: Task;
  next: Link | undefined;
}

/** Tasks, first in, first out. Unlike an array's, its `shift` is fast at any length. */
export interface TaskList {
  readonly size: number;
  push(task: Task): void;
  shift(): Task | undefined;
}

export function createTaskList(): TaskList {
  let first: Link | undefined;
  let last: Link | undefined;
  const list = {
    size: 0,
    push(task: Task): void {
      const link = { task, next: undefined };
      if (last) last.next = link;
      else first = link;
      last = link;
      list.size++;
    },
    shift(): Task | undefined {
      if (!first) return undefined;
      const { task, next } = first;
      first = next;
      if (!next) last = undefined;
      list.size--;
      return task;
    },
  };
  return list;
}
