export { startGateway, type Gateway } from "./gateway.ts";
export { createSubmit } from "./submit.ts";
