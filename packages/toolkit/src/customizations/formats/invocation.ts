import type { FrontMatter } from "./front-matter.ts";

/** Who may choose a custom agent or a skill. */
export interface Invocation {
  userInvocable: boolean;
  modelInvocable: boolean;
}

/** `user-invokable` and `infer` are the keys of earlier releases of Copilot. */
export function readInvocation(frontMatter: FrontMatter): Invocation {
  const isDisabled = frontMatter.flag("disable-model-invocation");
  return {
    userInvocable: frontMatter.flag("user-invocable") ?? frontMatter.flag("user-invokable") ?? true,
    modelInvocable: isDisabled === undefined ? (frontMatter.flag("infer") ?? true) : !isDisabled,
  };
}
