import { Bell, DAY, fold, type RunEvent, type View } from "@jumpseat/core";

/** The view of a run in progress, for one reader who waits on it. */
export class LiveView {
  /** The view is final. */
  settled = false;
  readonly #change = new Bell();
  readonly #urgency = new Bell();

  constructor(public view: View) {}

  apply(event: RunEvent): void {
    this.view = fold(this.view, event);
    this.#change.ring();
  }

  settle(view: View): void {
    this.view = view;
    this.settled = true;
    this.#change.ring();
    this.#urgency.ring();
  }

  changed(signal: AbortSignal): Promise<void> {
    return this.#change.wait(DAY, signal);
  }

  /** Waits `ms`, or less if something happens that must be shown at once. */
  pause(ms: number, signal: AbortSignal): Promise<void> {
    return this.#urgency.wait(ms, signal);
  }
}
