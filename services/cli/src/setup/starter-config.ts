/** The `jumpseat.yml` that `init` writes. Everything is commented out, and each block is valid once uncommented. */
export const STARTER_CONFIG = `# yaml-language-server: $schema=./jumpseat.schema.json
## Jumpseat's rules. All of it is optional, and secrets belong in .env. To use a block, remove the "# " from its lines.

## Who may do what. Without a sign-in, people read only public repositories, the default one and these.
# access:
#   repos: [acme/*]
#   admins: [slack:U012AB3CD] # /copilot whoami shows your id
#   githubOrgs: [acme] # only their members may sign in

## Jumpseat finds how to install, test and lint most repositories. Each command here replaces the one that it finds.
# repos:
#   acme/*:
#     setup: npm ci
#     verify: npm test
#     lint: { command: npx eslint . --format json, fix: npx eslint . --fix }

## Coding agents reach package registries and these hosts. With "network: off", they reach nothing.
# sandbox:
#   network: [downloads.example.com]

## Runs that GitHub's webhooks start. They need GITHUB_WEBHOOK_SECRET.
# rules:
#   - on: issues.opened
#     run: summarize
#     to: slack:C012AB3CD # or discord:<channel id>, or github for a comment

## Recurring runs.
# schedules:
#   - { cron: "0 9 * * 1-5", timezone: Europe/Berlin, run: triage acme/shop, to: "slack:C012AB3CD" }

## Model tokens a day.
# budgets:
#   userTokens: 2000000
`;
