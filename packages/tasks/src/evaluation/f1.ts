import { table } from "./table.ts";

/** `given` is absent if the model gave no valid answer, which counts as a miss. */
export interface Prediction {
  expected: string;
  given?: string;
}

/** Formats precision, recall and F1 for each expected type, and the macro-averaged F1. */
export function f1Table(predictions: Prediction[]): string {
  const types = [...new Set(predictions.map(({ expected }) => expected))].sort();
  const scores = types.map((type) => {
    const real = predictions.filter(({ expected }) => expected === type);
    const claimed = predictions.filter(({ given }) => given === type).length;
    const right = real.filter(({ given }) => given === type).length;
    const f1 = (2 * right) / (real.length + claimed);
    return { type, issues: real.length, precision: claimed && right / claimed, recall: right / real.length, f1 };
  });
  const macro = scores.reduce((sum, { f1 }) => sum + f1, 0) / scores.length;
  return table([
    ["Type", "Issues", "Precision", "Recall", "F1"],
    ...scores.map(({ type, issues, precision, recall, f1 }) => [
      type,
      String(issues),
      ...[precision, recall, f1].map((share) => share.toFixed(3)),
    ]),
    ["Macro F1", String(predictions.length), "", "", macro.toFixed(3)],
  ]);
}
