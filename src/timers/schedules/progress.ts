/** A clock that is set back by no more than this has only been corrected, and repeats no tick. */
const CORRECTION = 10_000;

/** How far an interval has come through its schedule. Timetables only read this record. */
export class Progress {
  /** How many of the schedule's delays have been used up. */
  used = 0;
  /** The latest delay that the schedule gave. */
  delay: number | undefined = undefined;
  /** Every date up to this one has been run, merged or left out. */
  date = -Infinity;
  /** Pauses since `date`, in order. Dates after `from`, up to and including `to`, are left out. */
  pauses: { from: number; to: number }[] = [];

  /** If the wall clock is set back to before this time, the dates start again from the new time. */
  get earliest(): number {
    return Math.max(this.date, this.pauses[this.pauses.length - 1]?.to ?? -Infinity) - CORRECTION;
  }

  leaveOutDatesUpTo(wallNow: number): void {
    this.date = Math.max(this.date, Math.floor(wallNow));
  }

  leaveOutPause(from: number, to: number): void {
    const { pauses, date } = this;
    if ((pauses[0]?.to ?? Infinity) <= date)
      this.pauses = pauses.filter((pause) => pause.to > date);
    this.pauses.push({ from, to });
  }

  /** Goes back to the current time, if the wall clock has been set back by more than a correction. */
  followSetBack(wallNow: number): void {
    if (wallNow >= this.earliest) return;
    this.date = Math.floor(wallNow);
    this.pauses = [];
  }
}
