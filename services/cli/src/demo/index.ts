export function demo(exit: boolean): Promise<void> {
  throw new Error(String(exit));
}
