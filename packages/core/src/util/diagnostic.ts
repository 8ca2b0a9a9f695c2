/** The result of one check of the install. A warning or a failure names the setting and says how to fix it. */
export interface Diagnostic {
  grade: "good" | "warning" | "failure";
  text: string;
}

export const diagnostic = {
  good: (text: string): Diagnostic => ({ grade: "good", text }),
  warning: (text: string): Diagnostic => ({ grade: "warning", text }),
  failure: (text: string): Diagnostic => ({ grade: "failure", text }),
};
