import { z } from "zod";

const MAX_VALUE = 4000;
const customId = z.string().min(1).max(100);

const textInput = z.strictObject({
  type: z.literal(4),
  custom_id: customId,
  style: z.literal([1, 2]),
  required: z.boolean().default(true),
  placeholder: z.string().max(100).optional(),
  max_length: z.int().min(1).max(MAX_VALUE).default(MAX_VALUE),
});

const label = z.strictObject({
  type: z.literal(18),
  label: z.string().min(1).max(45),
  description: z.string().max(100).optional(),
  component: textInput,
});

export const modalSchema = z.strictObject({
  custom_id: customId,
  title: z.string().min(1).max(45),
  components: z.array(label).min(1).max(5),
});

export type DiscordModal = z.infer<typeof modalSchema>;

/** Returns the interaction data for a modal with `value` in its first field. Throws if Discord's client would refuse. */
export function fillInModal({ custom_id: id, components }: DiscordModal, value: string): object {
  const filled = components.map(({ type, component: input }, at) => {
    const typed = at === 0 ? value : "";
    if ((input.required && !typed) || typed.length > input.max_length) throw new Error("The modal refuses this text.");
    return {
      type,
      id: 2 * at + 1,
      component: { type: input.type, id: 2 * at + 2, custom_id: input.custom_id, value: typed },
    };
  });
  return { custom_id: id, components: filled };
}
