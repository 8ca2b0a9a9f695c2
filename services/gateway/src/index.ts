export { startGateway, type Gateway } from "./gateway.ts";
export { createCommandIntake } from "./intake/command-intake.ts";
export { createRequestService } from "./intake/request-service.ts";
