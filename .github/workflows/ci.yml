name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        node: ["20.19", "24"]
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      - name: Let bubblewrap make user namespaces
        run: sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
      - run: .ci/run

  containers:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: "24"
          cache: npm
      - run: scripts/setup
      - run: npm run test:containers

  image:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - name: Let bubblewrap make user namespaces
        run: sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
      - run: docker build --tag jumpseat .
      - name: The Copilot runtime answers, with no network
        run: docker run --rm --network none jumpseat demo --exit
      - name: The image serves alone, is not root, and stops cleanly
        run: |
          docker run --detach --name alone --publish 127.0.0.1:3001:3000 jumpseat
          curl --fail --retry 60 --retry-delay 1 --retry-all-errors http://127.0.0.1:3001/ready
          test "$(docker exec alone id -u)" = 1000
          docker stop -t 45 alone
          test "$(docker wait alone)" = 0
      - name: Compose carries a request to a worker, which can make a sandbox
        run: |
          printf '%s=%s\n' REDIS_PASSWORD "$(openssl rand -hex 32)" JUMPSEAT_SECRET_KEY "$(openssl rand -hex 32)" >.env
          docker compose up --build --wait --scale worker=3
          timeout 60 sh -c 'until curl -s http://127.0.0.1:3000/health | jq -e ".workers == 3"; do sleep 1; done'
          docker compose exec -T gateway jumpseat run help
          docker compose exec -T worker bwrap --unshare-all --unshare-user --ro-bind / / --proc /proc --dev /dev true
      - if: failure()
        run: |
          docker logs alone || true
          docker compose logs

  manifests:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: kubectl kustomize deploy/kubernetes
      - run: systemd-analyze verify deploy/systemd/jumpseat.service
      - run: az bicep build --file deploy/azure/main.bicep --stdout
