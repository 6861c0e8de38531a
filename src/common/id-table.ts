/** Few enough that a lone, long-lived timer keeps little else alive. */
const PAGE_SIZE = 32;

interface Page<Value> {
  readonly number: number;
  readonly slots: (Value | undefined)[];
  size: number;
}

/**
 * Values by their id. Timers that are set together have consecutive ids, so they share a page, and
 * most calls touch an array and no hash table.
 */
export class IdTable<Value extends { id: number }> {
  size = 0;
  private readonly pages = new Map<number, Page<Value>>();
  /** The page last used. It is dropped, if empty, only when another takes its place. */
  private current: Page<Value> | undefined = undefined;

  get(id: number): Value | undefined {
    const value = this.turnTo(id)?.slots[id % PAGE_SIZE];
    return value?.id === id ? value : undefined;
  }

  /** The id must not be in the table. */
  add(value: Value): void {
    const page = this.turnTo(value.id) ?? this.addPage(Math.floor(value.id / PAGE_SIZE));
    page.slots[value.id % PAGE_SIZE] = value;
    page.size++;
    this.size++;
  }

  /** The value must be in the table. */
  delete({ id }: Value): void {
    const page = this.turnTo(id) as Page<Value>;
    page.slots[id % PAGE_SIZE] = undefined;
    page.size--;
    this.size--;
  }

  values(): Value[] {
    return [...this.pages.values()].flatMap(({ slots }) => slots.filter((value) => !!value));
  }

  private turnTo(id: number): Page<Value> | undefined {
    const number = Math.floor(id / PAGE_SIZE);
    if (this.current?.number !== number) {
      if (this.current?.size === 0) this.pages.delete(this.current.number);
      this.current = this.pages.get(number);
    }
    return this.current;
  }

  private addPage(number: number): Page<Value> {
    this.current = { number, slots: new Array<Value | undefined>(PAGE_SIZE), size: 0 };
    this.pages.set(number, this.current);
    return this.current;
  }
}
