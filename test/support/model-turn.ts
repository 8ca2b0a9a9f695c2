/** A script for the fake model that passes `doctor`'s turn: it calls the tool that it is offered, and repeats the result. */
export const callsTheTool = ({ tools, toolResults }) =>
  toolResults[0] ?? { toolCalls: [{ name: tools[0], arguments: {} }] };
