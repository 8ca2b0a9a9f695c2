import { AsyncEvent, DAY, applyEvent, type RunEvent, type View } from "@jumpseat/core";

/** The view of a run in progress, for one reader who waits on it. */
export class LiveView {
  /** The view is final. */
  settled = false;
  /** Counts the changes that must be shown at once: the first text, a question or its answer, and the end. */
  milestones = 0;
  hasText = false;
  readonly #change = new AsyncEvent();
  readonly #milestone = new AsyncEvent();

  constructor(public view: View) {}

  apply(event: RunEvent): void {
    const firstText = !this.hasText && (event.type === "text" || event.type === "reply") && Boolean(event.text?.trim());
    this.hasText ||= firstText;
    this.#show(applyEvent(this.view, event), firstText || event.type === "question");
  }

  settle(view: View): void {
    this.settled = true;
    this.#show(view, true);
  }

  changed(signal: AbortSignal): Promise<void> {
    return this.#change.wait(DAY, signal);
  }

  /** Waits `ms`, or until there is a milestone after the one given. */
  async pause(milestone: number, ms: number, signal: AbortSignal): Promise<void> {
    const end = Date.now() + ms;
    while (this.milestones === milestone && Date.now() < end) await this.#milestone.wait(end - Date.now(), signal);
  }

  #show(view: View, isMilestone: boolean): void {
    this.view = view;
    if (isMilestone) this.milestones++;
    if (isMilestone) this.#milestone.set();
    this.#change.set();
  }
}
