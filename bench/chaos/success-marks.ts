/** Text that tells a person that work is done, and whether the fake services show that it is. */
export interface SuccessClaim {
  mark: RegExp;
  isTrue: boolean;
}

/**
 * The marks of a `fix`. A track's own mark says only that its agent finished, so it stays true if the push then fails.
 * Every other mark says that all of the change is on GitHub.
 */
export function claimsOfChange({ hasAgentFinished, isAllPushed }: Record<string, boolean>): SuccessClaim[] {
  return [
    { mark: /✅/, isTrue: hasAgentFinished },
    { mark: /✅ (?!\*\*\d+\.\*\*)|Changed in [\da-f]{7}/, isTrue: isAllPushed },
  ];
}

export function hasFalseSuccess(claims: SuccessClaim[], texts: string[]): boolean {
  return claims.some(({ mark, isTrue }) => !isTrue && texts.some((text) => mark.test(text)));
}
