/** What a check of the install has found. A warning or a failure names the setting and the cure. */
export interface Diagnostic {
  grade: "good" | "warning" | "failure";
  text: string;
}

export const diagnostic = {
  good: (text: string): Diagnostic => ({ grade: "good", text }),
  warning: (text: string): Diagnostic => ({ grade: "warning", text }),
  failure: (text: string): Diagnostic => ({ grade: "failure", text }),
};
