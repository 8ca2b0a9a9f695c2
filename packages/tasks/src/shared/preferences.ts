import { preferencesOf, type Preferences, type TaskContext } from "@jumpseat/core";

/** A field that is set to undefined goes back to the install's default. */
export function changePreferences({ shelf, request, signal }: TaskContext, change: Preferences): Promise<void> {
  const slot = preferencesOf(request.requester.id);
  return shelf.exclusively(slot.key, signal, async () => shelf.set(slot, { ...(await shelf.get(slot)), ...change }));
}
