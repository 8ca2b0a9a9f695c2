import { clip, closest, inlineCode, JumpseatError, type Model } from "@jumpseat/core";

/**
 * Finds a model by its name, in any letter case, or throws a usage error. A name must be checked before it is used,
 * because Copilot silently substitutes another model for one that the account lacks.
 */
export function findModel(models: Model[], typed: string): Model {
  const named = (name: string): Model | undefined => models.find(({ id }) => id.toLowerCase() === name.toLowerCase());
  // Ollama lists `llama3` as `llama3:latest`.
  const found = named(typed) ?? named(`${typed}:latest`);
  if (found) return found;
  const meant = closest(
    typed,
    models.map(({ id }) => id),
  );
  const hint = meant ? `Did you mean ${inlineCode(meant)}?` : "`model` lists those that you have.";
  throw new JumpseatError("usage", `You have no model ${inlineCode(clip(typed, 60))}. ${hint}`);
}
