/** What a check of the install has found. A warning or a failure names the setting and the cure. */
export interface Finding {
  grade: "good" | "warning" | "failure";
  text: string;
}

export const finding = {
  good: (text: string): Finding => ({ grade: "good", text }),
  warning: (text: string): Finding => ({ grade: "warning", text }),
  failure: (text: string): Finding => ({ grade: "failure", text }),
};
