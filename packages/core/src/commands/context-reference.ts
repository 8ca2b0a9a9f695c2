const NOUN = "issue|pr|pull request|bug|error|crash|alert|message|report|one";
const REFERENCE = new RegExp(`^(?:it|(?:this|that)(?: (?:${NOUN}))?|the (?:${NOUN})(?: above)?|(?:the )?above)$`, "i");

/** Whether a command's whole argument points at its surroundings, as "this", "it" and "the above" do. */
export function refersToContext(text: string): boolean {
  const words = text.toLowerCase().split(/[\s,.!?]+/);
  return REFERENCE.test(words.filter((word) => word && word !== "please" && word !== "pls").join(" "));
}
