export { startGateway, type Gateway } from "./gateway.ts";
export { createDesk } from "./desk.ts";
