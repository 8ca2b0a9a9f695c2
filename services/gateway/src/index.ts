export { startGateway, type Gateway } from "./gateway.ts";
export { createRequestService } from "./intake/request-service.ts";
