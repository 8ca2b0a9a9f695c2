# Debian, because repositories' own tools run in this image too, and most expect glibc.
FROM node:24-bookworm-slim AS base
WORKDIR /app

FROM base AS build
COPY . .
RUN npm ci --ignore-scripts --no-audit --no-fund && npm run build

# All else is bundled into dist/, so only the Copilot runtime is needed.
FROM base AS dependencies
COPY package.json package-lock.json ./
RUN npm ci --omit=dev --ignore-scripts --no-audit --no-fund

FROM base
RUN apt-get update \
  && apt-get install -y --no-install-recommends bubblewrap ca-certificates git redis-server tini \
  && rm -rf /var/lib/apt/lists/* \
  && install -d -o 1000 -g 1000 -m 700 /data \
  && ln -s /app/dist/jumpseat.js /usr/local/bin/jumpseat
COPY --from=dependencies /app/node_modules node_modules
COPY package.json LICENSE ./
COPY --from=build /app/dist dist

ENV NODE_ENV=production HOST=0.0.0.0 PORT=3000 JUMPSEAT_DATA_DIR=/data
# A jumpseat.yml that is mounted here is read.
WORKDIR /etc/jumpseat
# The base image's `node`, by number so that Kubernetes can tell that it is not root.
USER 1000:1000
VOLUME /data
EXPOSE 3000
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT}/health`).then(({ ok }) => process.exit(ok ? 0 : 1))"]
# tini reaps orphans, and signals Jumpseat alone: the Copilot runtime and a private Redis must last through the drain.
ENTRYPOINT ["tini", "--", "jumpseat"]
CMD ["start"]
