import { AsyncEvent, DAY, applyEvent, type RunEvent, type View } from "@jumpseat/core";

/**
 * The current view of a running task. The task updates it, and a single reader, the delivery loop, waits for changes.
 */
export class LiveView {
  /** True once the view is final. */
  settled = false;
  /** Counts the changes that must be shown at once: the first text, a question or its answer, and the end. */
  milestones = 0;
  /** True once the task has produced text that is not blank. */
  hasText = false;
  readonly #change = new AsyncEvent();
  readonly #milestone = new AsyncEvent();

  constructor(public view: View) {}

  /** True until there is text, a question or a final view to show. */
  get awaitingText(): boolean {
    return !this.hasText && !this.settled && !this.view.question;
  }

  apply(event: RunEvent): void {
    const firstText = !this.hasText && (event.type === "text" || event.type === "reply") && Boolean(event.text?.trim());
    this.hasText ||= firstText;
    this.#update(applyEvent(this.view, event), firstText || event.type === "question");
  }

  /** Sets the final view. */
  settle(view: View): void {
    this.settled = true;
    this.#update(view, true);
  }

  /** Resolves when the view has changed since the previous call. */
  changed(signal: AbortSignal): Promise<void> {
    return this.#change.wait(DAY, signal);
  }

  /** Waits for `ms`, or until `milestones` has advanced past `shownMilestones`. */
  async pause(shownMilestones: number, ms: number, signal: AbortSignal): Promise<void> {
    const end = Date.now() + ms;
    while (this.milestones === shownMilestones && Date.now() < end)
      await this.#milestone.wait(end - Date.now(), signal);
  }

  #update(view: View, isMilestone: boolean): void {
    this.view = view;
    if (isMilestone) this.milestones++;
    if (isMilestone) this.#milestone.set();
    this.#change.set();
  }
}
