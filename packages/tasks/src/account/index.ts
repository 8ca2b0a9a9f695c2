export { login } from "./login.ts";
export { whoami } from "./whoami.ts";
export { withSignIn } from "./with-sign-in.ts";
